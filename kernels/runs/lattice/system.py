"""The `System` of a network: its Hamiltonian, its energy, its start and its step."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fast.motion import Place, stepper_for
from ...machine.simd import Floats
from ...model import starts
from ...model.hamiltonian import Hamiltonian
from ...model.integrators import PAPER_INTEGRATOR
from ...model.many_starts import Starts
from ...model.placement import on_bonds, on_sites, placed_parameters, state_array
from ...model.potentials.potential import NAMES
from ...model.potentials.varied import label_with, names_in, resolved
from ...model.reach import HOT, RARELY, check_reach
from ...model.steps import cheapest_step, fastest_rate, takes_papers_step
from ..arguments import AUTO
from ..measurement import Measurement, Motion, Need
from ..on_network import OnNetwork
from ..options import put
from ..result import POWERS_OF_TIME, Field
from ..system import Engine, Orbits
from ..units import DEFAULT_LOG_RATIO, log_ratio_of, tidy_log_ratio
from . import engines, guards, sizing
from .orbits import LatticeOrbits
from .stepping import Stepping

PAPER_STEP = 0.2

QUANTITIES = {"rate": "1/time", "frequency": "1/time"}


class Lattice(OnNetwork):
    """Oscillators on the sites of `job.network`, joined by its bonds."""

    coordinates = {
        "q": Field(("site",), "radians", "phase"),
        "p": Field(("site",), "momentum", "momentum"),
    }
    drifts: tuple[str, ...] = ("energy_drift", "momentum_drift")

    # While the job is made

    def place_values(self) -> None:
        job = self.job
        if isinstance(job.parameters, Mapping):
            put(job, parameters=placed_parameters(job.network, job.parameters, names_in(job.onsite)))
        for name in "temperature", "damping", "junction_damping", "bias", "drive":
            if (values := getattr(job, name)) is not None and not isinstance(values, Real):
                place = on_bonds if name == "junction_damping" else on_sites
                put(job, **{name: place(job.network, name, values)})
        put(job, network=job.network.in_own_order())

    def settle(self) -> None:
        self._name_potentials()
        self._check_start()
        self._settle_energy()
        put(self.job, one_well=self.job.one_well and self._has_other_wells)

    def _name_potentials(self) -> None:
        job = self.job
        values, formulas = job.parameters or {}, ["potential", "onsite"][: 1 + (job.onsite is not None)]
        put(job, **{name: label_with(name, getattr(job, name), values) for name in formulas})
        texts = [NAMES.get(getattr(job, name), getattr(job, name)) for name in formulas]
        if unused := sorted(values.keys() - set().union(*map(names_in, texts))):
            raise ValueError(
                f"the parameter {unused[0]} is in neither potential nor onsite: use it, or leave it out"
            )

    def _check_start(self) -> None:
        job, n = self.job, self.n_sites
        own = [name for name in ("initial", "state", "states") if getattr(job, name) is not None]
        if len(ways := own + [f"start = {job.start!r}"] * (job.start != "chi")) > 1:
            raise ValueError(f"{ways[0]} and {ways[1]} both say where to begin: give just one")
        put(job, **{name: self._checked(name) for name in own})
        few = (job.n_exponents or n) < n
        put(job, local_frame=job.local_frame and few and job.start == "chi" and not job.has_own_energy)

    def _checked(self, name: str) -> Any:
        """The pair (q, p), or for `states` the array [q or p, run, site], whose values are checked later."""
        many, n = name == "states", self.n_sites
        allowed = f"{name} must be a pair (q, p) of real arrays [{'run, ' * many}site], with {n} sites"
        state = state_array(self.job.network, name, getattr(self.job, name), allowed)
        if state.ndim != 2 + many or (len(state), state.shape[-1]) != (2, n) or not state.size:
            raise ValueError(f"{allowed}, but together they have the shape {state.shape}")
        if not (many or np.isfinite(state).all()):
            raise ValueError(f"{allowed}, all of them finite")
        return state if many else tuple(state)

    def _settle_energy(self) -> None:
        job = self.job
        asked = None if job.log_ratio is None else tidy_log_ratio(job.log_ratio)
        if not job.has_own_energy:
            implied = None if job.given_energy is None else log_ratio_of(job.given_energy)
            if implied is not None and asked in (None, implied):
                energy = float(job.given_energy or 0)
                put(job, log_ratio=implied, given_energy=energy, units=job.units or "coupling")
            else:
                put(job, log_ratio=DEFAULT_LOG_RATIO if asked is None else asked, given_energy=None)
            return

        name = "state" if job.states is None else "states"
        if job.units == "paper":
            raise ValueError(f"the momenta of {name} are at E_J = 1, so units cannot be 'paper'")
        put(job, units="coupling")
        energy, given = float(self.energy_densities.max()), job.given_energy
        log_ratio = round(-math.log10(energy), 12) + 0.0
        copied = given and asked == round(-math.log10(given), 12)  # from another job
        if not copied and any(
            abs(x - log_ratio) > 1e-9 for x in (asked, given and log_ratio_of(given)) if x is not None
        ):
            raise ValueError(
                f"the energy density follows from {name}, and is {energy:.6g}, so give no log_ratio or "
                "energy_density. To have the momenta of a state scaled to another, give it as initial"
            )
        put(job, given_energy=energy, log_ratio=log_ratio)

    def settle_step(self) -> None:
        job, model = self.job, self.hamiltonian  # which checks the parameters
        if job.initial is not None or (
            job.start == "chi"
            and job.log_ratio is not None
            and not model.rotors
            and "offsets" not in model.terms
        ):
            self.start()  # refuses a state that cannot have this energy density
        if job.measure == "batch":  # the guard would mark every run, where a single one is refused
            check_reach(model, self._hottest(RARELY))
        if job.dt is None and job.integrator in (None, PAPER_INTEGRATOR) and self._takes_papers_step():
            put(job, dt=PAPER_STEP / job.time_scale)
        if job.dt in (None, AUTO):
            self.take_step(*self._automatic_step())
        put(job, integrator=job.integrator or PAPER_INTEGRATOR)

    def _takes_papers_step(self) -> bool:
        unit = self.job.time_scale**2  # of energy, in the paper's units
        model = self.hamiltonian if unit == 1 else replace(self.hamiltonian, coupling=1 / unit)
        return self.job.states is None and takes_papers_step(model, round(self.hot_energy_density / unit, 12))

    def _automatic_step(self) -> tuple[float, str]:
        job = self.job
        if job.initial is None and not job.has_own_energy:
            return cheapest_step(self.hamiltonian, self.hot_energy_density, job.integrator)
        # A start of the user's may be hot in one place and cold in another, and so may their batch.
        energies = {self.hot_energy_density, float(self.energy_densities.min())}
        return min(
            cheapest_step(self.hamiltonian, each, job.integrator or "blanes-moan") for each in energies
        )

    # What it is

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        job = self.job
        network, values = job.network, job.parameters or {}
        if any(np.ndim(values[name]) for name in names_in(job.potential) & values.keys()):
            network = network.listed("a parameter for each bond")
        n_links = len(network.links if network.walls else network.bonds)  # without walls, that is quicker
        bond, bonds = resolved("potential", job.potential, values, n_links, "bonds")
        site, sites = (
            resolved("onsite", job.onsite, values, network.n_sites, "sites") if job.onsite else (None, None)
        )
        return Hamiltonian(network, job.coupling, bond, site, (bonds, sites))

    @property
    def dimension(self) -> int:
        return 2 * self.n_sites

    @property
    def n_leading(self) -> int:
        return self.n_sites

    @property
    def n_sites(self) -> int:
        return self.job.network.n_sites

    @property
    def has_paper_units(self) -> bool:  # type: ignore[override]
        return not self.job.has_own_energy

    @cached_property
    def common_motion(self) -> Floats:
        """The momenta of the network as a whole, which it keeps. Every start but a `state` has none."""
        p = np.zeros(self.n_sites) if self.job.state is None else self.job.state[1]
        return p - self.hamiltonian.centred(p)

    @property
    def n_zeros(self) -> int:  # type: ignore[override]
        return self.hamiltonian.n_zeros

    @cached_property
    def energy_densities(self) -> Floats:
        """The energy per site of each run, in the job's units."""
        job = self.job
        if job.states is None:
            own = job.state is not None and starts.energy_per_site(self.hamiltonian, *job.state)
            return np.broadcast_to(own or job.energy_density, job.n_runs)
        with np.errstate(all="ignore"):
            energies = self.hamiltonian.energy(*job.states) / self.n_sites
        if (
            bad := ~(np.isfinite(job.states).all(axis=(0, 2)) & np.isfinite(energies) & (energies > 0))
        ).any():
            raise ValueError(
                f"states must be finite and have an energy above 0, but that of run {bad.argmax()} is "
                f"{energies[bad.argmax()]:.3g}: leave it out, or add a constant to the formula"
            )
        return energies

    @property
    def hot_energy_density(self) -> float:
        """The highest energy per site, or more if your own start holds its energy in a few sites."""
        return self._hottest(HOT)

    def _hottest(self, times_the_mean: float) -> float:
        job = self.job
        if job.initial is None and not job.has_own_energy:
            return job.energy_density
        start = job.initial_state() if job.states is None else job.states
        return max(job.energy_density, self.hamiltonian.hottest(*start) / times_the_mean)

    @property
    def random_frame(self) -> bool:
        """Whether the options ask for random tangent vectors at the start, in place of the paper's."""
        job = self.job
        few = (job.n_exponents or self.n_sites) < self.n_sites and not job.local_frame
        return job.n_exponents is not None and (few or not job.start.startswith("chi"))

    @cached_property
    def _has_other_wells(self) -> bool:
        return self.job.start == "thermal" and starts.needs_annealing(
            self.hamiltonian, self.job.energy_density
        )

    @property
    def _draws(self) -> dict[str, bool]:
        """How the start is drawn, where that differs from an earlier format."""
        marks = {
            "random_frame": self.random_frame,
            "annealed": self._has_other_wells and not self.job.one_well,
        }
        return {name: True for name in marks if marks[name]}

    def settings(self) -> tuple[dict[str, Any], bytes, dict[str, Floats]]:
        values, *others = super().settings()
        return values | {"chi_degrees": starts.chi_degrees(self.job.network)} | self._draws, *others  # type: ignore[return-value]

    def oldest_format(self) -> int:
        if "annealed" in self._draws:
            return 4
        return max(super().oldest_format(), 3 if self.job.start == "uncoupled" else 1 + self.random_frame)

    def arrays(self) -> dict[str, Any]:
        return super().arrays() | self._draws

    def about(self) -> dict[str, Any]:
        job = self.job
        about = super().about() | {"units": job.units or "paper"}
        if job.states is not None:  # they have energies of their own
            return about | {"log_ratio": None, "start": None}
        return about | {"energy_density": job.unit_energy_density}

    def unit(self, quantity: str) -> str:
        if quantity != "rate" and quantity not in POWERS_OF_TIME:
            return quantity
        at_unit_coupling = self.job.units == "coupling" or (quantity != "rate" and self.job.coupling == 1)
        return f"{QUANTITIES.get(quantity, quantity)}, where {'E_J' if at_unit_coupling else 'h'} = 1"

    def file_stem(self) -> str:
        return f"n{self.n_sites}_" + (f"r{self.job.log_ratio:+g}" if self.job.states is None else "states")

    # How it moves

    def motion(self, measurement: Measurement) -> type[Motion]:
        return measurement.motion if measurement.n_vectors else Stepping

    def drawn(self, seed: int) -> tuple[Floats, ...]:
        job = self.job
        if job.one_well and self._has_other_wells:
            raise ValueError("an earlier release drew this start from one well, which is not the equilibrium")
        return starts.initial_state(self.hamiltonian, job.energy_density, job.start, seed, job.initial)

    def first_frame(self) -> Floats:
        """The first columns of the paper's M(0) = diag(I, reversed I), with the rows (δp, δq).

        Each of those starts on one site. A few of them may never reach the chaos, and on a disconnected
        network none leaves its piece. So then, and with a thermal start, I becomes a seeded random rotation.
        """
        job = self.job
        random = self.random_frame or job.network.n_components > 1
        return starts.initial_frame(self.n_sites, job.n_vectors, job.seed if random else None)

    def engine(self, threads: int) -> Engine:
        return engines.for_one_orbit(self.job, threads)

    def stepper(self, others: Sequence[Any] = ()) -> tuple[Any, Place]:
        """For the orbit alone, and for those of any `others` with the same `lanes`."""
        return stepper_for(self.hamiltonian, self.job.integrator, self.job.dt, self.job.engine)

    def growth_limit(self, watches: int) -> float:
        return sizing.growth_limit(self.job, watches)

    @cached_property
    def _guard(self) -> guards.Guard:
        return guards.Guard(self.job)

    def invariants(self, *coordinates: Floats) -> Floats:
        return self._guard.energies(*coordinates)

    def guard(self, invariants: Floats, coordinates: tuple[Floats, ...], time: float) -> Floats:
        q, p = coordinates
        return self._guard.drifts(invariants, q, p, time)

    def resolving_interval(self) -> float:
        return 0.5 / fastest_rate(self.hamiltonian, self.hot_energy_density)

    def warn_of_step(self, chaotic: bool, name: str) -> None:
        guards.warn_of_step(
            self.job, self.hot_energy_density if self.job.states is not None else None, chaotic, name
        )

    # How many orbits move at once

    @cached_property
    def many_starts(self) -> Starts:
        return Starts(self.hamiltonian, self.job.energy_density, self.job.start)

    def starts(self, runs: slice) -> tuple[Floats, ...]:
        if self.job.states is not None:
            return super().starts(runs)
        return tuple(np.array(x, order="C") for x in self.many_starts.states(self.job.seeds[runs].tolist()))

    def orbits(self) -> Orbits:
        return LatticeOrbits(self.job)

    def mark_starts(self, *coordinates: Floats) -> tuple[Floats, NDArray[np.int64]]:
        return self._guard.mark_starts(*coordinates)

    def mark(self, invariants: Floats, *coordinates: Floats) -> tuple[Floats, NDArray[np.int64]]:
        return self._guard.mark(invariants, *coordinates)

    # What it takes

    def memory(self, threads: int) -> Need:
        return sizing.memory(self.job, threads)

    def cpu_seconds(self) -> float:
        return sizing.cpu_seconds(self.job)

    def useful_threads(self) -> int:
        return sizing.useful_threads(self.job)
