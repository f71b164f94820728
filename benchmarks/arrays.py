"""What walls, masses, flux, parameters and capacitance cost, and what all-to-all rotors gain."""

from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np

from josephson.studies.paper_runs import DT
from kernels import Job, Network, Simulation
from kernels.benettin import State
from kernels.fast import dense
from kernels.runs.lattice.sizing import GROWTH_LIMIT

from .engine import ROUNDS, Rows
from .rivals import seconds


def _per_step(job: Job, as_a_list: bool = False) -> Callable[[], float]:
    """Of the loop alone.

    A run takes about a hundred samples however long it is, so a long one does not feel them.
    """
    with patch.object(dense, "LEAST_SITES", np.inf if as_a_list else dense.LEAST_SITES):
        motion: Any = Simulation(job).motion
    flow, point = motion.engine, motion.engine.point(*motion.views())

    def timer() -> float:
        state = State.at(point, job.n_vectors)
        return seconds(lambda: flow.run(state, job.n_steps, GROWTH_LIMIT)) / job.n_steps

    return timer


def arrays() -> Rows:
    """The loop with its factorisations, without the samples. The two runs of a row take turns."""
    yield ["Model", "Against", "µs a step", "Ratio"]
    rng, square, ring = np.random.default_rng(0), Network.square(12), Network.ring(144)
    u = rng.uniform(0.5, 1.5, 144)
    formulas: dict[str, Any] = {"potential": "harmonic", "onsite": "u*x**2/2 + x**4/4"}

    def row(
        name: str, against: str, ours: Callable[[], float], other: Callable[[], float], gain: bool = False
    ) -> list[str]:
        times = np.array([[ours(), other()] for _ in range(ROUNDS)])
        cost = float(np.median(times[:, 0] / times[:, 1]))
        ratio = f"gains {1 / cost:.1f}" if gain else f"costs {cost:.2f}"
        return [name, against, f"{np.median(times[:, 0]) * 1e6:,.1f}", ratio]

    plain = _per_step(Job(square, -1.0, 4e3, DT))
    for network in square.with_walls(), square.with_masses(u), square.with_flux(0.5):
        yield row(network.name, square.name, _per_step(Job(network, -1.0, 4e3, DT)), plain)
    varied, uniform = (Job(ring, -1.0, 4e3, DT, parameters={"u": x}, **formulas) for x in (u, 1))
    yield row("Klein–Gordon on ring:144, a u for each site", "one u", _per_step(varied), _per_step(uniform))
    yield row(
        "square:12 capacitance 0.5",
        square.name,
        _per_step(Job(square.with_capacitance(0.5), -1.0, 1e3, DT)),
        plain,
    )

    complete, weighted = Network.complete(512), Network.complete(512).with_disorder(0.5)
    for k, work, time in (1, "Λ₁", 200), (512, "all N", 1.6):
        listed = _per_step(Job(weighted, 0.0, time, DT, n_exponents=k), as_a_list=True)
        ours = _per_step(Job(complete, 0.0, 200 * time, DT, n_exponents=k))
        yield row(f"complete:512, {work}", "a list of bonds", ours, listed, gain=True)
        ours = _per_step(Job(weighted, 0.0, 4 * time, DT, n_exponents=k))
        yield row(f"512 sites, dense weights, {work}", "a list of bonds", ours, listed, gain=True)
    small, large = (
        _per_step(Job(Network.complete(n), 0.0, 1e7 / n, DT, n_exponents=1)) for n in (10**3, 10**5)
    )
    yield row("complete:100000, Λ₁", "complete:1000", large, small)
