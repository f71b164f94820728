"""Open arrays: their speed beside the isolated run and a plain Numba loop, and their default step."""

from dataclasses import replace
from typing import Any

import numba
import numpy as np

from kernels import Job, Network
from kernels.machine.simd import Floats
from kernels.runs.simulation import run, run_side_by_side

from .engine import ROUNDS, Rows, whole_run
from .rivals import Timer, seconds

LEAPFROG: dict[str, Any] = {"integrator": "leapfrog", "dt": 0.05}


@numba.njit(fastmath=True)
def _by_hand(
    q: Floats, p: Floats, bonds: Any, decay: Floats, spread: Floats, bias: Floats, steps: int
) -> None:
    """What a user would write: leapfrog, and after it the friction and the noise."""
    for _ in range(steps):
        for b in range(len(bonds)):
            current = 0.05 * np.sin(q[bonds[b, 1]] - q[bonds[b, 0]])
            p[bonds[b, 0]] += current
            p[bonds[b, 1]] -= current
        for i in range(len(q)):
            p[i] = decay[i] * p[i] + 0.05 * bias[i]
            if spread[i]:
                p[i] += spread[i] * np.random.standard_normal()  # noqa: NPY002
            q[i] += 0.05 * p[i]


def _plain_loop(job: Job, steps: int) -> Timer:
    around: Any = job.system.environment  # type: ignore[attr-defined]
    decay = np.exp(-0.05 * around.damping)
    arrays = (
        np.array(job.network.bonds),
        decay,
        np.sqrt(around.temperature * (1 - decay**2)),
        np.array(around.bias),
    )
    loop: Any = _by_hand
    return lambda: seconds(lambda: loop(*np.zeros((2, len(decay))), *arrays, steps)) / steps


def speed() -> Rows:
    """Each beside the isolated run with the same integrator and step. The plain loop has only leapfrog."""
    yield ["Run", "Network", "Integrator", "µs a step", "× the isolated run", "Plain loop, × ours"]
    cases: list[tuple[str, Network, str, Any]] = []
    for n in 32, 1024:
        cases += [
            ("Baths at the ends", Network.lattice([n]), "trajectory", np.isin(np.arange(n), [0, n - 1]) * 0.5)
        ]
    cases += [("Noise on every site", x, "trajectory", 0.1) for x in (Network.ring(1024), Network.square(32))]
    cases += [("Whole spectrum", x, "spectrum", 0.1) for x in (Network.ring(128), Network.square(12))]
    cases += [("Whole spectrum, uneven friction", Network.ring(128), "spectrum", np.linspace(0, 0.2, 128))]
    for title, network, measure, damping in cases:
        for integrator in "leapfrog", "blanes-moan":
            n, stepping = network.n_sites, LEAPFROG | {"integrator": integrator}
            steps = 10**8 // (
                n * (n // 12 if measure == "spectrum" else 2) * (1 if integrator == "leapfrog" else 3)
            )
            options = {"t_final": 0.05 * steps} | (
                {"interval": 0.05 * steps} if measure == "trajectory" else {}
            )
            state = np.random.default_rng(0).normal(0, 0.5, (2, n))
            isolated = Job.of(network, measure, state=state, **stepping, **options)
            job = Job.of(
                network, measure, state=state, temperature=0.5, damping=damping, **stepping, **options
            )
            timers = [whole_run(job), whole_run(isolated)]
            timers += [_plain_loop(job, steps // 8)] * (measure == "trajectory" and integrator == "leapfrog")
            times = np.array([[timer() for timer in timers] for _ in range(1 + ROUNDS)])[1:]
            ratios = [
                np.median(times[:, 0] / times[:, 1]),
                *(np.median(x / times[:, 0]) for x in times.T[2:]),
            ]
            cells = [f"{1e6 * np.median(times[:, 0]):.3g}", *(f"{x:.1f}" for x in ratios), ""][:3]
            yield [title, network.name, integrator, *cells]

    pair = {"damping": 1, "temperature": 0.1, "observe": "voltage", "t_final": 2e4, **LEAPFROG}
    jobs = [
        Job.of(Network.lattice([2]), "trajectory", bias=[x, -x], state=np.zeros((2, 2)), **pair)
        for x in np.linspace(1, 2, 32)
    ]
    timers = [
        lambda: seconds(lambda: run_side_by_side(jobs)) / (32 * jobs[0].n_steps),
        whole_run(jobs[0]),
        _plain_loop(jobs[0], 10**6),
    ]
    together, alone, plain = np.median([[timer() for timer in timers] for _ in range(1 + ROUNDS)][1:], axis=0)
    for title, time in ("One bias", alone), ("Each of 32 side by side", together):
        yield [title, "lattice:2", "leapfrog", f"{1e6 * time:.3g}", "", f"{plain / time:.1f}"]


def steps() -> Rows:
    """What the default step gives, against a quarter of it."""
    yield ["Quantity", "Setting", "dt", "Value", "Shift, %", "Standard error, %"]
    pair, chain, ends = Network.lattice([2]), Network.lattice([8]), np.isin(np.arange(8), [0, 7])
    across, cases = np.array([1, -1]), list[tuple[str, str, Network, dict[str, Any]]]()
    for friction in 0.02, 0.5, 20:
        driven = {"junction_damping": friction, "bias": 1.2 * across, "t_final": 2e4}
        cases += [("voltage", f"junction, γ = {friction}", pair, driven)]
    for friction in 0.05, 1, 10:
        baths = {
            "damping": friction * ends,
            "temperature": np.linspace(1.5, 0.5, 8),
            "t_final": 2e6 / max(friction, 2),
        }
        cases += [("heat_current", f"chain, Γ = {friction}", chain, baths)]
    for option, friction in ("damping", 0.01), ("damping", 3), ("junction_damping", 0.3):
        bath = {option: friction, "temperature": 1, "n_exponents": 1, "t_final": 2e4 if friction > 1 else 8e4}
        cases += [
            (
                "Λ₁",
                f"chain, {'Γ' if option == 'damping' else 'γ'} = {friction}",
                chain,
                bath | {"onsite": "pinned"},
            )
        ]
    for quantity, words, network, options in cases:
        if quantity == "Λ₁":
            job = Job.of(network, "batch", seeds=8, **options)
            rates = [run(x).exponents[:, 0] for x in (job, replace(job, dt=job.dt / 4))]
            found = [(x.mean(), x.std(ddof=1) / len(x) ** 0.5) for x in rates]
        else:
            job = Job.of(network, "trajectory", observe=quantity, **options)
            found = [
                (getattr(x, quantity), getattr(x, f"{quantity}_err"))
                for x in map(run, (job, replace(job, dt=job.dt / 4)))
            ]
        (coarse, first), (fine, second) = found
        shift, error = 100 * (coarse / fine - 1), 100 * np.hypot(first, second) / abs(fine)
        yield [
            quantity.replace("_", " "),
            words,
            f"{job.dt:g}",
            f"{coarse:.4g}",
            f"{shift:+.1f}",
            f"{error:.1f}",
        ]
