"""What a trajectory costs beside Λ₁ alone."""

from collections.abc import Callable
from functools import partial

import numpy as np

from josephson.studies.paper_runs import DT
from kernels import Network, lyapunov_spectrum, trajectory

from .engine import ROUNDS, Rows
from .rivals import seconds

T_FINAL = 2e4


def trajectories() -> Rows:
    """Whole calls on 1,024 sites at log ratio −1, in turns: how many times as fast as Λ₁ each is."""
    choices = {
        "With C(t)": (10, "memory"),
        "C(t), interval 1": (1, "memory"),
        "C(t) and spread": (10, "memory,spread"),
        "Energy spread": (10, "energy_spread"),
    }
    yield ["Network", "µs a step, with C(t)", *choices]
    for network in Network.ring(1024), Network.square(32), Network.lattice((8, 8, 16)):
        calls: list[Callable[[], object]] = [
            partial(lyapunov_spectrum, network, -1.0, T_FINAL, DT, n_exponents=1)
        ]
        calls += [partial(trajectory, network, -1.0, T_FINAL, *choice, dt=DT) for choice in choices.values()]
        rounds = np.array([[seconds(call) for call in calls] for _ in range(ROUNDS + 1)])[
            1:
        ]  # the first compiles
        step = np.median(rounds[:, 1]) / (T_FINAL / DT)
        yield [
            network.name,
            f"{step * 1e6:.1f}",
            *(f"{x:.2f}" for x in np.median(rounds[:, :1] / rounds[:, 1:], axis=0)),
        ]
