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
# # Does the strong-coupling spectrum have a limit?
#
# The paper expects the rescaled spectrum $\Lambda_i/\Lambda_1$ to reach a fixed curve as $E_J/h \to \infty$.
# On the 64 sites of the `asymptote` notebook it goes on bending, which may be due to their small number or to
# their degenerate modes. Here we take larger lattices, and ones with unequal sides, from thermal equilibrium.
#
# The mean $m$ of the rescaled spectrum sums up its shape.
# [The criteria](../docs/questions.md#a-limit-of-the-strong-coupling-spectrum) were fixed before the runs.
# Each ± is a *margin*: the 95% interval over seeds, joined with the shifts that another step and a shorter
# run cause.

# %%
import matplotlib.pyplot as plt
import numpy as np

from josephson import plots
from josephson.analysis.controls import mean
from josephson.analysis.measures import UNKNOWN
from josephson.analysis.tables import as_text, rows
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

# %% [markdown]
# A shape counts as resolved if the exponents that the run cannot tell from zero make up at most a tenth of
# the sum of all.

# %%
study = Study("strong_limit", globals())
runs = study.survey()
lattices = [list(size.values()) for series in runs.series for size in runs.sizes(series)]
means = {e: runs.measure(e, mean) for ensembles in lattices for e in ensembles}
table = [
    {"network": e.name, "log_ratio": e.log_ratio, "n_resolved": int(e.resolved.sum())}
    | {"shape_resolved": e.shape_resolved}
    | m.columns("mean")
    for e, m in means.items()
]
print(as_text(table))
study.table(table)

# %%
figure, axes = plt.subplots(2, 3, figsize=(plots.PAGE, 4.0))
*panels, last = axes.ravel()
colours, points = plots.shades(sorted({e.log_ratio for e in means})), []
names = [plots.size_label(ensembles[0]) for ensembles in lattices]
for i, (ensembles, ax) in enumerate(zip(lattices, panels, strict=True)):
    for e in ensembles:
        plots.draw_spectrum(ax, e, colours[e.log_ratio], label=plots.signed(e.log_ratio), linewidth=1)
        about = {"network": e.name, "log_ratio": e.log_ratio, "rho": e.rho()}
        points += rows(**about, rescaled=e.rescaled, std=e.rescaled_std, resolved=e.resolved)
    ax.set(xlabel=r"$\rho = i/N$", ylabel=r"$\Lambda_i/\Lambda_1$")
    x, found = [e.log_ratio + 0.015 * (i - 2) for e in ensembles], [means[e] for e in ensembles]
    plots.draw_measures(last, x, found, label=names[i], **plots.nth_style(i))
    crosses = [np.nan if e.shape_resolved else means[e].value for e in ensembles]
    last.plot(x, crosses, "kx", markersize=5, markeredgewidth=0.5)
panels[0].legend(title=plots.LOG_RATIO)
last.set(xlabel=plots.LOG_RATIO, ylabel="$m$")
plots.label_panels(axes, [*names, ""])
keys = [*last.get_legend_handles_labels()[0], plots.dotted_key(), *plots.lost_keys(figure)]
if not all(e.shape_resolved for e in means):
    keys.append(plots.cross_key("unresolved shape"))
figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
study.save(figure)
study.table(points, "_spectra", digits=4)

# %% [markdown]
# ## The answer
#
# The relative change of $m$ between the two deepest log ratios at which a lattice's shape is resolved.


# %%
def answer(change, shallower):
    if shallower >= 1.8 and abs(change.value) + change.margin < 0.1:
        return "settled"
    return "still changing" if change.exceeds(0) or change.under(0) else "not resolved"


table, deepest = [], []
for ensembles in lattices:
    row, change = {"network": ensembles[0].name, "answer": "not resolved"}, UNKNOWN
    if len(pair := [e for e in ensembles if e.shape_resolved][-2:]) == 2:
        change = means[pair[1]].minus(means[pair[0]]).times(1 / means[pair[0]].value)
        row |= {
            "answer": answer(change, pair[0].log_ratio),
            "from": pair[0].log_ratio,
            "to": pair[1].log_ratio,
        }
    table.append(row | change.columns("change"))
    deepest.append(means[pair[1]] if row["answer"] == "settled" else UNKNOWN)

shown = deepest[-1].minus(deepest[-2]).covers(0, 0.1 * deepest[-1].value)
print(as_text(table))
print(f"The two largest lattices with unequal sides {'show a' if shown else 'show no'} common limit.")
study.table([*table, {"network": "all", "answer": "a limit" if shown else "no limit shown"}], "_answers")
