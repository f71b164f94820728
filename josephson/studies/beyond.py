"""The runs of the notebooks `other_lattices`, `open_array` and `own_system`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kernels import Job, Network

from ..networks import as_network
from .arrays import DECIMALS
from .paper_runs import Scale
from .parts import SIZES, Size


class Way(NamedTuple):
    """A way to an integrable limit: what changes, and the length of a run at each of its values."""

    model: str
    changing: str
    times: dict[float, float]
    fixed: dict[str, Any]
    seeds: int = 3


_TO_WEAK = {1.0: 2e4, 0.3: 5e4, 0.1: 2e5, 0.03: 6e5, 0.01: 2e6}
WAYS = {
    "circuit, θ → 0": Way(
        "unitary-circuit", "theta", {0.3: 2e4, 0.1: 5e4, 0.03: 2e5, 0.01: 6e5, 0.003: 2e6}, {"g": 1}, 8
    ),
    "circuit, g → 0": Way("unitary-circuit", "g", _TO_WEAK, {"theta": 1}),
    "circuit with random e, θ = 1": Way("unitary-circuit", "g", _TO_WEAK, {"theta": 1}),
    "circuit with random e, θ = 0.3": Way("unitary-circuit", "g", _TO_WEAK, {"theta": 0.3}, 8),
    "DNLS, g → ∞": Way("dnls", "g", {3.0: 1e4, 10.0: 3e3, 30.0: 1e3, 100.0: 500.0}, {}, 8),
    "DNLS, g → 0": Way("dnls", "g", {1.0: 1e4, 0.3: 3e4, 0.1: 1e5, 0.03: 3e5}, {}),
    "spins, T → 0": Way("heisenberg", "temperature", {1.0: 5e3, 0.3: 2e4, 0.1: 6e4, 0.03: 2e5}, {}),
}


@dataclass(frozen=True)
class _Sized(Scale):
    @property
    def size(self) -> Size:
        return SIZES[self.name]

    @classmethod
    def at_each_scale(cls) -> dict[str, Any]:
        return {
            name: cls(name, (), (), (min(3, x.most_seeds),) * 3, (x.time,) * 3) for name, x in SIZES.items()
        }


@dataclass(frozen=True)
class OtherLattices(_Sized):
    def spectra(self, title: str) -> dict[float, Job]:
        """A batch of whole spectra at each value. Random phases e are uniform, and the same for all."""
        way, sizes = WAYS[title], self.size.pick((64, 32), (32, 16), (8, 8))
        ring, jobs = Network.ring(sizes[way.model != "unitary-circuit"]), {}
        phases = np.random.default_rng(0).uniform(-np.pi, np.pi, ring.n_sites).round(DECIMALS)
        for value, time in way.times.items():
            parameters = way.fixed | {way.changing: value} | ({"e": phases} if "random" in title else {})
            options = {"temperature": parameters.pop("temperature", None), "parameters": parameters}
            length = max(time * self.size.time, 10)
            jobs[value] = Job.of(
                ring,
                "batch",
                model=way.model,
                seeds=min(way.seeds, self.size.most_seeds),
                t_final=length,
                **options,
            )
        return jobs

    def light_cone(self) -> Job:
        n, time, starts = self.size.pick((800, 200, 800), (400, 100, 50), (80, 20, 4))
        return Job.of(
            Network.ring(n),
            "light_cone",
            model="heisenberg",
            t_final=time,
            interval=time / 25,
            n_starts=starts,
        )

    def jobs(self) -> list[Job]:
        return [self.light_cone(), *(job for title in WAYS for job in self.spectra(title).values())]


FREQUENCY, RESISTANCE = 0.2, 1 / 3
"""Of the drive, and of each junction of the array that it drives."""

LIMITS = {"weak": (100.0, 4e4, (1e-4, 1e-3, 1e-2, 1e-1)), "strong": (0.04, 3e5, (1e-5, 1e-4, 1e-3, 1e-2))}
"""For each coupling: the temperature, the length of a run, and the dampings."""


@dataclass(frozen=True)
class OpenArray(_Sized):
    def _time(self, time: float, least: float = 100) -> float:
        return max(time * self.size.time, least)

    def hysteresis(self, running: bool) -> dict[float, Job]:
        """One underdamped junction at each current, from rest or from a running state."""
        options = {"junction_damping": 0.15, "observe": "voltage", "t_final": self._time(4e3)}
        momenta, jobs = [4 * running, -4 * running], dict[float, Job]()
        for current in np.linspace(0, 1.2, self.size.pick(25, 13, 3)).round(DECIMALS):
            # From rest means at the minimum of the tilted washboard, to which a slow ramp would have led.
            tilt = np.arcsin(min(current, 1)).round(DECIMALS)
            start = [[tilt, 0], momenta]
            jobs[current] = Job.of(
                Network.lattice([2]), "trajectory", bias=[current, -current], state=start, **options
            )
        return jobs

    def shapiro(self, flux: float) -> dict[float, Job]:
        """A square array. Both currents enter at each site of its first row, and leave at its last."""
        side = self.size.pick(8, 6, 2)
        array, rows = as_network(f"square:{side}", flux=flux or None), np.arange(side**2) // side
        ends = 1.0 * (rows == 0) - (rows == side - 1)
        options = {"junction_damping": 1 / RESISTANCE, "drive": 0.8 * ends, "drive_frequency": FREQUENCY}
        options |= {"observe": "voltage", "t_final": self._time(4e3), "state": np.zeros((2, side**2))}
        currents = np.linspace(0, 1.6, self.size.pick(41, 21, 3)).round(DECIMALS)
        return {x: Job.of(array, "trajectory", bias=(x * ends).round(DECIMALS), **options) for x in currents}

    def conduction(self) -> dict[float, tuple[Job, Job]]:
        """At each temperature, a chain between baths 20% above and below it, and an isolated ring."""
        n, jobs = self.size.pick(128, 64, 8), {}
        for heat in self.size.pick((0.3, 0.4, 0.5, 0.7, 1.0), (0.4, 0.7), (0.5, 1.0)):
            baths = np.linspace(1.2 * heat, 0.8 * heat, n).round(DECIMALS)
            ends = {"temperature": baths, "damping": np.isin(np.arange(n), [0, n - 1]) * 0.5}
            watched = {"observe": "heat_current,temperature_profile", "t_final": self._time(4e6), **ends}
            ring = {
                "temperature": heat,
                "observe": "current_correlation,temperature_profile",
                "t_final": self._time(1e6),
            }
            jobs[heat] = (
                Job.of(Network.lattice([n]), "trajectory", **watched),
                Job.of(Network.ring(2 * n), "trajectory", **ring),
            )
        return jobs

    def damped(self, limit: str) -> dict[float, Job]:
        """Whole spectra of a torus, isolated and in baths at the temperature of its start."""
        torus, (heat, time, dampings) = (
            as_network(self.size.pick("torus:6x6", "torus:4x4", "torus:3x3")),
            LIMITS[limit],
        )
        options = {"temperature": heat, "seeds": self.seeds[0], "t_final": self._time(time, 20)}
        return {x: Job.of(torus, "batch", damping=x, **options) for x in (0.0, *dampings)}

    def jobs(self) -> list[Job]:
        groups = [
            *map(self.hysteresis, (False, True)),
            *map(self.shapiro, (0, 0.5)),
            *map(self.damped, LIMITS),
        ]
        return [job for jobs in groups for job in jobs.values()] + [
            x for pair in self.conduction().values() for x in pair
        ]


@dataclass(frozen=True)
class OwnSystem(_Sized):
    def jobs(self) -> list[Job]:
        """None that a campaign could make, as their functions are in the notebook."""
        return []


BEYOND_ROTORS = {
    "other_lattices": OtherLattices.at_each_scale(),
    "open_array": OpenArray.at_each_scale(),
    "own_system": OwnSystem.at_each_scale(),
}
