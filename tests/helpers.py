"""Set-up that several test files share."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from kernels import Network, Simulation

ROOT = Path(__file__).parents[1]


def irregular(n_sites, extra_bonds, seed=0):
    """A random tree with extra bonds and uneven weights."""
    rng = np.random.default_rng(seed)
    bonds = {(int(rng.integers(site)), site) for site in range(1, n_sites)}
    bonds |= {tuple(sorted(rng.choice(n_sites, 2, replace=False).tolist())) for _ in range(extra_bonds)}
    return Network.from_edges(sorted(bonds), rng.uniform(0.3, 1.5, len(bonds)), name=f"irregular:{n_sites}")


def run(job, state=None):
    simulation = Simulation(job, state)
    simulation.advance()
    return simulation.spectrum()


def assert_identical(first, second):
    """Two spectra agree bit for bit."""
    for name in [field.name for field in fields(first) if field.name != "job"] + ["exponents"]:
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), err_msg=name)
