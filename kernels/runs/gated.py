"""The `System` of a model of gates on a network."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..fast.gates import FEW, GateEngine
from ..machine.simd import Floats, round_up
from ..model.gates import starts
from ..model.gates.built_in import as_model
from ..model.gates.circuit import Circuit
from ..model.gates.model import Model
from ..model.geometry import find_lattice
from ..model.placement import placed_parameters, state_array
from ..model.steps import round_step
from .arguments import AUTO, OPTIONS
from .diagnostics import UnstableStepError
from .lattice.open import TERMS
from .lattice.sizing import growth_limit
from .measurement import Measurement, Motion, Need
from .measurements.frames import Steps
from .on_network import OnNetwork
from .options import put
from .result import Field
from .system import Engine

OF_OSCILLATORS = ("log_ratio", "given_energy", "units", "engine", "initial", "start", "potential", "onsite")

RESERVED = ("step", "frame", "orbit", "key", "times", "time", "bonds", "weights", "vectors", "exponents")
"""Files and results use these, besides the names of the options."""

ANGLES = {"leapfrog": 0.2, "mclachlan-atela": 0.4, "blanes-moan": 1.5}
"""The default step, times `Circuit.fastest_rate`. `benchmarks/gates.py` tests the last."""

DRIFT_LIMIT = 0.03
"""A run stops when a conserved quantity has moved by this share of the spread of its terms."""


class GatedLattice(OnNetwork):
    """Its times and rates are those of the model's own equations."""

    @cached_property
    def model(self) -> Model:
        return as_model("model", self.job.model)

    @cached_property
    def circuit(self) -> Circuit:
        given = self.job.parameters or {}
        return Circuit(self.model, self.job.network, {**self.model.parameters, **given})

    @cached_property
    def coordinates(self) -> dict[str, Field]:  # type: ignore[override]
        dims = ("site", "component")[: 1 + len(self.model.shape)]
        return {name: Field(dims, "1", f"{name} of each site") for name in self.model.variables}

    @property
    def drifts(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(f"{name}_drift" for name in self.model.conserved)

    @property
    def dtype(self) -> type:  # type: ignore[override]
        return complex if self.model.is_complex else float

    @property
    def n_zeros(self) -> int:  # type: ignore[override]
        return self.model.n_zeros

    # While the job is made

    def place_values(self) -> None:
        job = self.job
        if isinstance(job.parameters, Mapping):
            put(job, parameters=placed_parameters(job.network, job.parameters, self.model.names_on(1)))
        put(job, network=job.network.in_own_order())

    def settle(self) -> None:
        job, model = self.job, self.model
        for name in *OF_OSCILLATORS, *TERMS, "drive_frequency":
            if OPTIONS[name].is_set(getattr(job, name)):
                raise TypeError(
                    f"{OPTIONS[name].keyword or name} is an option of rotors and other oscillators, and "
                    f"means nothing for {model}. Its parameters are {', '.join(model.parameters) or 'none'}"
                )
        if taken := model.variables.keys() & {*OPTIONS, *RESERVED}:
            raise ValueError(f"{taken.pop()} means something else in a run: give the variable another name")
        self._check_network()
        self._settle_parameters()
        for name in "state", "states":
            if (given := getattr(job, name)) is not None:
                put(job, **{name: self._checked(name, given)})
        if job.temperature is not None:
            if job.has_own_energy or np.ndim(job.temperature) or not job.temperature:
                raise ValueError(
                    f"the temperature of {model} is one number above 0, and draws the start: give no state"
                )
            starts.sweeps_at(self.circuit, job.temperature)
        put(job, local_frame=False, one_well=False)
        self.circuit.check_volume(self._examples[0])

    def _check_network(self) -> None:
        network, model = self.job.network, self.model
        if network.additions().keys() - {"mean_field"}:
            raise ValueError(f"walls, masses, capacitance, offsets and flux mean nothing for {model}")
        weights = self.job.network.listed(f"the model {model}").weights
        if (weights != 1).any() and not any("w" in gate.arguments for gate in model.gates):
            raise ValueError(f"{model} makes no use of weights: give a parameter for each bond instead")
        n = network.n_sites
        if model.even_ring and (n % 2 or find_lattice(n, network.bonds) != ((n,), True)):
            raise ValueError(f"{model} needs a ring with an even number of sites, and {network.name} is none")

    def _settle_parameters(self) -> None:
        """Those at their defaults are left out, so that they enter no key."""
        model, given = self.model, self.job.parameters or {}
        known = f"the parameters of {model} are {', '.join(model.parameters) or 'none'}"
        if unknown := sorted(given.keys() - model.parameters.keys()):
            raise ValueError(f"{known}, and {unknown[0]} is none of them")
        if lacking := [name for name, x in model.parameters.items() if x is None and name not in given]:
            raise ValueError(f"{known}: give {' and '.join(lacking)}, as in parameters={{{lacking[0]!r}: 1}}")
        own = {name: x for name, x in given.items() if np.ndim(x) or x != model.parameters[name]}
        put(self.job, parameters=own or None)

    def _checked(self, name: str, given: Any) -> Any:
        """The array [variable, site] or [variable, run, site], with any components last."""
        model, many = self.model, name == "states"
        shape, names = (self.job.network.n_sites, *model.shape), ", ".join(model.variables)
        axes = ", ".join(["run"] * many + [*map(str, shape)])
        form = f"a tuple ({names}) of arrays" if len(model.variables) > 1 else f"an array {names}"
        allowed = (
            f"{name} of {model} must be {form}[{axes}] of {'complex' if model.is_complex else 'real'} numbers"
        )
        state = state_array(self.job.network, name, given, allowed, self.dtype, -len(shape))
        whole = state[None] if state.ndim == many + len(shape) else state
        if (len(whole) if whole.ndim else 0, *whole.shape[1 + many :]) != (len(model.variables), *shape):
            raise ValueError(f"{allowed}, but has the shape {state.shape}")
        if not np.isfinite(whole).all() or not whole.size:
            raise ValueError(f"{allowed}, all of them finite")
        for x in map(model.as_real, whole.swapaxes(0, 1) if many else [whole]):
            if not (gaps := np.abs(self.circuit.constrained(x) - x).max(axis=0)).max() < 1e-6:
                site = int(np.argmax(~(gaps < 1e-6)))
                raise ValueError(
                    f"{names} must keep the constraint of {model}, as a spin has unit length. But in {name}, "
                    f"site {site} has the length {np.linalg.norm(x[:, site]):.7g}"
                )
        return whole

    @cached_property
    def _examples(self) -> list[Floats]:
        """The states by which the step is chosen. Random ones are the same for all seeds."""
        job, rng = self.job, np.random.default_rng(0)
        if not job.has_own_energy:
            return [starts.random_state(self.circuit, rng) for _ in range(1 + 2048 // job.network.n_sites)][
                :32
            ]
        given = list(
            map(self.model.as_real, [job.state] if job.states is None else job.states.swapaxes(0, 1))
        )
        if not self.model.is_complex:
            return given
        # A smooth wave will break up into one with peaks, at the same norm.
        size = max(math.sqrt(np.sum(x**2) / x.size * 2) for x in given)
        return given + [size * starts.random_state(self.circuit, rng) for _ in range(4)]

    def settle_step(self) -> None:
        job = self.job
        if job.measure == "trajectory" and job.interval is None:
            put(job, interval=min(max(1.0, 0 if job.dt in (None, AUTO) else job.dt), job.t_final))
        if not self.model.is_flow:
            if job.dt not in (None, AUTO, 1) or job.integrator:
                raise TypeError(
                    f"{self.model} is a map, and has no dt or integrator: its times count its steps"
                )
            put(job, dt=1.0)
        elif job.dt in (None, AUTO):
            integrator = job.integrator or "blanes-moan"
            rate = self.circuit.fastest_rate(self._examples) or 1.0
            self.take_step(round_step(ANGLES[integrator] / rate), integrator)
        else:
            put(job, integrator=job.integrator or "blanes-moan")

    def defaults(self) -> dict[str, float]:
        return {"t_final": 1e5} if self.job.measure in ("spectrum", "batch") else {}

    # What it is

    @cached_property
    def dimension(self) -> int:
        n, constraint = self.job.network.n_sites, self.model.constraint
        if not constraint:
            return self.n_rows
        return n * int(
            np.linalg.matrix_rank(self.circuit.derivatives(constraint, self._examples[0])[0], 1e-4)
        )

    @property
    def n_rows(self) -> int:
        return self.job.network.n_sites * self.model.width

    @property
    def n_leading(self) -> int:
        return -(-self.dimension // 2)

    def sizes(self) -> dict[str, int]:
        return super().sizes() | dict(zip(["component"], self.model.shape, strict=False))

    def about(self) -> dict[str, Any]:
        return super().about() | dict.fromkeys(("start", "potential")) | {"units": "model"}

    def unit(self, quantity: str) -> str:
        time = "time" if self.model.is_flow else "step"
        return {"rate": f"1/{time}", "frequency": f"1/{time}", "time": time}.get(quantity, quantity)

    def file_stem(self) -> str:
        name = "".join(letter if letter.isalnum() else "-" for letter in self.model.name[:30])
        return f"{name}_n{self.job.network.n_sites}"

    def can_observe(self, name: str) -> bool:
        return name == "orbit"

    # How it moves

    def motion(self, measurement: Measurement) -> type[Motion]:
        return measurement.motion if measurement.n_vectors else Steps

    def drawn(self, seed: int) -> tuple[Floats, ...]:
        rng, temperature = np.random.default_rng(seed), self.job.temperature
        if temperature is None:
            return tuple(self.model.as_state(starts.random_state(self.circuit, rng)))
        return tuple(self.model.as_state(starts.thermal_state(self.circuit, temperature, rng)))

    def tangent(self, coordinates: tuple[Floats, ...], frame: Floats) -> Floats:
        return self.circuit.tangent(self.model.as_real(coordinates), frame)

    def engine(self, threads: int) -> Engine:
        job = self.job
        return GateEngine(self.circuit, self.circuit.stages(job.integrator, job.dt), job.n_vectors)

    def growth_limit(self, watches: int) -> float:
        return growth_limit(self.job, watches)

    def _totals(self, coordinates: tuple[Floats, ...]) -> tuple[Floats, Floats]:
        """Each conserved quantity, and the size against which its drift counts."""
        x = self.model.as_real(coordinates)
        with np.errstate(all="ignore"):
            terms = [self.circuit.terms(name, x) for name in self.model.conserved]
            sizes = [sum(len(y) * y.std() + 1e-3 * np.abs(y).sum() for y in each) for each in terms]
        return np.array([sum(map(np.sum, each)) for each in terms]), np.array(sizes) + 1e-300

    def invariants(self, *coordinates: Floats) -> Floats:
        return self._totals(coordinates)[0]

    def guard(self, invariants: Floats, coordinates: tuple[Floats, ...], time: float) -> Floats:
        totals, sizes = self._totals(coordinates)
        drifts, job = np.abs(totals - invariants) / sizes, self.job
        remedy = f"Use a dt below {job.dt:g}, or check" if self.model.is_flow else "Check"
        if not np.isfinite(coordinates).all():
            raise UnstableStepError(f"{self.model} has blown up near t = {time:g}. {remedy} its gates.")
        for name, drift in zip(self.model.conserved, drifts, strict=True):
            if not drift <= DRIFT_LIMIT:
                raise UnstableStepError(
                    f"the {name} of {self.model} has drifted by {drift:.0%} of the spread of its terms near "
                    f"t = {time:g}. {remedy} that its gates conserve it."
                )
        return drifts

    # What it takes

    def _work(self) -> float:
        """How many entries the Jacobians of one step's gates have."""
        circuit, job = self.circuit, self.job
        count = {1: job.network.n_sites, 2: len(circuit.network.bonds)}
        entries = sum(count[gate.n_sites] * len(gate.results) ** 2 for gate in circuit.gates)
        return entries * {"blanes-moan": 9, "mclachlan-atela": 3, "leapfrog": 2, None: 1}[job.integrator]

    def memory(self, threads: int) -> Need:
        k, n = self.job.n_vectors, self.job.network.n_sites
        frames = 6 * self.n_rows * (round_up(k, 16) if k > FEW else k + 5) + 3 * k * k
        return Need(frames + self._work(), f"{k:,} vectors on {n:,} sites", "ask for fewer, or fewer sites")

    def cpu_seconds(self) -> float:
        job, k = self.job, self.job.n_vectors
        per_step = 1e-9 * (self._work() * (0.5 + 0.04 * k) + 0.004 * self.n_rows * k * k)
        return 0.5 + job.n_runs * per_step * (job.n_steps + job.steps(job.t_transient))
