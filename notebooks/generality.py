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
# # Are the two classes general?
#
# The paper expects its two classes in any Hamiltonian lattice. Near a harmonic limit every mode is coupled to
# very many others, a *long-range* network, and the rescaled spectrum $\Lambda_i/\Lambda_1$ should keep its
# shape. Near a limit of uncoupled sites the network is *short-range*, and the spectrum should bend ever
# further.
#
# We test that on the FPUT-β lattice, whose bonds have the potential $x^2/2 + x^4/4$. The Klein–Gordon lattice
# has that potential on its sites, and harmonic bonds, which gives it both limits. In both models $E_J$
# [multiplies the whole potential](../docs/models.md), so a high log ratio is a low energy.
#
# [The criteria](../docs/questions.md#other-models) were fixed before the runs. Each ± is a *margin*: the 95%
# interval over seeds, joined with the shifts that a shorter step, a shorter run and a smaller network cause.

# %%
import matplotlib.pyplot as plt
import numpy as np

from josephson import plots
from josephson.analysis.controls import beta, lambda1, mean
from josephson.analysis.fits import fit_ensemble
from josephson.analysis.measures import UNKNOWN, local_slope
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
# The models have different small parameters, so $\Lambda_1$ itself measures the way to the limit. It is in
# units of a site's typical frequency, which is $\sqrt{E_J}$ near a harmonic limit and $(h E_J)^{1/4}$ near
# the uncoupled one. The mean $m$ of the rescaled spectrum sums up its shape.

# %%
study = Study("generality", globals())
runs = study.survey()


def measure(series, ensemble, statistic):
    found = runs.measure(ensemble, statistic)
    for smaller in runs.with_role("size", series):
        if smaller.log_ratio == ensemble.log_ratio:
            shift = runs.measure(smaller, statistic).value - found.value
            found = found.widened(size=shift)
    if statistic is lambda1:
        return found.times(10 ** -(ensemble.log_ratio / (2 if "harmonic" in series else 4)))
    return found


ways = {
    series: sorted(runs.sizes(series)[0].values(), key=lambda e: abs(e.log_ratio)) for series in runs.series
}
values = {
    e: {statistic.__name__: measure(series, e, statistic) for statistic in (lambda1, mean, beta)}
    for series, way in ways.items()
    for e in way
}
table = []
for series, way in ways.items():
    for e in way:
        row = {"series": series, "network": e.name, "log_ratio": e.log_ratio}
        row |= {"shape_resolved": e.shape_resolved, "alpha": fit_ensemble(e).alpha}
        table.append(
            row | {k: x for name, found in values[e].items() for k, x in found.columns(name).items()}
        )
print(as_text({name: x for name, x in row.items() if not name.endswith("mostly")} for row in table))
study.table(table)

# %%
figure, axes = plt.subplots(3, 3, figsize=(plots.PAGE, 6.2))
for ax in axes[2, 1:]:
    ax.sharey(axes[2, 0])
