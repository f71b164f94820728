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
# # Does the 2/3 law survive in large networks?
#
# At weak coupling the paper finds $\Lambda_1 \propto (E_J/h)^{2/3}$, on about a hundred sites. But a single
# triplet of rotors that turn at the same speed has an exponent of order $(E_J/h)^{1/2}$. Such triplets are
# rare, yet a large network always holds some, so the law might cross over to 1/2.
#
# We follow $\Lambda_1$ on up to $10^5$ sites, from thermal equilibrium, to a coupling 40 times weaker than
# the paper's. [The criteria](../docs/questions.md#the-23-law) were fixed before the runs. Each ± is a
# *margin*: the 95% interval over seeds, joined with the shifts that a shorter step, a shorter run and a
# smaller network cause.

# %%
import matplotlib.pyplot as plt
import numpy as np

from josephson import plots
from josephson.analysis.controls import lambda1
from josephson.analysis.measures import limit_in_size
from josephson.analysis.tables import as_text
from josephson.analysis.theory import chain_lambda1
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
study = Study("power_law", globals())
runs = study.survey()
sizes = {series: runs.sizes(series) for series in runs.series}
largest = {e: runs.measure(e, lambda1) for each in sizes.values() for size in each for e in size.values()}

# %% [markdown]
# The local slope of $\log \Lambda_1$ between neighbouring log ratios, for each size and then in the limit of
# many sites. The last column says what its margin is mostly due to.

# %%
intervals = [(-1.4, -2.2), (-2.2, -3.0), (-3.0, -3.8)]
slopes, table = {}, []
for series, each in sizes.items():
    for ends in intervals:
        found = [runs.slope(size[ends[0]], size[ends[1]], lambda1) for size in each]
        slopes[series, ends] = [*found, limit_in_size(found)]
        for name, slope in zip(
            [*(size[-3.0].name for size in each), "limit"], slopes[series, ends], strict=True
        ):
            about = {"series": series, "network": name, "from": ends[0], "to": ends[1]}
            table.append(about | slope.columns("slope"))
print(as_text(table))
study.table(table, "_slopes")

# %%
figure, axes = plt.subplots(2, 3, figsize=(plots.PAGE, 4.2), sharex=True, sharey="row")
middles = np.mean(intervals, axis=1)
for (series, each), (above, below) in zip(sizes.items(), axes.T, strict=True):
    for i, size in enumerate(each):
        weak = [e for ratio, e in size.items() if ratio <= -1]
        flattened = [largest[e].times(10 ** (-2 / 3 * e.log_ratio)) for e in weak]
        x, aside = np.array([e.log_ratio for e in weak]), 0.04 * (i - 1)  # so that the bars do not overlap
        plots.draw_measures(
            above, x + aside, flattened, label=plots.size_label(weak[0]), **plots.nth_style(i)
        )
        local = [slopes[series, ends][i] for ends in intervals]
        plots.draw_measures(below, middles + aside, local, **plots.nth_style(i))
    for law, line in ("2/3", "--"), ("1/2", ":"):
        below.axhline(int(law[0]) / int(law[2]), color="black", linestyle=line, linewidth=0.6, label=law)
    below.set_xlabel(plots.LOG_RATIO)
    above.legend(loc="upper right")
axes[0, 0].set_ylabel(r"$\Lambda_1\,/\,(E_J/h)^{2/3}$")
axes[1, 0].set_ylabel(r"local slope of $\Lambda_1$")
figure.legend(
    handles=[*below.get_legend_handles_labels()[0], *plots.lost_keys(figure)],
    loc="outside lower center",
    ncols=3,
)
plots.label_panels(axes, [*sizes, *sizes])
study.save(figure)
study.table({"network": e.name, "log_ratio": e.log_ratio} | x.columns("lambda1") for e, x in largest.items())

# %% [markdown]
# ## A prediction without a free parameter
#
# Casetti, Clementi and Pettini (Phys. Rev. E 54, 5969) predict $\Lambda_1$ of the infinite chain from its
# equilibrium alone. We set that beside the longest ring at each log ratio, at both couplings. The grey band
# is where we say that they agree.

