"""`josephson.plot`: the picture of an ensemble or a sweep, and the choice of picture."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.ensembles import Ensemble
from ..analysis.results import Result, as_ensembles, job_parameters
from . import marks
from .histories import draw_convergence, has_few_exponents
from .run import draw_run


def plot(result: Result) -> Figure:
    """See `josephson.plot`."""
    ensembles = as_ensembles(result)
    # Made outside our style: a backend sets itself up with its first figure, and that must last.
    figure = plt.figure(figsize=(marks.PAGE, 2.8), dpi=130, facecolor="white", layout="constrained")
    with marks.style():
        if len(ensembles) > 1:
            _draw_sweep(figure, ensembles)
        elif len(ensembles[0].runs) > 1:
            _draw_ensemble(figure, ensembles[0])
        else:
            draw_run(figure, ensembles[0].runs[0])
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    if "inline" in mpl.get_backend():  # or a notebook would show it twice
        plt.close(figure)
    return figure


def _draw_ensemble(figure: Figure, ensemble: Ensemble) -> None:
    """The mean spectrum in the spread over seeds, beside each seed's convergence."""
    few = has_few_exponents(ensemble.job)
    axes = figure.subplots(1, 1 if few else 2, squeeze=False)[0]
    if not few:
        rho = ensemble.rho()
        style: dict[str, Any] = {"marker": "o", "markersize": 2, "linestyle": ""}
        marks.ribbon(axes[0], rho, ensemble.mean, ensemble.std, marks.BLUE)
        marks.draw_points(axes[0], rho, ensemble.mean, ensemble.resolved, label="mean and spread", **style)
        axes[0].set(xlabel=r"$\rho = i/N$", ylabel=r"$\Lambda_i$")
        axes[0].legend(handles=[*axes[0].get_legend_handles_labels()[0], marks.cross_key()])
    shown = ensemble.job.n_vectors if few else 1
    colours = [marks.PALETTE[i % len(marks.PALETTE)] for i in range(shown)]
    draw_convergence(axes[-1], [(run, i, colours[i]) for run in ensemble.runs for i in range(shown)])
    figure.suptitle(f"{marks.title(ensemble.label, ensemble.log_ratio)}, {len(ensemble.runs)} seeds")


def _draw_sweep(figure: Figure, ensembles: Sequence[Ensemble]) -> None:
    """A row for each network: its rescaled spectra, or else Λ₁'s convergence, beside Λ₁ by log ratio."""
    series = _series(ensembles)
    figure.set_size_inches(marks.PAGE, 0.2 + 2.6 * len(series))
    colours = marks.shades(sorted({e.log_ratio for e in ensembles}))
    rows = figure.subplots(len(series), 2, squeeze=False)
    for (left, right), (label, members) in zip(rows, series.items(), strict=True):
        ratios = sorted({e.log_ratio for e in members})
        keys = [*(marks.key(marks.signed(r), color=colours[r]) for r in ratios), marks.dotted_key()]
        if any(has_few_exponents(e.job) for e in members):
            draw_convergence(left, [(run, 0, colours[e.log_ratio]) for e in members for run in e.runs])
            keys.append(marks.key("$1/t$", color="0.35", linestyle="--"))
        else:
            for e in members:
                marks.draw_spectrum(left, e, colours[e.log_ratio])
            left.set(xlabel=r"$\rho = i/N$", ylabel=r"$\Lambda_i/\Lambda_1$")
        left.legend(handles=keys, title=marks.LOG_RATIO, loc="center left", bbox_to_anchor=(1, 0.5))
        left.set_title(marks.wrapped(label, 55), loc="left")
        _draw_largest(right, members)


def _series(ensembles: Sequence[Ensemble]) -> dict[str, list[Ensemble]]:
    """By network and model, and by any parameter that tells apart ensembles of one network and log ratio."""
    values = defaultdict(set)
    for e in ensembles:
        for name, value in job_parameters(e.job).items():
            values[name, e.label, e.log_ratio].add(value)
    telling = sorted({name for (name, *_), seen in values.items() if len(seen) > 1} - {"seed"})
    series = defaultdict(list)
    for e in sorted(ensembles, key=lambda e: [each.label for each in ensembles].index(e.label)):
        series[", ".join([e.label, *(f"{name} = {job_parameters(e.job)[name]}" for name in telling)])].append(
            e
        )
    return {label: sorted(members, key=lambda e: e.log_ratio) for label, members in series.items()}


def _draw_largest(ax: Axes, ensembles: Sequence[Ensemble]) -> None:
    x, mean, std, resolved = np.transpose(
        [(e.log_ratio, e.mean[0], e.std[0], e.resolved[0]) for e in ensembles]
    )
    ax.set(yscale="log", xlabel=marks.LOG_RATIO, ylabel=r"$\Lambda_1$")
    ax.errorbar(x, mean, std, fmt="none", ecolor=marks.BLUE)
    marks.draw_points(ax, x, mean, resolved, marker="o", color=marks.BLUE)
    if not resolved.all():
        ax.legend(handles=[marks.cross_key()])
