"""Large networks on one core."""

import numpy as np

from josephson.studies.paper_runs import DT
from kernels import Job, Network

from .engine import ROUNDS, Rows, whole_run


def large() -> Rows:
    """Whole runs at the paper's step. Each time is the median over the rounds."""
    yield ["Case", "log₁₀(E_J/h)", "t", "Seconds"]
    families = {Network.ring: (10**4, 10**5), Network.square: (100, 316), Network.cube: (22, 46)}
    jobs = [
        Job(build(size), -1.0, time, n_exponents=1)
        for build, sizes in families.items()
        for size, time in zip(sizes, (3000, 500), strict=True)
    ]
    jobs += [
        Job(Network.lattice([6] * 3, periodic=True), -1.0, 4000, DT),
        Job(Network.lattice([10] * 3, periodic=True), -1.0, 100, DT),
        Job(Network.ring(1000), 0.0, 500),
        Job(Network.ring(50_000), -1.0, 2000, n_exponents=32),
        Job(Network.square(128), -1.0, 2000, n_exponents=48),
        Job(Network.cube(24), -1.0, 2000, n_exponents=48),
    ]
    for job in jobs:
        k, timer = job.n_vectors, whole_run(job)
        work = ", Λ₁ alone" if k == 1 else f", {k} exponents" * (k < job.network.n_sites)
        time = np.median([timer() for _ in range(ROUNDS)]) * job.n_steps
        yield [job.network.name + work, f"{job.log_ratio:g}", f"{job.t_final:g}", f"{time:.3g}"]