# %%
rings = [e for size in sizes["1d"] for e in size.values()] + runs.with_role("size", "1d")
longest = {e.log_ratio: e for e in sorted(rings, key=lambda e: (e.log_ratio, e.network.n_sites))}
measured = [runs.measure(e, lambda1) for e in longest.values()]
predicted = chain_lambda1(list(longest))
quotients = [found.times(1 / theory) for found, theory in zip(measured, predicted, strict=True)]
table = [
    {"network": e.name, "log_ratio": e.log_ratio, "lambda1": found.value, "predicted": theory}
    | quotient.columns("quotient")
    | {"agrees": abs(theory - found.value) <= 0.2 * found.value}
    for e, found, theory, quotient in zip(longest.values(), measured, predicted, quotients, strict=True)
]
print(as_text(table))

figure, (left, right) = plt.subplots(1, 2, figsize=(plots.PAGE, 2.5))
grid = np.linspace(min(longest), max(longest), 200)
left.plot(grid, chain_lambda1(grid), color="black", linewidth=0.7, label="Casetti, Clementi and Pettini")
left.set(xlabel=plots.LOG_RATIO, ylabel=r"$\Lambda_1$", yscale="log")
plots.draw_measures(left, list(longest), measured, label="longest ring", linestyle="", **plots.nth_style(0))
right.axhspan(1 / 1.2, 1 / 0.8, color="0.9", linewidth=0)
right.set(xlabel=plots.LOG_RATIO, ylabel="measured over predicted", yscale="log")
right.set_yticks([0.5, 1, 2, 4, 8], ["1/2", "1", "2", "4", "8"])
right.set_yticks([], minor=True)
plots.draw_measures(right, list(longest), quotients, **plots.nth_style(0))
left.legend(loc="lower center")
plots.label_panels([left, right])
study.save(figure, "_theory")
study.table(table, "_theory")

# %% [markdown]
# ## The answer
#
# It rests on the two deepest slopes, in the limit of many sites.


# %%
def answer(upper, deeper):
    fits = [(slope.covers(2 / 3, 0.033), slope.covers(1 / 2, 0.033)) for slope in (upper, deeper)]
    if fits == [(True, False)] * 2:
        return "the 2/3 law holds"
    if fits[1] == (False, True):
        return "it crosses over to 1/2"
    if np.isfinite(upper.margin + deeper.margin) and (True, True) not in fits:
        return "it leaves 2/3, without reaching 1/2"
    return "not resolved"


table = []
for series in sizes:
    upper, deeper = (slopes[series, ends][-1] for ends in intervals[1:])
    print(f"{series}: {answer(upper, deeper)}. Slope to −3: {upper}. Slope to −3.8: {deeper}.")
    about = {"series": series, "answer": answer(upper, deeper)}
    table.append(about | upper.columns("upper") | deeper.columns("deeper"))
study.table(table, "_answers")

# %% [markdown]
# ## What the shipped runs show
#
# - **On long rings the law crosses over to 1/2.** The local slope falls from 0.62 ± 0.09 to 0.55 ± 0.08 and
#   then 0.52 ± 0.07, between −3 and −3.8. The last two exclude 2/3, and rings of 10⁴ and 10⁵ sites agree.
#   At −3.8 a ring of 1,000 is too short: three of its five seeds show no chaos.
# - **In 2d and 3d the 2/3 law holds down to −3**, which is beyond the paper's range. From −2.2 to −3 the
#   slopes are 0.66 ± 0.07 and 0.64 ± 0.07, and both exclude 1/2.
# - **Below −3 the lattices are not resolved.** Their slopes, 0.55 ± 0.23 and 0.63 ± 0.17, fit either law.
#   The margins are mostly due to having three seeds. About ten seeds would bring that part under 0.08. In
#   2d the shift of size is as large, so it would also take a larger square.
# - **The geometric prediction is good where the paper uses it.** From −2.2 to −0.6 the ring's $\Lambda_1$
#   is 6 to 16% above it. Further down the ring leaves it, by 81% at −3.8. Near $E_J = h$ it is up to 6.5
#   times too low. At strong coupling it agrees only at 1.4, where the two curves cross: the ring falls more
#   steeply. We wrote the theory's equations from memory and could not check one factor, so a difference may
#   be our fault.
