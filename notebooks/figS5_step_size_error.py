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
# # Figure S5: is the step size lost in the noise?
#
# This is Figure 5 in the supplement of [Lando and Flach](https://arxiv.org/abs/2306.14398). Their model is
# $N$ rotors,
#
# $$H = \sum_i \frac{p_i^2}{2} + E_J \sum_{\langle ij \rangle} \left[1 - \cos(q_i - q_j)\right],$$
#
# at the energy $h$ per site. It is integrable at both ends of the *log ratio*, $\log_{10}(E_J/h)$.
#
# Do its rescaled Lyapunov spectra, $\bar\Lambda_i = \Lambda_i/\Lambda_1$, depend on the step? With a prime
# for the second step, the paper compares the distance between two mean spectra with their combined spread
# over seeds:
#
# $$\varepsilon_1^2 = \frac1N\sum_i (\bar\Lambda_i' - \bar\Lambda_i)^2, \qquad
# \varepsilon_2^2 = \frac1N\sum_i \left[\sigma(\bar\Lambda_i')^2 + \sigma(\bar\Lambda_i)^2\right].$$
#
# It finds $\varepsilon_1 < \varepsilon_2$, except near $E_J/h = 1$.
#
# **The runs.** The network is an open square of 12² sites (`square:12`), at log ratios from −2.2 to 2.2 in
# steps of 0.4. Four random starts (*seeds*) run to $t = 2 \cdot 10^6$, with $dt = 0.2$ and again with
# $dt = 0.3$. (At the fast scale the first step is the automatic one, and the second is 0.8 times that.) They
# are stored, so this notebook takes seconds. The parameters below choose others.

# %%
import matplotlib.pyplot as plt
import numpy as np

import kernels
from josephson import plots
from josephson.analysis.fits import step_size_errors
from josephson.analysis.tables import as_text, rows
from josephson.base import parameters
from josephson.studies.notebook import Study
from josephson.studies.repeat import other_options, side_by_side

# %% tags=["parameters"]
scale = "paper"  # or "quick" or "tiny"; it sets whatever is None below
networks = None  # a panel for each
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
study = Study("figS5_step_size_error", globals())
chosen, ratios = study.networks([study.scale.probe]), study.log_ratios()
fine = study.sweep(chosen)
coarse = study.sweep(chosen, dt=parameters.number("coarse_dt", coarse_dt))

# %% [markdown]
# ## One run, computed here
#
# This cell repeats the beginning of a run at the second step and the strongest coupling with the
# [plain engine](../kernels/plain.py), and its row should match the stored one. The drift of the energy shows
# the size of the step's error.

# %%
stored = coarse[0][-1].runs[0]
job, t = stored.job, min(100, stored.job.t_final)
again = kernels.lyapunov_spectrum(
    job.network, job.log_ratio, t_final=t, dt=job.dt, seed=job.seed, engine="plain", **other_options(job)
)
print(side_by_side(again, stored))

# %% [markdown]
# ## The two errors
#
# A cross marks a spectrum in which over a tenth of the sum comes from exponents too small to tell from zero.

# %%
errors, table = [], []
for first, second in zip(fine, coarse, strict=True):
    both = list(zip(first, second, strict=True))
    spectral, combined = np.transpose([step_size_errors(a, b) for a, b in both])
    resolved = [a.shape_resolved and b.shape_resolved for a, b in both]
    errors.append((spectral, combined, resolved))
    table += rows(
        network=first[0].name, log_ratio=ratios, epsilon1=spectral, epsilon2=combined, shape_resolved=resolved
    )
study.table(table)

# %%
figure, axes = plt.subplots(len(chosen), figsize=(plots.COLUMN, 2.4 * len(chosen)), squeeze=False)
dots = {"marker": "o", "color": plots.VERMILION}
squares = {"marker": "s", "markerfacecolor": "white", "color": plots.BLUE, "linestyle": "--"}
for ax, first, second, (spectral, combined, resolved) in zip(axes.flat, fine, coarse, errors, strict=True):
    steps = f"$dt$ = {study.step_label(first)} against {study.step_label(second)}"
    ax.set(
        yscale="log", xlabel=plots.LOG_RATIO, ylabel="error", title=f"{plots.size_label(first[0])}, {steps}"
    )
    plots.draw_points(ax, ratios, spectral, resolved, **dots, label=r"spectral, $\varepsilon_1$")
    plots.draw_points(ax, ratios, combined, resolved, **squares, label=r"combined, $\varepsilon_2$")
    ax.legend(handles=[*ax.get_legend_handles_labels()[0], plots.cross_key("unresolved shape")])
study.save(figure)

# %% [markdown]
# This is a lenient test. $\varepsilon_2$ is the spread of single runs and $\varepsilon_1$ compares means of
# $n$, so independent runs with no effect of the step give $\varepsilon_1 \approx \varepsilon_2/\sqrt n$. Both
# steps start from the same seeds, so an $\varepsilon_1$ far below that means that a run still remembers its
# start at the end. One far above it is an effect of the step. $\varepsilon_2$ needs two seeds or more.

# %%
print(as_text(table, digits=2))
if known := [row["epsilon1"] < row["epsilon2"] for row in table if np.isfinite(row["epsilon2"])]:
    print(f"ε₁ < ε₂ at {sum(known)} of {len(known)} points")
