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
# # Is ν one number in every dimension?
#
# At weak coupling the rescaled spectrum $\Lambda_i/\Lambda_1$ decays as $e^{-\beta i/N}$. The paper finds
# $\beta \propto (E_J/h)^\nu$ with one $\nu$ in all dimensions. If $\beta$ counts the sites for each chaotic
# pocket, and pockets are as common as $E_J/h$, then $\nu$ should tend to −1.
#
# We measure it on up to 8,000 sites, from thermal equilibrium. Beside $\beta$ stands a measure that needs no
# ansatz: the mean $m$ of the rescaled spectrum, which is $1/\beta$ for a steep exponential.
# [The criteria](../docs/questions.md#one-ν) were fixed before the runs. Each ± is a *margin*: the 95%
# interval over seeds, joined with the shifts that a shorter step, a shorter run and a smaller network cause.

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np

from josephson import plots
from josephson.analysis.controls import beta, mean
from josephson.analysis.measures import limit_in_size, local_slope, mean_rescaled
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

# %%
study = Study("universality", globals())
runs = study.survey()
sizes = {series: runs.sizes(series) for series in runs.series}

# %% [markdown]
# A run computes only the leading exponents, and the share of $m$ that is estimated joins its margin. At −1.4
# only the smallest network has enough of them. The larger ones take its values there, widened by how much
# their leading exponents differ from its own. The column `taken_from` says so, and the upper panels leave
# those values out. A seed without chaos stays in its ensemble, and `without_chaos` counts such seeds.

# %%
taken_from = {
    e: each[0][ratio] if ratio == -1.4 else e
    for each in sizes.values()
    for size in each
    for ratio, e in size.items()
}


def inverse_mean(run):
    return 1 / mean(run)


def leading_sum(ensemble, rho):
    """The area under the rescaled spectrum, up to `rho`."""
    return np.interp(rho, ensemble.rho(), np.cumsum(ensemble.rescaled) / ensemble.network.n_sites)


def measure(own, statistic):
    source = taken_from[own]
    found, reach = runs.measure(source, statistic), min(own.rho()[-1], source.rho()[-1])
    found = found.widened(size=found.value * (leading_sum(own, reach) / leading_sum(source, reach) - 1))
    if statistic is inverse_mean:
        means = [mean_rescaled(exponents, source.network.n_sites) for exponents in source.exponents]
        found = found.widened(tail=found.value * np.mean([m.tail / m.value for m in means]))
    return found


statistics, intervals = {"beta": beta, "inverse_mean": inverse_mean}, [(-1.4, -2.2), (-2.2, -3.0)]
values = {(name, e): measure(e, statistic) for name, statistic in statistics.items() for e in taken_from}
table = [
    {"network": e.name, "log_ratio": e.log_ratio, "n_exponents": e.job.n_vectors, "taken_from": source.name}
    | {"without_chaos": len(source.without_chaos)}
    | values["beta", e].columns("beta")
    | values["inverse_mean", e].columns("inverse_mean")
    for e, source in taken_from.items()
]
print(as_text(table))
study.table(table)

# %% [markdown]
# $\nu$ is the local slope of either measure, for each size and then in the limit of many sites.

# %%
nus, table = {}, []
for series, each in sizes.items():
    for a, b in intervals:
        for name in statistics:
            found = [local_slope(values[name, size[a]], values[name, size[b]], b - a) for size in each]
            nus[name, series, a] = [*found, limit_in_size(found)]
        for i, network in enumerate([*(size[a].name for size in each), "limit"]):
            row = {"series": series, "network": network, "from": a, "to": b}
            for name in statistics:
                row |= nus[name, series, a][i].columns(f"nu_{name}")
            table.append(row)
print(as_text(table))
study.table(table, "_slopes")

# %%
figure, axes = plt.subplots(2, 3, figsize=(plots.PAGE, 4.2), sharey="row")
star = {"marker": "*", "markersize": 5, "linestyle": "", "markeredgewidth": 0}
for (series, each), (above, below) in zip(sizes.items(), axes.T, strict=True):
    above.set(xlabel=plots.LOG_RATIO, yscale="log")
    below.set(xlabel="$N$", xscale="log")
    below.axhline(-1, color="black", linestyle=":", linewidth=0.6)
    for name, style in zip(statistics, ({}, {"markerfacecolor": "none", "linestyle": "--"}), strict=True):
        for i, size in enumerate(each):
            label = None if style else plots.size_label(size[-3.0])
            own = {ratio: values[name, e] for ratio, e in size.items() if taken_from[e] is e}
            x = [ratio + 0.04 * (i - 1) for ratio in own]  # so that the bars do not overlap
            plots.draw_measures(above, x, list(own.values()), label=label, **plots.nth_style(i), **style)
        for e in (e for size in each for e in size.values() if e.without_chaos):
            above.plot(e.log_ratio - 0.1, values[name, e].value, color="black", **star)
        for i, (a, b) in enumerate(intervals):
            label = None if style else f"{plots.signed(a)} to {plots.signed(b)}"
            sites = [size[a].network.n_sites * (1.04 if style else 1) for size in each]
            plots.draw_measures(
                below, sites, nus[name, series, a][:-1], label=label, **plots.nth_style(3 + 2 * i), **style
            )
    below.set_xticks(sites := [size[-3.0].network.n_sites for size in each], labels=sites)
    below.set_xticks([], minor=True)
    above.legend()