axes[2, 1].sharex(axes[2, 0])
points = []
for i, (series, way) in enumerate(ways.items()):
    ax, below, colours = axes[i % 2, i // 2], axes[2, i // 2], plots.shades([e.log_ratio for e in way])
    for e in way:
        plots.draw_spectrum(ax, e, colours[e.log_ratio], label=plots.signed(e.log_ratio), linewidth=1)
        about = {"series": series, "log_ratio": e.log_ratio, "rho": e.rho()}
        points += rows(**about, rescaled=e.rescaled, std=e.rescaled_std, resolved=e.resolved)
    ax.set(xlabel=r"$\rho = i/N$", ylabel=r"$\Lambda_i/\Lambda_1$")
    ax.legend(title=plots.LOG_RATIO)
    below.set(xlabel=r"$\Lambda_1$ over a site's frequency", ylabel="$m$", yscale="log")
    x, found = [values[e]["lambda1"].value for e in way], [values[e]["mean"] for e in way]
    plots.draw_measures(below, x, found, label=series[-2:], **plots.nth_style(i % 2))
    crosses = [np.nan if e.shape_resolved else values[e]["mean"].value for e in way]
    below.plot(x, crosses, "kx", markersize=5, markeredgewidth=0.5)
    if any(rate > 0 for rate in x):
        below.set_xscale("log")
        below.xaxis.set_minor_formatter("")
for ax in axes[2]:
    plots.decimal_ticks(ax.yaxis)
plots.decimal_ticks(axes[2, 2].xaxis)
titles = [*list(ways)[::2], *list(ways)[1::2]]
plots.label_panels(axes, [*titles, *(title[:-3] for title in titles[:3])])
keys = [plots.key(f"{d}d", **plots.nth_style(d - 1)) for d in (1, 2)]
keys += [plots.dotted_key(), *plots.lost_keys(figure)]
if not all(e.shape_resolved for e in values):
    keys.append(plots.cross_key("unresolved shape"))
figure.legend(handles=keys, loc="outside lower center", ncols=5)
study.save(figure)
study.table(points, "_spectra", digits=4)

# %% [markdown]
# ## The answer
#
# We take $s = \Delta \log m \,/\, \Delta \log \Lambda_1$, from the first log ratio to the deepest whose shape
# is resolved. A fixed shape has $s = 0$, and rotors at weak coupling have about 3/2.


# %%
def answer(s, beta_rises):
    if s.under(1 / 2):
        return "long-range"
    return "short-range" if s.exceeds(1 / 2) and beta_rises else "not resolved"


table = []
for series, way in ways.items():
    first, s, rises = values[way[0]], UNKNOWN, False
    if deeper := [e for e in way[1:] if e.shape_resolved]:
        last = values[deeper[-1]]
        distance = local_slope(first["lambda1"], last["lambda1"], 1)
        s = local_slope(first["mean"], last["mean"], distance.value)
        s = s.minus(distance.times(s.value / distance.value))._replace(
            value=s.value
        )  # the margin of Λ₁ joins
        rises = last["beta"].value > first["beta"].value
    expected = "long-range" if "harmonic" in series else "short-range"
    table.append({"series": series, "expected": expected, "answer": answer(s, rises)} | s.columns("s"))
print(as_text(table))

outcomes = {row["answer"] == row["expected"] or row["answer"] for row in table}
overall = "yes" if outcomes == {True} else "not resolved" if outcomes <= {True, "not resolved"} else "no"
print(f"Does each model fall in the class that the paper expects? {overall.capitalize()}.")
study.table([*table, {"series": "all", "answer": overall}], "_answers")

# %% [markdown]
# ## What the shipped runs show
#
# **Five of the six cases fall in the class that the paper expects, and none in the other.** The sixth sits on
# our threshold, so by our criterion the question is not resolved.
#
# - **Near a harmonic limit all four are long-range.** While $\Lambda_1$ falls by a factor of 17 to 36, $m$
#   changes by less than a quarter, and β stays under 1.1. The shapes are not quite fixed: $s$ runs from −0.02
#   ± 0.04 to 0.08 ± 0.10, and in two cases it is above 0 by a little more than its margin.
# - **The uncoupled Klein–Gordon ring is short-range.** While $\Lambda_1$ falls by a factor of 5, β grows from
#   2.9 ± 0.5 to 22 ± 14. It meets the criterion narrowly, with $s$ = 1.10 ± 0.58, since a ring of 100 holds
#   few chaotic spots at the weakest coupling.
# - **The uncoupled Klein–Gordon lattice is not resolved.** Its spectrum does bend: β grows from 0.88 ± 0.05
#   to 6.2 ± 2.3, and $s$ = 0.53 ± 0.17 is well above that of any harmonic case. But the criterion asks for
#   more than 1/2 beyond the margin. More seeds would hardly help a value so near the threshold. It would take
#   weaker coupling, where the lattice's spectrum is as steep as the ring's, and with it a larger lattice. We
#   estimate log ratio −6 or −7, since the lattice at −5 is about where the ring is at −4.
# - These are networks of about 100 sites, with one smaller size as a control. They do not show the limit in
#   $N$.
