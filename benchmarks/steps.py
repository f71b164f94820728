"""How far the automatic step and the paper's leave Λ₁ and the entropy from their limit at a short step.

    .venv/bin/python -m benchmarks.steps [a folder in which to keep the runs]

It takes about two hours of one core, and writes `data/tables/step_accuracy.csv` and its summary in
`docs/method.md`. Rates and times there are at E_J = 1.
A gap is a share of the limit, and its error a standard error.
"""

import math
import shelve
import sys
import tempfile
import warnings
from collections.abc import Iterator, MutableMapping
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from josephson.analysis.tables import Row, as_markdown, with_generated, write_csv
from josephson.networks import as_network
from josephson.studies.paper_runs import DT
from kernels import Job, Network, many_spectra
from kernels.machine.simd import Floats
from kernels.model.integrators import PAPER_INTEGRATOR, kicks_per_step
from kernels.model.steps import takes_papers_step
from kernels.runs.arguments import AUTO

TABLE = Path(__file__).parents[1] / "data" / "tables" / "step_accuracy.csv"
PAGE = Path(__file__).parents[1] / "docs" / "method.md"

BLOCK = 16
"""Seeds are added so many at a time."""

PRECISION = 0.009
"""No more are added once each error is known to this standard error, or `MOST_WORK` is spent."""

MOST_WORK = 3e10
"""For each case: kicks × sites and bonds × vectors, of which the orbit counts as three."""

AIM = 0.03
"""A case that seems to miss this when its work is spent gets four times as much.

One with a `time` of its own is costly, and must seem to miss twice this."""

LATTICES = "ring:100", "square:12", "cube:5"

Step = tuple[float, str]
Runs = MutableMapping[str, Floats]


class Case(NamedTuple):
    """A model at an energy per site, with E_J = 1."""

    network: Network
    energy: float
    potential: str = "rotor"
    onsite: str | None = None
    start: str = "chi"
    named: str | None = None  # an integrator that the user asks for
    time: float | None = None  # for chaos that is too slow for `duration`

    @property
    def options(self) -> dict[str, Any]:
        model = {"potential": self.potential, "onsite": self.onsite, "start": self.start}
        return model | {"units": "coupling"}

    @property
    def n_exponents(self) -> int:
        """The entropy is measured on the small networks."""
        return self.network.n_sites if self.network.n_sites <= 12 else 1

    def automatic(self, integrator: str | None) -> Step:
        named: dict[str, Any] = {"integrator": integrator} if integrator else {}
        job = Job(self.network, -math.log10(self.energy), 1e3, AUTO, **self.options, **named)
        return job.dt, job.integrator


def measured(case: Case, step: Step, time: float, k: int, block: int, runs: Runs) -> Floats:
    """[seed, (Λ₁, the sum of k exponents, whether Λ₁ is resolved)], which are NaN if the run was marked."""
    key = f"{case.network.name} {case.energy} {case.options} {step} {time} {k} {block}"
    if key not in runs:
        seeds, (dt, integrator) = range(BLOCK * block, BLOCK * (block + 1)), step
        with warnings.catch_warnings(action="ignore"):
            batch = many_spectra(
                case.network,
                -math.log10(case.energy),
                time,
                dt,
                seeds,
                k,
                integrator=integrator,
                **case.options,
            )
        runs[key] = np.c_[batch.growth_rates[:, 0], batch.growth_rates.sum(axis=1), batch.resolved[:, 0]]
    return runs[key]


def duration(case: Case, runs: Runs) -> float:
    """Long enough for a vector to grow by e³⁰, but no longer than about 10⁵ steps."""
    step = case.automatic("blanes-moan")
    time = 2.0 ** math.ceil(math.log2(2000 * step[0]))
    while time < 6e4 * step[0] and np.nanmean(measured(case, step, time, 1, 0, runs)[:, 0]) * time < 30:
        time *= 2
    return time


