"""Everything that determines a run, checked and put into one form."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .checks import real, whole
from .integrators import INTEGRATORS, PAPER_INTEGRATOR
from .network import Network
from .simd import Floats

METHOD_VERSION = 1
"""Raise this when a job comes to mean other numbers: a change of sampling, units, integrator coefficients,
starting frame or sample times. A change that only moves rounding errors, as tuning does, keeps it."""

MAX_LOG_RATIO = 8.0
"""Beyond it, what separates the network from its integrable limit approaches the rounding error."""

MAX_STEPS = 10**13


@dataclass(frozen=True, eq=False)
class Job:
    """The arguments of `lyapunov_spectrum`, which describes them.

    Numbers are tidied to 12 digits before anything uses them, so a value from a grid, such as
    −2.2 + 2 × 0.4, and the same value typed in are one job.
    """

    network: Network
    log_ratio: float = -1.0
    t_final: float = 2e6
    dt: float = 0.2
    seed: int = 0
    n_exponents: int | None = None
    integrator: str = PAPER_INTEGRATOR
    initial: tuple[ArrayLike, ArrayLike] | None = field(default=None, repr=False)
    t_transient: float = 0.0
    tolerance: float | None = None
    vector_interval: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.network, Network):
            raise TypeError(f"network must be a Network, such as Network.ring(100), not {self.network!r}")
        if not isinstance(self.integrator, str) or self.integrator not in INTEGRATORS:
            raise ValueError(f"integrator must be one of {', '.join(INTEGRATORS)}, not {self.integrator!r}")
        n = self.network.n_sites
        k = n if self.n_exponents is None else whole("n_exponents", self.n_exponents, 1)
        if k > n and k != 2 * n:
            raise ValueError(
                f"n_exponents must be from 1 to N = {n}, or 2N = {2 * n} for all of them, not {k}"
            )

        if whole("seed", self.seed, 0) >= 2**63:
            raise ValueError(f"seed must be below 2⁶³, not {self.seed}")

        dt = _tidy(real("dt", self.dt, 0, above=True))
        tidied: dict[str, object] = {
            "log_ratio": tidy_log_ratio(self.log_ratio),
            "dt": dt,
            "t_final": _duration("t_final", self.t_final, dt),
            "t_transient": _duration("t_transient", self.t_transient, dt, may_be_zero=True),
            "seed": int(self.seed),
            "n_exponents": k,
        }
        if self.tolerance is not None:
            tidied["tolerance"] = _tidy(real("tolerance", self.tolerance, 0, 1, above=True))
        if self.vector_interval is not None:
            tidied["vector_interval"] = _duration("vector_interval", self.vector_interval, dt)
            if self.vector_interval > self.t_final:
                raise ValueError(f"vector_interval must be at most t_final, not {self.vector_interval!r}")
        if self.initial is not None:
            tidied["initial"] = _checked_state(self.initial, n)
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        if self.initial is not None:
            self.initial_state()  # refuses a state that cannot have this energy density

    @property
    def n_vectors(self) -> int:
        return self.n_exponents or self.network.n_sites

    @property
    def n_steps(self) -> int:
        """t_final in whole steps, to the nearest."""
        return self.steps(self.t_final)

    def steps(self, time: float) -> int:
        return round(time / self.dt)

    def share_before(self, step: int) -> float:
        """The share of all steps that lies behind `step`, which is negative during the transient."""
        transient = self.steps(self.t_transient)
        return (step + transient) / (self.n_steps + transient)

    @property
    def coupling(self) -> float:
        """E_J in the units of the run: E_J/h at weak coupling, 1 at strong."""
        return 10.0 ** min(self.log_ratio, 0.0)

    @property
    def energy_density(self) -> float:
        """h in the units of the run: 1 at weak coupling, h/E_J at strong."""
        return 10.0 ** -max(self.log_ratio, 0.0)

    @property
    def chi_degrees(self) -> int:
        """Degrees of freedom of the χ distribution from which momenta are drawn."""
        return 3 if self.network.dimension == 3 else 2

    def initial_state(self) -> tuple[Floats, Floats]:
        """(q, p) at the start, with p centred and then scaled so that the energy density is exact."""
        n = self.network.n_sites
        if self.initial is None:
            normal = np.random.default_rng(self.seed).standard_normal((n, self.chi_degrees))
            q, p = np.zeros(n), np.sqrt(np.sum(normal**2, axis=1))
        else:
            q, p = (np.array(part, dtype=float) for part in self.initial)
        p = p - p.mean() if np.ptp(p) else np.zeros(n)

        total, potential = n * self.energy_density, self.coupling * self.network.potential(q)
        kinetic = float(np.sum(p**2) / 2)
        if abs(kinetic + potential - total) <= 1e-11 * total:
            return q, p
        if potential > total or kinetic == 0:
            limit = f"{np.log10(n * self.coupling / potential):.12f}" if potential else "infinity"
            raise ValueError(
                f"initial cannot have log_ratio = {self.log_ratio:g}: its phases alone give {limit}. "
                "Use that value, or a lower one with momenta that are not all equal."
            )
        return q, p * np.sqrt((total - potential) / kinetic)

    def initial_frame(self) -> Floats:
        """The first `n_vectors` columns of the paper's M(0) = diag(I, reversed I), with rows (δp, δq).

        On a disconnected network those columns would never leave the first piece, so I becomes a random
        rotation there.
        """
        n, k = self.network.n_sites, self.n_vectors
        block = np.eye(n, min(k, n))
        if self.network.n_components > 1:
            block = np.linalg.qr(np.random.default_rng([self.seed, 2]).standard_normal(block.shape[::-1]).T)[
                0
            ]
        frame = np.zeros((2 * n, k))
        frame[:n, :n] = block
        if k > n:
            frame[n:, n:] = block[:, ::-1]
        return frame


def tidy_log_ratio(log_ratio: float) -> float:
    """A checked log₁₀(E_J/h), as a job will hold it."""
    return round(real("log_ratio", log_ratio, -MAX_LOG_RATIO, MAX_LOG_RATIO), 12) + 0.0


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _duration(name: str, value: float, dt: float, may_be_zero: bool = False) -> float:
    time = _tidy(real(name, value, 0, above=not may_be_zero))
    if time and not 1 <= time / dt <= MAX_STEPS:
        raise ValueError(f"{name} must span 1 to {MAX_STEPS:.0e} steps of dt = {dt:g}, not {value!r}")
    return time


def _checked_state(initial: object, n_sites: int) -> tuple[Floats, Floats]:
    allowed = f"initial must be a pair (q, p), each of {n_sites} finite real numbers"
    try:
        state = np.array(initial)
    except ValueError as error:
        raise ValueError(allowed) from error
    if state.shape != (2, n_sites) or state.dtype.kind not in "iuf" or not np.isfinite(state).all():
        raise ValueError(allowed)
    state = state.astype(float) + 0.0
    state.flags.writeable = False
    return state[0], state[1]
