# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure S4: spectra at two step sizes
#
# This is Figure 4 in the supplement of [Lando and Flach](https://arxiv.org/abs/2306.14398). Their model is
# $N$ rotors,
#
# $$H = \sum_i \frac{p_i^2}{2} + E_J \sum_{\langle ij \rangle} \left[1 - \cos(q_i - q_j)\right],$$
#
# at the energy $h$ per site. It is integrable at both ends of the *log ratio*, $\log_{10}(E_J/h)$.
#
# An integrator with step $dt$ follows a slightly different Hamiltonian, $H + O(dt^2)$. Near an integrable
# limit that difference could be a source of chaos as strong as the real one. If it is not, raising $dt$ from
# 0.2 to 0.3, which more than doubles it, leaves the rescaled Lyapunov spectra in place. Those are
# $\bar\Lambda = \Lambda_i/\Lambda_1$ against $\rho = i/N$.
#
# **The runs.** The network is an open square of 12² sites (`square:12`), at the log ratios ±0.6, ±1, ±1.4,
# ±1.8 and ±2.2. Four random starts (*seeds*) run to $t = 2 \cdot 10^6$, with $dt = 0.2$ and again with
# $dt = 0.3$. (At the fast scale the first step is the automatic one, and the second is 0.8 times that.) They
# are stored, so this notebook takes seconds. The parameters below choose others.

# %%
from itertools import chain

import numpy as np

import kernels
from josephson.analysis.tables import as_text, rows
from josephson.base import parameters
from josephson.plots.paper import two_steps_figure
from josephson.studies.notebook import Study
from josephson.studies.repeat import other_options, side_by_side

# %% tags=["parameters"]
scale = "paper"  # or "quick" or "tiny"; it sets whatever is None below
networks = None  # a row of panels for each
log_ratios = None  # values of log₁₀(E_J/h)
seeds = None  # how many, or a list
t_final = None
dt = 0.2
options = {}  # more options of josephson.sweep, such as {"disorder": 0.5}
coarse_dt = 0.3
store = None  # the folder of runs
output = None  # the folder that receives data/tables and figures
compute = False  # compute missing runs, even if that takes hours
workers = None  # how many processes; None is one per core
scheduler = None  # the address of a Dask scheduler

# %%
study = Study("figS4_step_size_spectra", globals())
chosen = study.networks([study.scale.probe])
ratios = study.log_ratios([ratio for ratio in study.scale.log_ratios if abs(ratio) > 0.5])
fine = study.sweep(chosen, ratios)
coarse = study.sweep(chosen, ratios, dt=parameters.number("coarse_dt", coarse_dt))

# %% [markdown]
# ## One run, computed here
#
# This cell repeats the beginning of the first run at the second step with the
# [plain engine](../kernels/plain.py), and its row should match the stored one. A run ends on a whole step, so
# its $t$ need not be round.

# %%
stored = coarse[0][0].runs[0]
job, t = stored.job, min(100, stored.job.t_final)
again = kernels.lyapunov_spectrum(
    job.network, job.log_ratio, t_final=t, dt=job.dt, seed=job.seed, engine="plain", **other_options(job)
)
print(side_by_side(again, stored))

# %% [markdown]
# ## The spectra

# %%
steps = [study.step_label(e for row in series for e in row) for series in (fine, coarse)]
study.save(two_steps_figure(fine, coarse, steps))

points, changes = [], []
for a, b in zip(chain(*fine), chain(*coarse), strict=True):
    about = {"network": a.name, "log_ratio": a.log_ratio}
    for e in a, b:
        curve = {"rho": e.rho(), "rescaled": e.rescaled, "std": e.rescaled_std, "resolved": e.resolved}
        points += rows(**about, dt=e.job.dt, **curve)
    gap = np.abs(b.rescaled - a.rescaled).max()
    changes += rows(**about, largest_gap=gap, lambda1_ratio=b.mean[0] / a.mean[0])
study.table(points, digits=4)

# %% [markdown]
# Circles stand at some of the exponents only. Rescaling hides any change that is common to all exponents, so
# the table gives the ratio of the two values of $\Lambda_1$ beside the largest gap between the rescaled
# spectra.

# %%
print(as_text(changes))
