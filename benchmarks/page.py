"""The tables and the picture of the speed page, from the tables of the benchmarks."""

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


def _costs(root: Path) -> Iterator[tuple[str, str, pd.Series]]:
    """What is measured, its table, and its value in each case."""
    read = partial(_read, root)
    speed, threads, steps = read("speed"), read("threads"), read("steps")
    yield "A step of a whole spectrum of the paper, in µs", "speed", speed["µs a step"]
    yield (
        "How many times as fast that is as the paper's protocol in NumPy",
        "speed",
        speed["× paper's protocol"],
    )
    shares = speed["Of DGEMM"].str.rstrip("%").astype(float)
    yield "Its flop rate, in % of a large matrix product's", "speed", shares
    yield (
        "Such a step on 100 to 1,000 sites, in ns times N²",
        "scaling",
        read("scaling").filter(like="N²").stack(),
    )
    large = read("large")
    yield (
        "Λ₁ of 10⁵ sites to t = 500, in s",
        "large",
        large["Seconds"][large["Case"].str.contains("Λ₁") & (large["t"] == 500)],
    )
    footprint = read("footprint")
    yield "A new process, without and with compiling, in s", "footprint", footprint["Seconds"][:3]
    yield "A whole spectrum of 2,000 sites to t = 20, in MB", "footprint", footprint["Peak MB"][-1:]
    yield (
        "The gain of the automatic step on the paper's, at log ratios −2.2 and −1.8",
        "steps",
        steps.iloc[:, 1:3].stack(),
    )
    yield "The same from −1 to 1.4, where it is often a loss", "steps", steps.iloc[:, 3:].stack()
    yield "The gain of a second thread", "threads", threads["Speed-up"]
    yield "The gain of a second worker in a short sweep", "parallel", read("parallel")["Speed-up"]
    yield "Four other potentials, over the cost of rotors", "models", read("models").iloc[:, 1:].stack()
    arrays = read("arrays")["Ratio"][:5].str.removeprefix("costs").astype(float)
    yield "Walls, masses, flux or a parameter for each site, likewise", "arrays", arrays[:4]
    yield "Capacitance, likewise", "arrays", arrays[4:]
    yield (
        "The gain of a trajectory with its observables on Λ₁",
        "trajectories",
        read("trajectories").iloc[:, 2:].stack(),
    )
    opened = read("open").dropna(subset="× the isolated run")
    uneven = opened["Run"].str.contains("uneven")
    for integrator, cases in opened[~uneven].groupby("Integrator"):
        yield (
            f"An open array with `{integrator}`, over the cost of the isolated run",
            "open",
            cases["× the isolated run"],
        )
    yield (
        "All 2N exponents with uneven friction, over N isolated ones",
        "open",
        opened["× the isolated run"][uneven],
    )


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
        {"What": _link(what, table), "Over the cases": _span(x)} for what, table, x in _costs(root)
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
