"""The style of the figures, and marks that several of them share."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from kernels import Spectrum

from .ensembles import Ensemble

COLUMN, PAGE = 3.4, 7.0
"""Widths in inches, as in Physical Review."""

# Okabe and Ito's palette for readers with colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
PALETTE, MARKERS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY), "os^Dvp"

LOG_RATIO = r"$\log_{10}(E_J/h)$"


def use_style() -> None:
    """Fonts that come with Matplotlib, and none of the user's own settings, so that a rebuild is exact."""
    plt.style.use("default")
    mpl.rcParams.update(
        {
            "font.family": "STIXGeneral",
            "mathtext.fontset": "stix",
            "font.size": 8,
            "axes.titlesize": 8,
            "axes.linewidth": 0.6,
            "axes.prop_cycle": mpl.cycler(color=PALETTE),
            "lines.linewidth": 1.0,
            "lines.markersize": 3.5,
            "lines.markeredgewidth": 0.7,
            "legend.frameon": False,
            "legend.fontsize": 7,
            "legend.handlelength": 1.6,
            "legend.columnspacing": 1.0,
            "legend.handletextpad": 0.5,
            "legend.labelspacing": 0.25,
            "figure.constrained_layout.use": True,
            "savefig.dpi": 300,
            "pdf.fonttype": 42,
        }
    )
    for axis in ("xtick", "ytick"):
        mpl.rc(axis, direction="in", labelsize=7)
        mpl.rc(f"{axis}.major", size=2.5, width=0.6)
        mpl.rc(f"{axis}.minor", size=1.3, width=0.4)


def size_label(ensemble: Ensemble) -> str:
    """The paper's name for a network, such as N = 12², or else its own name as plain text."""
    kind, _, side = ensemble.name.partition(":")
    powers = {"ring": "", "square": "^2", "cube": "^3"}
    return f"$N = {side}{powers[kind]}$" if kind in powers and side.isdigit() else plain(ensemble.name)


def plain(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def shades(log_ratios: Sequence[float]) -> dict[float, Any]:
    """Reds at weak coupling and blues at strong, darker towards each integrable limit."""
    colours = {}
    for scheme, side in (
        ("YlOrRd", [r for r in log_ratios if r <= 0]),
        ("YlGnBu", [r for r in log_ratios if r > 0]),
    ):
        depths = np.linspace(0.97, 0.38, len(side))
        colours |= dict(zip(sorted(side, key=abs, reverse=True), mpl.colormaps[scheme](depths), strict=True))
    return colours


def label_panels(axes: Any, texts: Sequence[str] | None = None) -> None:
    for i, ax in enumerate(np.ravel(axes)):
        ax.set_title(f"({ascii_lowercase[i % 26]}) {texts[i] if texts else ''}", loc="left", pad=3)


def ribbon(ax: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike, colour: Any) -> None:
    ax.fill_between(x, np.subtract(y, error), np.add(y, error), color=colour, alpha=0.25, linewidth=0)


def draw_spectrum(ax: Axes, ensemble: Ensemble, colour: Any, from_zero: bool = False, **style: Any) -> None:
    """The mean rescaled spectrum in its ribbon: dotted where the exponents are unresolved."""
    rho, mean, resolved = ensemble.rho(from_zero), ensemble.rescaled, ensemble.resolved
    ribbon(ax, rho, mean, ensemble.rescaled_std, colour)
    style = {"linewidth": 1.3, "color": colour} | style
    ax.plot(rho, np.where(resolved, mean, np.nan), **style)
    touching = np.convolve(~resolved, [1, 1, 1])[1:-1] > 0
    ax.plot(rho, np.where(touching, mean, np.nan), **style | {"linestyle": (0, (1, 1)), "label": None})
    ax.set(
        xlim=(0, 1), ylim=(-0.03, 1.03), xticks=[0, 0.5, 1], xticklabels=["0", "0.5", "1"], yticks=[0, 0.5, 1]
    )


def draw_points(ax: Axes, x: ArrayLike, y: ArrayLike, resolved: ArrayLike, **style: Any) -> None:
    """Markers, crossed where unresolved. A value that cannot be drawn is a triangle on the lower edge."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    lost = ~np.isfinite(ys) | ((ys <= 0) & (ax.get_yscale() == "log"))
    (line,) = ax.plot(xs, np.where(lost, np.nan, ys), **style)
    crossed = ~np.asarray(resolved, dtype=bool) & ~lost
    ax.plot(xs[crossed], ys[crossed], "kx", markersize=1.5 * line.get_markersize(), markeredgewidth=0.5)
    if lost.any():
        edge = {"transform": ax.get_xaxis_transform(), "clip_on": False, "color": line.get_color()}
        ax.plot(xs[lost], np.zeros(lost.sum()), "v", label="no usable value", **edge)


def key(label: str, **style: Any) -> Line2D:
    """An entry for a legend."""
    return Line2D([], [], label=label, **{"color": "black"} | style)


def cross_key(label: str = "unresolved") -> Line2D:
    return key(label, marker="x", linestyle="", markersize=5, markeredgewidth=0.5)


def dotted_key() -> Line2D:
    return key("unresolved", color="0.35", linestyle=(0, (1, 1)), linewidth=1.3)


def draw_histories(figure: Figure, axes: Sequence[Axes], runs: Sequence[Spectrum], t_start: float) -> None:
    """The size of every running exponent, a panel per run: coloured by its final value, or dotted and grey."""
    sizes = np.abs([run.exponents for run in runs])
    resolved = np.array([run.resolved for run in runs])
    coloured = sizes[resolved] if resolved.any() else sizes
    norm = LogNorm(coloured.min() / 1.01, coloured.max())
    for ax, run, size in zip(axes, runs, sizes, strict=True):
        shown = run.times >= min(t_start, run.times[-1] / 10)
        times, history = run.times[shown], np.abs(run.history[shown]).T
        curves = np.stack(np.broadcast_arrays(times, history), axis=-1)
        lines = LineCollection(
            list(curves[run.resolved]), array=size[run.resolved], norm=norm, linewidths=0.4
        )
        ax.add_collection(lines)
        ax.plot(times, history[~run.resolved].T, color="0.35", linestyle=(0, (1, 1)), linewidth=0.6)
        guide = 1 / (times * np.sqrt(run.job.energy_density))  # one e-fold in all
        ax.plot(times, guide, color=VERMILION, linestyle="--")
        ax.set(xscale="log", yscale="log", xlim=times[[0, -1]], ylim=(guide[-1] / 3, 2 * history.max()))
    axes[0].set_ylabel(r"$|\Lambda_i(t)|$")
    figure.colorbar(lines, ax=list(axes), label=r"$\Lambda_i$", pad=0.01, aspect=25)


def history_rows(run: Spectrum, t_start: float) -> list[dict[str, Any]]:
    """What `draw_histories` shows of one run: a row per exponent, a column per time."""
    shown = run.times >= min(t_start, run.times[-1] / 10)
    about = {"network": run.job.network.name, "log_ratio": run.job.log_ratio, "seed": run.job.seed}
    names = [f"t={time:.10g}" for time in run.times[shown]]
    return [
        about | {"index": i + 1, "resolved": run.resolved[i]} | dict(zip(names, curve, strict=True))
        for i, curve in enumerate(run.history[shown].T)
    ]
