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
# # Dimension, size or degenerate modes?
#
# At strong coupling the paper's $\Lambda_1$ falls more gently in higher dimension. But its squares and cubes
# are small and have equal sides, so many of their normal modes share a frequency, and such modes resonate
# however weak the nonlinearity is. Lattices whose sides have no common factor lack that symmetry.
#
# We compare both kinds at three sizes, from thermal equilibrium.
# [The criteria](../docs/questions.md#dimension-size-or-degenerate-modes) were fixed before the runs. Each ±
# is a *margin*: the 95% interval over seeds, joined with the shifts that a shorter step and a shorter run
# cause.

# %%
import matplotlib.pyplot as plt

from josephson import plots
from josephson.analysis.controls import lambda1
from josephson.analysis.measures import limit_in_size
from josephson.analysis.tables import as_text
from josephson.studies.notebook import Study

# %% tags=["parameters"]
scale = "paper"  # or "quick" or "tiny"; it sets the networks, lengths and steps
seeds = None  # how many, or a list
options = {}  # more options of josephson.sweep, such as {"disorder": 0.5}
store = None  # the folder of runs
output = None  # the folder that receives data/tables and figures
compute = False  # compute missing runs, even if that takes hours
workers = None  # how many processes; None is one per core
scheduler = None  # the address of a Dask scheduler

# %%
study = Study("degeneracy", globals())
runs = study.survey()
sizes = {series: runs.sizes(series) for series in runs.series}
largest = {e: runs.measure(e, lambda1) for each in sizes.values() for size in each for e in size.values()}

# %% [markdown]
# The slope of $\log \Lambda_1$ from log ratio 1 to 1.8, and over the two halves of that range.

# %%
slopes = {
    series: [runs.slope(size[1], size[1.8], lambda1) for size in each] for series, each in sizes.items()
}
table = [
    {"series": series, "network": size[1].name}
    | slope.columns("slope")
    | runs.slope(size[1], size[1.4], lambda1).columns("first")
    | runs.slope(size[1.4], size[1.8], lambda1).columns("second")
    for series, each in sizes.items()
    for size, slope in zip(each, slopes[series], strict=True)
]
print(as_text(table))
study.table(table, "_slopes")

# %%
figure, axes = plt.subplots(1, 3, figsize=(plots.PAGE, 2.7))
axes[1].sharey(axes[0])
for ax in axes[:2]:
    ax.set(xlabel=plots.LOG_RATIO, ylabel=r"$\Lambda_1$", yscale="log")
axes[2].set(xlabel="$N$", ylabel=r"slope of $\Lambda_1$ from 1 to 1.8", xscale="log")
for series, each in sizes.items():
    style = plots.nth_style(int(series[0]) - 1)
    if "unequal" in series:
        style |= {"markerfacecolor": "none", "linestyle": "--"}
    for ax, size in (axes[0], each[0]), (axes[1], each[-1]):
        plots.draw_measures(ax, list(size), [largest[e] for e in size.values()], **style)
    sites = [size[1].network.n_sites for size in each]
    plots.draw_measures(axes[2], sites, slopes[series], label=series + " sides" * (series != "1d"), **style)
plots.label_panels(axes, ["smallest networks", "largest networks", ""])
for axis in axes[0].yaxis, axes[1].yaxis, axes[2].xaxis:
    plots.decimal_ticks(axis)
figure.legend(
    handles=[*axes[2].get_legend_handles_labels()[0], *plots.lost_keys(figure)],
    loc="outside lower center",
    ncols=6,
)
study.save(figure)
study.table({"network": e.name, "log_ratio": e.log_ratio} | x.columns("lambda1") for e, x in largest.items())

# %% [markdown]
# ## The answer
#
# For each possible cause, by how much does it make the slope gentler?


# %%
def answer(gain):
    if gain.exceeds(0):
        return "a cause"
    return "ruled out" if gain.under(0.15) else "not resolved"


gains = {}
for d, lower in ("2d", "1d"), ("3d", "2d unequal"):
    equal, unequal = slopes[f"{d} equal"], slopes[f"{d} unequal"]
    gains[d, "degenerate modes"] = equal[0].minus(unequal[0])
    gains[d, "size, with equal sides"] = equal[0].minus(equal[-1])
    gains[d, "size, with unequal sides"] = unequal[0].minus(unequal[-1])
    gains[d, "dimension"] = limit_in_size(unequal).minus(limit_in_size(slopes[lower]))
table = [
    {"series": d, "cause": cause, "answer": answer(gain)} | gain.columns("gain")
    for (d, cause), gain in gains.items()
]
print(as_text(table))
study.table(table, "_answers")

# %% [markdown]
# ## What the shipped runs show
#
# **All three. Equal sides and small size each make the fall gentler, in 2d and in 3d, so small squares and
# cubes overstate the effect of dimension. A gap between rings and 2d lattices remains. Whether one remains
# between 2d and 3d is not resolved.**
#
# - **Degenerate modes.** The slope is −0.82 ± 0.06 on 12² but −1.08 ± 0.06 on 11 × 13, and −0.56 ± 0.07 on 5³
#   but −0.96 ± 0.06 on 4 × 5 × 7. This fits the paper's explanation, that resonant modes keep chaos alive,
#   but here they come from the lattice's symmetry. At 1,300 sites we no longer see the effect in 2d, and
#   still see it in 3d.
# - **Size.** From about 140 to 1,300 sites the slope steepens by 0.47 ± 0.08 on squares and 0.21 ± 0.09 on
#   cubes. With unequal sides it steepens by 0.24 ± 0.07 and 0.12 ± 0.07.
# - **Dimension.** The largest ring, rectangle and block have −1.76 ± 0.02, −1.32 ± 0.05 and −1.08 ± 0.03,
#   which is the paper's order. They span 0.7, where the smallest ring, square and cube span 1.1. The gap
#   between 1d and 2d meets our criterion, at 0.44 ± 0.17.
# - **No slope has stopped moving with size.** The blocks' last step in size is their larger one, so we claim
#   no limit for them, and dimension is not resolved in 3d. The ring and the rectangle pass our test of a
#   limit, but their last steps bring them closer together, by 0.12 and 0.11. So the runs do not exclude one
#   common slope as $N \to \infty$. To test that would take at least two more sizes. We estimate 11 core-hours
#   for a ring, a rectangle and a block of 4,000 and of 12,000 sites.
