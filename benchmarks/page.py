"""The tables and the picture of the speed page, from the tables of the benchmarks."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from josephson import plots
from josephson.analysis.tables import as_markdown, with_generated

PAGE, PICTURE = "docs/speed.md", "docs/speed.png"
PEERS = "lyapax", "pynamicalsys", "heyoka", "a Numba loop"


def _read(root: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(root / f"data/tables/bench_{name}.csv", na_values="not installed")


def _contests(root: Path) -> Iterator[tuple[str, str, str, pd.Series]]:
    """The work, its table, the peer, and for each case the peer's time over ours."""
    read = partial(_read, root)
    for peer in PEERS[:2]:
        yield "Whole spectra of the paper", "speed", peer, read("speed")[f"× {peer}"]
    yield "Λ₁ of one orbit", "largest", "lyapax", read("largest")["× lyapax"]
    batches = read("batches").query("Yardstick == 'lyapax with vmap'")
    yield "Λ₁ of many orbits", "batches", "lyapax", batches["× as fast"]
    accuracy = read("accuracy")
    yield "Λ₁ to within 2%", "accuracy", "pynamicalsys", accuracy["pynamicalsys, ms"] / accuracy["Ours, ms"]
    yield "GALI and covariant vectors", "indicators", "pynamicalsys", read("indicators")["× pynamicalsys"]
    yield "Spins, waves and circuits", "gates", "lyapax", read("gates")["× lyapax"]
    yield "Open arrays", "open", "a Numba loop", read("open")["Plain loop, × ours"]
    systems = read("systems")
    for row, work in enumerate(["Hénon's map", "Lorenz, equal steps", "Lorenz, equal accuracy"]):
        for peer in PEERS[:3]:
            yield work, "systems", peer, (systems[f"{peer}, ns"] / systems["ns"])[[row]]


def gains(root: Path) -> pd.DataFrame:
    """A row for each case that has a peer."""
    rows = [(*names, gain) for *names, cases in _contests(root) for gain in cases.dropna()]
    return pd.DataFrame(rows, columns=["work", "table", "peer", "gain"])


def _span(cases: pd.Series) -> str:
    ends = [f"{gain:.{int(gain < 10)}f}" for gain in (cases.min(), cases.max())]
    return "" if cases.empty else " to ".join(dict.fromkeys(ends))


COSTS = {
    "A step of a whole spectrum of the paper, in µs": ("speed", "", "µs a step"),
    "How many times as fast that is as the paper's protocol in NumPy": ("speed", "", "× paper's protocol"),
    "Its flop rate, in % of a large matrix product's": ("speed", "", "Of DGEMM"),
    "Such a step on 100 to 1,000 sites, in ns times N²": ("scaling", "", "N²"),
    "Λ₁ of 10⁵ sites to t = 500, in s": ("large", "Λ₁.* 500 ", "Seconds"),
    "A new process, without and with compiling, in s": ("footprint", "start|new size", "Seconds"),
    "A whole spectrum of 2,000 sites to t = 20, in MB": ("footprint", "40x50", "Peak MB"),
    "The gain of the automatic step on the paper's, at log ratios −2.2 and −1.8": (
        "steps",
        "",
        r"-2\.2|-1\.8",
    ),
    "The same from −1 to 1.4, where it is often a loss": ("steps", "", r"At (-1$|\d)"),
    "The gain of a second thread": ("threads", "", "Speed-up"),
    "The gain of a second worker in a short sweep": ("parallel", "", "Speed-up"),
    "Four other potentials, over the cost of rotors": ("models", "", "FPUT|Toda|Klein|harmonic"),
    "Walls, masses, flux or a parameter for each site, likewise": (
        "arrays",
        "walls|masses|flux|each",
        "Ratio",
    ),
    "Capacitance, likewise": ("arrays", "capacitance", "Ratio"),
    "The gain of a trajectory with its observables on Λ₁": ("trajectories", "", "^(With|C|Energy)"),
    **{
        f"An open array with `{name}`, over the cost of the isolated run": (
            "open",
            f"^(?!.*uneven).*{name}",
            "× the isolated run",
        )
        for name in ("blanes-moan", "leapfrog")
    },
    "All 2N exponents with uneven friction, over N isolated ones": ("open", "uneven", "× the isolated run"),
}
"""What is measured: its table, and patterns that its rows and the titles of its columns hold."""


def _cost(root: Path, table: str, rows: str, columns: str) -> pd.Series:
    """The value in each case."""
    found = _read(root, table).map(str)
    cells = found[[bool(re.search(rows, " ".join(row))) for row in found.to_numpy()]].filter(regex=columns)
    if cells.empty:
        raise ValueError(f"bench_{table}.csv has no row with {rows!r} or no column with {columns!r}")
    texts = pd.Series(cells.to_numpy().ravel())
    return texts.str.removeprefix("costs").str.rstrip("%").astype(float).dropna()


def _link(text: str, table: str) -> str:
    return f"[{text}](../data/tables/bench_{table}.csv)"


def page(root: Path) -> str:
    """The page as it stands, with its generated parts renewed."""
    peers = as_markdown(
        {"Work": _link(str(work), cases["table"].iloc[0])}
        | {peer: _span(cases["gain"][cases["peer"] == peer]) for peer in PEERS}
        for work, cases in gains(root).groupby("work", sort=False)
    )
    costs = as_markdown(
        {"What": _link(what, where[0]), "Over the cases": _span(_cost(root, *where))}
        for what, where in COSTS.items()
    )
    text = with_generated((root / PAGE).read_text(encoding="utf-8"), "benchmarks/page.py", peers)
    return with_generated(text, "benchmarks/page.py: costs", costs)


def picture(root: Path) -> Figure:
    cases = gains(root)
    places, works = pd.factorize(cases["work"])
    figure = Figure(figsize=(plots.PAGE, 3.2), layout="constrained")
    ax = figure.subplots()
    for i, peer in enumerate(PEERS):
        chosen = (cases["peer"] == peer).to_numpy()
        shift = (-0.13, 0.13, 0, 0)[i]  # the first two meet in some rows
        ax.plot(cases["gain"][chosen], places[chosen] + shift, ls="", label=peer, **plots.nth_style(i))
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set(xscale="log", xlabel="the peer's time over ours, on one core", ylim=(len(works) - 0.5, -0.5))
    ax.set_yticks(range(len(works)), [work.replace("Λ₁", r"$\Lambda_1$") for work in works])
    ax.tick_params(axis="y", which="both", left=False, right=False)
    ax.grid(axis="y", color="0.92")
    plots.decimal_ticks(ax.xaxis)
    figure.legend(loc="outside upper right", ncols=len(PEERS))
    return figure


def write(root: Path) -> None:
    (root / PAGE).write_text(page(root), encoding="utf-8")
    plots.use_style()
    picture(root).savefig(root / PICTURE, dpi=160)