axes[0, 0].set_ylabel(r"$\beta$ (filled) and $1/m$ (open)")
axes[1, 0].set_ylabel(r"$\nu$ from $\beta$ (filled) and $1/m$ (open)")
keys = below.get_legend_handles_labels()[0] + plots.lost_keys(figure)
if any(e.without_chaos for e in taken_from):
    keys.append(plots.key("includes a seed without chaos", **star))
figure.legend(handles=keys, loc="outside lower center", ncols=4)
plots.label_panels(axes, [*sizes, *sizes])
study.save(figure)

# %% [markdown]
# The spectra behind these numbers. Where the curves of three sizes lie on each other, the limit is reached.
# A dotted curve includes a seed without chaos, whose rescaled spectrum is flat and lifts the mean.

# %%
figure, axes = plt.subplots(1, 3, figsize=(plots.PAGE, 2.4), sharey=True)
points = []
for each, ax in zip(sizes.values(), axes, strict=True):
    for i, size in enumerate(each):
        for ratio, e in size.items():
            label = plots.size_label(e) if ratio == -2.2 else None
            style = {"color": plots.PALETTE[i], "linestyle": ":" if e.without_chaos else "-"}
            ax.plot(e.rho(), e.rescaled, linewidth=0.8, label=label, **style)
            points += rows(network=e.name, log_ratio=ratio, rho=e.rho(), rescaled=e.rescaled)
    ax.set(xlabel=r"$\rho = i/N$", xscale="log", ylim=(0, 1.03))
    ax.legend()
if any(e.without_chaos for e in taken_from):
    key = plots.key("includes a seed without chaos", linestyle=":")
    figure.legend(handles=[key], loc="outside lower center")
axes[0].set_ylabel(r"$\Lambda_i/\Lambda_1$")
plots.label_panels(axes, [f"{series}: −3, −2.2 and −1.4, from the left" for series in sizes])
study.save(figure, "_spectra")
study.table(points, "_spectra", digits=4)

# %% [markdown]
# ## The answer
#
# A statement must hold for both measures.


# %%
def differ(first, second):
    return first.minus(second).exceeds(0) or first.minus(second).under(0)


def same_everywhere(deep):
    pairs = list(combinations(deep, 2))
    if any(differ(*pair) for pair in pairs):
        return "no"
    return "yes" if all(nu.margin <= 0.15 for nu in deep) else "not resolved"


def is_minus_one(deep):
    if deep.exceeds(-1) or deep.under(-1):
        return "no"
    return "yes" if deep.margin <= 0.15 else "not resolved"


def for_both(judge):
    verdicts = {judge(name) for name in statistics}
    return verdicts.pop() if len(verdicts) == 1 else "not resolved"


upper, deep = ({key[:2]: found[-1] for key, found in nus.items() if key[2] == a} for a, _ in intervals)
verdict = for_both(lambda name: same_everywhere([deep[name, series] for series in sizes]))
table = [{"question": "Is ν one number in every dimension?", "series": "all", "answer": verdict}]
for series in sizes:
    by_beta, by_mean = (deep[name, series] for name in statistics)
    print(f"{series}: from −2.2 to −3, ν is {by_beta} by β and {by_mean} by m.")
    changes = for_both(
        lambda name, d=series: "yes" if differ(upper[name, d], deep[name, d]) else "not resolved"
    )
    table.append({"question": "Does ν still change with the coupling?", "series": series, "answer": changes})
    verdict = for_both(lambda name, d=series: is_minus_one(deep[name, d]))
    table.append({"question": "Is ν = −1?", "series": series, "answer": verdict})
print(as_text(table))
study.table(table, "_answers")

# %% [markdown]
# ## What the shipped runs show
#
# **By the paper's own measure, ν is close to −1 in every dimension. By our criteria, which ask for more, the
# question is not resolved.**
#
# - **From β**, between −2.2 and −3, ν is −0.96 ± 0.19, −0.92 ± 0.13 and −1.02 ± 0.09 in 1, 2 and 3
#   dimensions. These agree with each other and with −1. But the ring's margin is over the 0.15 that we asked
#   for. It is mostly due to the seeds: at −3, even 8,000 sites have only 13 to 25 exponents above half of
#   $\Lambda_1$. We estimate that ten seeds there, in place of five, would bring it under 0.15.
# - **From $1/m$** it is −0.97 ± 0.21, −0.82 ± 0.12 and −0.78 ± 0.09. These also agree with each other, but
#   the last two exclude −1. The two measures meet only once the spectrum is steep. On the largest cube, $1/m$
#   is 11 at −2.2 where β is 6.8, and 47 at −3 where β is 44. To see whether both then fall as −1 would take
#   runs below −3.
# - **In the paper's range ν is not yet a constant**, at least in 3d. Between −1.4 and −2.2 it is −0.77 ± 0.08
#   from β and −0.50 ± 0.07 from $1/m$, and both steepen below. So a ν that is fitted down to −2.2 is an
#   effective power, and need not be the same in every dimension.
# - **On long rings the spectrum is no exponential.** It ends in a cliff, as if each pocket gave one exponent
#   of about the same size. From 0.8 to 0.2 an exponential takes a factor of 7.2 in ρ, and the longest ring
#   takes 2.7 at −2.2 and 2.4 at −3. There β says where the cliff is.
# - **A ring of 500 is too short at −3.** One of its five seeds has no chaos, hence its wide margins. The
#   limit in $N$ takes its value and its shift from the two longer rings.
