"""Benchmarks of a single run on one core. Each yields the rows of a Markdown table, header first."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numpy as np

from kernels import Job, Network, Simulation

from . import rivals
from .rivals import Timer, seconds

Rows = Iterator[list[str]]
ROUNDS = 3


def whole_run(job: Job) -> Timer:
    Simulation(job)  # compiles, or loads the machine code
    return lambda: seconds(lambda: Simulation(job).advance()) / job.n_steps


def times_faster(ratio: float) -> str:
    """A rival that is missing has the time 0."""
    return f"{ratio:.0f}" if ratio else "not installed"


def speed() -> Rows:
    """Whole runs beside four yardsticks, timed in turns. Each ratio is the median over the rounds."""
    yield [
        "Network",
        "log₁₀(E_J/h)",
        "µs a step",
        "× pynamicalsys",
        "× lyapax",
        "× paper's protocol",
        "Of DGEMM",
    ]
    for network in (Network.ring(140), Network.square(12), Network.cube(5)):
        for log_ratio in (-2.2, 0.0, 2.2):
            job = Job(network, log_ratio, t_final=2e4)
            timers = (
                whole_run(job),
                rivals.pynamicalsys(job),
                rivals.lyapax(job),
                rivals.papers_protocol(job),
                rivals.dgemm(job),
            )
            rounds = np.array([[timer() if timer else 0.0 for timer in timers] for _ in range(ROUNDS)])
            *libraries, paper, product = np.median(rounds[:, 1:] / rounds[:, :1], axis=0)
            ratios = [*map(times_faster, libraries), f"{paper:.0f}", f"{product:.0%}"]
            yield [network.name, f"{log_ratio:g}", f"{np.median(rounds[:, 0]) * 1e6:.1f}", *ratios]


def largest() -> Rows:
    """Λ₁ of a single orbit at log ratio −1, beside lyapax, timed in turns."""
    yield ["Network", "µs a step", "× lyapax"]
    for network in (Network.ring(140), Network.square(12), Network.ring(10_000), Network.square(100)):
        job = Job(network, -1.0, t_final=1e7 / network.n_sites, n_exponents=1)
        timers = whole_run(job), rivals.lyapax(job, n_steps=200 * (1 + 3000 // network.n_sites))
        ours, theirs = np.transpose([[timer() if timer else 0.0 for timer in timers] for _ in range(ROUNDS)])
        yield [network.name, f"{np.median(ours) * 1e6:.2f}", times_faster(np.median(theirs / ours))]


def scaling() -> Rows:
    """Cost against size, for all N exponents."""
    yield ["Network", "N", "µs a step at −2.2", "ns / N² at −2.2", "µs a step at 0", "ns a step / N²"]
    families = {Network.ring: (100, 300, 1000), Network.square: (10, 18, 32), Network.cube: (5, 7, 10)}
    for network in (build(size) for build, sizes in families.items() for size in sizes):
        n, row = network.n_sites, []
        for log_ratio in (-2.2, 0.0):
            cost = whole_run(Job(network, log_ratio, t_final=1e4 if n < 500 else 1e3))()
            row += [f"{cost * 1e6:,.1f}", f"{cost * 1e9 / n**2:.2f}"]
        yield [network.name, str(n), *row]


def footprint() -> Rows:
    """Time and peak memory of a new Python process, from start to exit."""
    yield ["New process", "Seconds", "Peak MB"]
    cases = {
        "First start: compiles (square:12, t = 1)": "Network.square(12), t_final=1",
        "Second start": "Network.square(12), t_final=1",
        "A new size (square:17, t = 1)": "Network.square(17), t_final=1",
        "ring:100000, k = 1, t = 10³, with compilation": "Network.ring(10**5), t_final=1e3, n_exponents=1",
        "square:100, k = 200, t = 100, with compilation": (
            "Network.square(100), t_final=100, n_exponents=200"
        ),
        "lattice:40x50, all N, t = 20": "Network.lattice((40, 50)), 0.0, t_final=20, dt=0.2",
    }
    with tempfile.TemporaryDirectory() as cache:
        for label, arguments in cases.items():
            elapsed, peak = _new_process(arguments, cache)
            yield [label, f"{elapsed:.1f}", f"{peak / 1e6:.0f}"]


def _new_process(arguments: str, cache: str) -> tuple[float, float]:
    # A child inherits its parent's peak, so the measured process is a grandchild, under a small launcher.
    run = f"from kernels import *; lyapunov_spectrum({arguments})"
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run([sys.executable, '-c', sys.argv[1]], check=True); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    elapsed, peak = subprocess.check_output([sys.executable, "-c", launcher, run], env=environment).split()
    return float(elapsed), float(peak) * (1 if sys.platform == "darwin" else 1024)