def gaps(found: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Of Λ₁ and the entropy, as shares of their limits, and the standard errors of those."""
    each = (found - right)[:, :2] / np.nanmean(right[:, :2], axis=0)
    return np.nanmean(each, axis=0), np.nanstd(each, axis=0, ddof=1) / np.sqrt(np.isfinite(each).sum(axis=0))


def compared(case: Case, step: Step, runs: Runs) -> Row:
    """With the same seeds at half the automatic step of order 4, whose error is 16 times smaller."""
    short = case.automatic("blanes-moan")[0] / 2, "blanes-moan"
    time, k, n = case.time or duration(case, runs), case.n_exponents, case.network.n_sites
    kicks = time * sum(kicks_per_step(integrator) / dt for dt, integrator in (step, short))
    usual = max(2, int(MOST_WORK / (BLOCK * kicks * (n + max(len(case.network.links), n)) * (3 + k))))
    blocks, aim = list[list[Floats]](), AIM * (2 if case.time else 1)
    for block in range(4 * usual):
        blocks.append([measured(case, each, time, k, block, runs) for each in (step, short)])
        found, right = np.concatenate(blocks, axis=1)
        gap, error = gaps(found, right)
        if (block and error.max() < PRECISION) or (len(blocks) == usual and np.abs(gap).max() < aim):
            break
    row = case._asdict() | {"network": case.network.name, "time": round(time), "seeds": len(found)}
    row |= {"dt": step[0], "integrator": step[1], "short_dt": short[0]}
    row |= {"marked": int(np.isnan(found[:, 0]).sum())}
    row |= {"resolved": found[:, 2].mean(), "short_resolved": right[:, 2].mean()}
    for i, name in enumerate(["lambda1", "entropy"][: 1 + (k > 1)]):
        row |= {name: np.nanmean(right[:, i]), f"{name}_gap": gap[i], f"{name}_gap_err": error[i]}
    return row


def design() -> Iterator[Case]:
    """The cases by which the rule was made. Most were picked as likely to break it."""
    ring, chain, square = Network.ring(8), Network.ring(16), Network.square(3)
    star, toda = Network.from_networkx(nx.star_graph(7), name="star:8"), "exp(x) - 1 - x"
    yield from (Case(ring, energy) for energy in (0.5, 1, 2, 4, 10, 30))
    yield from (Case(square, energy) for energy in (0.5, 2, 10, 30))
    yield from (Case(Network.cube(3), energy, start="thermal") for energy in (0.2, 1, 3, 10, 100))
    yield from (Case(Network.ring(100), energy, start="thermal") for energy in (0.1, 0.25, 1, 10))
    yield Case(Network.ring(100), 0.04, start="thermal", time=5e5)
    yield from (Case(Network.ring(32), energy) for energy in (0.04, 30))
    yield from (Case(star, energy) for energy in (0.5, 10))
    yield from (Case(Network.complete(10).listed(), energy) for energy in (0.3, 1))
    yield from (Case(Network.lattice([3]), energy) for energy in (1, 3))
    yield from (Case(Network.ring(16).with_masses(0.2), energy) for energy in (0.3, 5))
    yield from (Case(square.with_flux(0.5), energy) for energy in (1, 10))
    yield Case(square.with_capacitance(0.5), 2)
    yield Case(ring.with_disorder(0.9), 1)
    yield from (Case(ring, energy, "fput") for energy in (1, 100))
    yield from (Case(chain, energy, "fput-beta") for energy in (0.3, 10))
    yield Case(Network.ring(32), 0.1, "fput", start="thermal")
    yield Case(Network.lattice([8]).with_walls(), 3, "fput-beta")
    yield from (Case(chain, energy, "toda") for energy in (0.1, 1, 10))
    yield from (Case(chain, energy, f"{toda} + 0.01*x^2") for energy in (1, 10))
    yield Case(chain, 10, f"{toda} + 0.001*x^2")
    yield Case(chain, 3, "toda", "0.1*x^2")
    yield from (Case(network, 3, "toda") for network in (square, Network.lattice([8])))
    yield from (Case(chain, energy, "(1 + x)^-12 - 2*(1 + x)^-6 + 1") for energy in (1, 30))
    yield from (Case(ring, 1, bond) for bond in ("x^4", "x^4/4 - x^2/2", "1 - cos(3*x)", "(1 - exp(-x))^2"))
    yield from (Case(chain, energy, onsite="20*(1 - cos(x))") for energy in (1, 10))
    yield from (Case(ring, energy, "harmonic", "klein-gordon") for energy in (1, 30))
    yield Case(ring, 3, "0.05*x^2", "klein-gordon")
    yield Case(ring, 2, "harmonic", "pinned")
    for named in "leapfrog", "mclachlan-atela":
        yield Case(Network.ring(100), 0.1, start="thermal", named=named)
        yield Case(ring, 2, named=named)
        yield Case(chain, 10, f"{toda} + 0.03*x^2", named=named)
        yield Case(chain, 1, onsite="20*(1 - cos(x))", named=named)


def fresh(seed: int, count: int) -> Iterator[Case]:
    """Random cases, which played no part in making the rule. None is left out."""
    rng = np.random.default_rng(seed)

    def one_of(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    def between(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** rng.random():.2g}")

    for _ in range(count):
        n = one_of(6, 10, 20, 40)
        ring, grid = Network.ring(n), Network.lattice(one_of((2, 4), (3, 4), (4, 5), (2, 2, 3), (3, 3, 4)))
        graph = nx.barabasi_albert_graph(n, 2, seed=n)
        network = one_of(
            *(ring, ring, ring, grid, grid, Network.lattice([n]).with_walls()),
            *(Network.lattice([3, 4], periodic=True), Network.from_networkx(graph, name=f"scale-free:{n}")),
            ring.with_disorder(between(0.2, 0.9)),
            ring.with_masses(np.resize([1, between(0.1, 10)], n)),
            Network.lattice([3, 4]).with_flux(between(0.1, 0.5)),
        )
        a, b = between(0.2, 5), between(0.003, 0.3)
        bond, site = one_of(
            *[("rotor", None)] * 5,
            (f"1 - cos(x) + {b}*(1 - cos(2*x))", None),
            ("rotor", f"{a}*(1 - cos(x))"),
            (f"x^2/2 + {a}*x^4/4", None),
            (f"x^2/2 + x^3/3 + {a + 0.3:.3g}*x^4/4", None),
            (f"x^2/2 + {a}*x^6/6", None),
            (f"exp(x) - 1 - x + {b}*x^4", None),
            (f"exp(x) - 1 - x + {b}*x^2", None),
            (f"sqrt(1 + {a}*x^2) - 1", None),
            (f"{b}*x^2", "x^4/4"),
            ("harmonic", f"{a}*x^2/2 + x^4/4"),
            ("fput-beta", f"{a}*(x^2 - 1)^2 - {a}"),
        )
        start = (
            one_of("chi", "thermal") if network.offsets is None and " - 1)^2" not in (site or "") else "chi"
        )
        start = "chi" if network.additions() else start  # their thermal draws would take longer than the runs
        energy = between(0.3, 30) + 2.0 * (network.offsets is not None)  # a flux costs energy
        yield Case(network, energy, bond, site, start)


def papers_step(case: Case) -> Step:
    return DT / math.sqrt(max(case.energy, 1)), PAPER_INTEGRATOR


def lattices() -> Iterator[Case]:
    """Every log ratio of the paper in each dimension, for 2,000 Lyapunov times or 5·10⁶ of its steps."""
    known = pd.read_csv(TABLE.with_name("fig2_largest_exponent.csv"))
    for row in known[known["network"].isin(LATTICES)].to_dict("records"):
        case = Case(as_network(row["network"]), 10 ** -row["log_ratio"])
        lambda1 = row["lambda1"] * math.sqrt(case.energy)  # the table has it at h = 1
        yield case._replace(time=float(f"{min(2000 / lambda1, 5e6 * papers_step(case)[0]):.1g}"))


def trials() -> Iterator[tuple[str, Case, Step]]:
    """Two grids at the automatic step, the paper's step where it is the default, and both on its lattices."""
    for grid, cases in ("design", design()), ("check", fresh(1, 72)):
        yield from ((grid, case, case.automatic(case.named)) for case in cases)
    for case in design():
        job = Job(case.network, -math.log10(case.energy), dt=DT, potential=case.potential, onsite=case.onsite)
        if not case.named and takes_papers_step(job.hamiltonian, job.energy_density):
            yield "paper", case, papers_step(case)
    for case in lattices():
        yield "lattices, paper", case, papers_step(case)
        yield "lattices, automatic", case, case.automatic(None)


def groups(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each row of the table is in one."""
    grid = dict(list(table.groupby("grid")))
    yield "Those by which the rule was made", grid["design"]
    yield "Random ones, run once it was fixed", grid["check"]
    yield "Some of the first, at the paper's step", grid["paper"]
    for side, where in ("E_J < h", "energy > 1"), ("E_J > h", "energy < 1"):
        yield f"The paper's lattices at {side}", grid["lattices, automatic"].query(where)
        yield "The same, at the paper's step", grid["lattices, paper"].query(where)


def page() -> str:
    """The page of the method, with its summary of `TABLE` renewed."""
    lines = []
    for name, cases in groups(pd.read_csv(TABLE)):
        line = {"Cases": name, "Number": str(len(cases))}
        mean, error = 100 * cases["lambda1_gap"].agg(["mean", "sem"])
        line["Λ₁: mean gap"] = f"{mean:+.1f} ± {error:.1f}".replace("-", "−")
        for title, column in ("Λ₁", "lambda1_gap"), ("Entropy", "entropy_gap"):
            if len(gap := 100 * cases[column].dropna()):
                line[f"{title}: rms, largest"] = f"{(gap**2).mean() ** 0.5:.1f}, {gap.abs().max():.1f}"
        lines.append(line)
    return with_generated(PAGE.read_text(encoding="utf-8"), "benchmarks/steps.py", as_markdown(lines))


def main(folder: str) -> None:
    table = []
    with shelve.open(Path(folder) / "runs") as runs:
        for grid, case, (dt, integrator) in trials():
            table.append({"grid": grid, **compared(case, (round(dt, 6), integrator), runs)})
            print(table[-1], flush=True)
    write_csv(TABLE, table, digits=3)
    PAGE.write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else scratch)
