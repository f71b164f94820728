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
# # Figure S6: the fit at two step sizes
#
# This is Figure 6 in the supplement of [Lando and Flach](https://arxiv.org/abs/2306.14398). Their model is
# $N$ rotors,
#
# $$H = \sum_i \frac{p_i^2}{2} + E_J \sum_{\langle ij \rangle} \left[1 - \cos(q_i - q_j)\right],$$
#
# at the energy $h$ per site. It is integrable at both ends of the *log ratio*, $\log_{10}(E_J/h)$.
#
# The paper's result is the exponent in $\beta \propto (E_J/h)^\nu$, where $\beta$ comes from a fit to the
# Lyapunov spectrum, $\bar\Lambda = \Lambda_i/\Lambda_1$ against $\rho = i/N$:
#
# $$\bar\Lambda(\rho) = (1-\rho^\alpha)\,e^{-\beta\rho}.$$
#
# Do $\alpha$, $\beta$ and $\nu$ survive a change of step size?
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
from josephson.analysis.fits import fit_power_law
from josephson.analysis.summary import summary_row
from josephson.analysis.tables import rows
from josephson.base import parameters
from josephson.studies.notebook import Study
from josephson.studies.repeat import other_options, side_by_side

# %% tags=["parameters"]
scale = "paper"  # or "quick" or "tiny"; it sets whatever is None below
networks = None  # a column of panels for each
log_ratios = None  # values of log₁₀(E_J/h)
seeds = None  # how many, or a list
t_final = None
dt = 0.2
options = {}  # more options of josephson.sweep, such as {"disorder": 0.5}
coarse_dt = 0.3
window = (-2.2, -1.0)  # the log ratios over which ν is fitted
store = None  # the folder of runs
output = None  # the folder that receives data/tables and figures
compute = False  # compute missing runs, even if that takes hours
workers = None  # how many processes; None is one per core
scheduler = None  # the address of a Dask scheduler

# %%
study = Study("figS6_step_size_coefficients", globals())
window, coarse_dt = parameters.interval("window", window), parameters.number("coarse_dt", coarse_dt)
chosen = study.networks([study.scale.probe])
fine, coarse = study.sweep(chosen), study.sweep(chosen, dt=coarse_dt)

# %% [markdown]
# ## One run, computed here
#
# This cell repeats the beginning of a run at the second step and the weakest coupling with the
# [plain engine](../kernels/plain.py), and its row should match the stored one. The last row shows the gap
# between the largest exponent and the bulk, which $\beta$ measures.

# %%
stored = coarse[0][0].runs[0]
job, t = stored.job, min(100, stored.job.t_final)
again = kernels.lyapunov_spectrum(
    job.network, job.log_ratio, t_final=t, dt=job.dt, seed=job.seed, engine="plain", **other_options(job)
)
print(side_by_side(again, stored))

# %% [markdown]
# ## The fits
#
# Each mean spectrum is fitted as in [Figure 1](fig1_spectra.ipynb), and $\nu$ is the slope of $\log\beta$
# over the `window`.

# %%
columns = ["network", "dt", "log_ratio", "inverse_alpha", "inverse_alpha_err", "beta", "beta_err"]
columns += ["fit_ok", "shape_resolved"]
fits, coefficients, exponents = {}, [], []
for place, both in enumerate(zip(fine, coarse, strict=True)):
    for i, ensembles in enumerate(both):
        table, step = [summary_row(e) for e in ensembles], study.step_label(ensembles)
        law = fit_power_law(study.log_ratios(), [row["beta"] for row in table], window)
        fits[place, i] = table, step, law
        coefficients += [{name: row[name] for name in columns} for row in table]
        exponents += rows(network=ensembles[0].name, dt=step, nu=law.exponent, margin=law.margin)
        print(f"{ensembles[0].name}, dt = {step}: ν = {law}")
study.table(coefficients)
study.table(exponents, "_nu")

# %%
size, x = (plots.COLUMN * len(chosen), 3.8), np.linspace(*window)
figure, axes = plt.subplots(2, len(chosen), figsize=size, sharex=True, squeeze=False)
for (place, i), (table, step, law) in fits.items():
    style = plots.pair_style(1 - i) | {"color": plots.PALETTE[i], "label": rf"$dt$ = {step}: $\nu$ = {law}"}
    plots.draw_coefficients(axes[:, place], table, **style)
    axes[1, place].plot(x, law(x), "k", linewidth=0.5)
for (top, bottom), ensembles in zip(axes.T, fine, strict=True):
    top.set_title(plots.size_label(ensembles[0]))
    bottom.legend(handles=[*top.get_legend_handles_labels()[0], plots.cross_key("unresolved shape")])
study.save(figure)

# %% [markdown]
# Ribbons are the standard deviation over fits to each seed alone, and thin black lines are the power laws.
# The β axis is linear between −1 and 1 and logarithmic beyond. The two values of ν agree if their gap is
# within the 95% intervals, added in quadrature:

# %%
for a, b in zip(exponents[::2], exponents[1::2], strict=True):
    gap, margin = abs(a["nu"] - b["nu"]), np.hypot(a["margin"], b["margin"])
    print(f"{a['network']}: a gap of {gap:.3f} against {margin:.3f}")
