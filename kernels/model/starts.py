"""Where a run starts: the phases and momenta, and the tangent vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..machine.simd import Floats
from .ground import below_the_ground_state, rest
from .hamiltonian import Hamiltonian
from .network import Network
from .potentials.potential import ROTOR
from .reach import check_reach

STARTS = ("chi", "thermal", "chi-unscaled", "uncoupled")


def chi_degrees(network: Network) -> int:
    return 3 if network.dimension == 3 else 2


def initial_state(
    model: Hamiltonian, energy_density: float, start: str, seed: int, initial: Any = None
) -> tuple[Floats, Floats]:
    """(q, p) by one of `STARTS`, or from the pair `initial`, with its momenta scaled to the energy."""
    n = model.network.n_sites
    if start == "thermal":
        return _thermal(model, energy_density, seed)
    if start == "uncoupled":
        q, p = _uncoupled(model, energy_density, seed)
    elif initial is None:
        q, p = rest(model), model.momenta(chi_speeds(model, [seed])[0])
    else:
        q, p = (np.array(part, dtype=float) for part in initial)
    p = model.centred(p)
    if start == "chi-unscaled":
        return q, p * np.sqrt(energy_density)

    total, potential, kinetic = n * energy_density, model.potential_energy(q), model.kinetic_energy(p)
    if abs(kinetic + potential - total) <= 1e-11 * total:
        return q, p
    log_ratio = round(np.log10(model.coupling / energy_density), 12) + 0.0
    if initial is None and potential > total and "offsets" in model.terms:
        raise ValueError(below_the_ground_state(model, energy_density, potential))
    if initial is None and potential > total:
        raise ValueError(
            f"at q = 0, where the run starts, the potential energy alone is above that of log_ratio = "
            f"{log_ratio:g}: subtract a constant, so that potential and onsite vanish at x = 0"
        )
    if not potential <= total or kinetic == 0:
        limit = f"{np.log10(n * model.coupling / potential):.12f}" if potential > 0 else "infinity"
        raise ValueError(
            f"initial cannot have log_ratio = {log_ratio:g}: its phases alone give {limit}. "
            "Use that value, or a lower one with momenta that are not all equal. "
            "To use it exactly as it is, give it as state."
        )
    return q, p * np.sqrt((total - potential) / kinetic)


def chi_speeds(model: Hamiltonian, seeds: Sequence[int]) -> Floats:
    """[run, site]: the paper's momenta, before they are centred and scaled."""
    shape = model.network.n_sites, chi_degrees(model.network)
    normal = np.array([np.random.default_rng(seed).standard_normal(shape) for seed in seeds])
    speeds = np.sqrt(np.sum(normal**2, axis=2))
    # Where momentum is not conserved, all in one direction would seed breathers that outlast a run.
    return speeds if model.conserves_momentum else np.copysign(speeds, normal[..., 0])


def _thermal(model: Hamiltonian, energy_density: float, seed: int) -> tuple[Floats, Floats]:
    from .equilibrium import annealing, thermal  # slow to import, and seldom needed

    check_reach(model, energy_density)
    if not needs_annealing(model, energy_density):
        return thermal.thermal_state(model, energy_density, seed)
    (q,), (p,) = annealing.annealer(model, energy_density).draw([seed])
    if np.isnan(q).any():
        raise ValueError(annealing.FROZEN)
    return q, p


def canonical_state(model: Hamiltonian, temperature: float, seed: int) -> tuple[Floats, Floats]:
    """(q, p) with the weight exp(−H/T). At 0 it is at rest in the lowest state that we find."""
    from .equilibrium import annealing, thermal

    n, rng = model.network.n_sites, np.random.default_rng([seed, 13])
    if not temperature:
        return annealing.lowest_state(model), np.zeros(n)
    energy = max(model.potential_energy(rest(model)) / n, 0) + temperature
    check_reach(model, energy)
    if needs_annealing(model, energy):
        (q,), _ = annealing.annealer(model, energy, temperature).draw([seed])
    else:
        q, _ = thermal.thermal_state(model, energy, seed, temperature)
    if np.isnan(q).any():
        raise ValueError(annealing.FROZEN)
    return q, model.momenta(rng.standard_normal(n)) * temperature**0.5


def needs_annealing(model: Hamiltonian, energy_density: float) -> bool:
    """Whether a thermal start must look beyond the well around x = 0. It draws nothing, and so is quick."""
    if model.bond == ROTOR and model.site is None and not any(model.varied):
        return False
    from .equilibrium.wells import leaves_the_central_well

    return any(leaves_the_central_well(each, energy_density) for each in model.stand_ins)


def _uncoupled(model: Hamiltonian, energy_density: float, seed: int) -> tuple[Floats, Floats]:
    """The equilibrium of free rotors: any angles, and Maxwell's momenta. It is quick to draw."""
    rng, n = np.random.default_rng(seed), model.network.n_sites
    q = rng.uniform(-np.pi, np.pi, n)
    if not model.periodic or not model.potential_energy(q) < n * energy_density:
        raise ValueError("start = 'uncoupled' is for angles at weak coupling: use start = 'thermal' here")
    return q, model.momenta(rng.standard_normal(n))


def energy_per_site(model: Hamiltonian, q: Floats, p: Floats) -> float:
    """Of a state that is used as given. Drifts are measured against it, so it must be above zero."""
    with np.errstate(all="ignore"):
        energy = model.energy(q, p) / len(q)
    if not np.isfinite(energy):
        raise ValueError("state has no finite energy: a potential overflows, or is undefined, at its phases")
    if energy <= 0:
        remedy = "add a constant to the formula" if energy else "set it in motion"
        raise ValueError(f"state must have an energy above 0, and has {energy:.3g} per site: {remedy}")
    return energy


def initial_frame(n: int, k: int, seed: int | None) -> Floats:
    """k vectors on n sites: the paper's, or with a `seed` the same after a random rotation of the sites."""
    return initial_frames(n, k, None if seed is None else [seed])[0].reshape(2 * n, k)


def initial_frames(n: int, k: int, seeds: Sequence[int] | None) -> Floats:
    """The same as [run, δp or δq, site, vector]. Without seeds there is one."""
    if seeds is None:
        blocks = np.eye(n, min(k, n))[None]
    else:
        normal = np.array(
            [np.random.default_rng([seed, 2]).standard_normal((min(k, n), n)) for seed in seeds]
        )
        blocks = np.linalg.qr(normal.swapaxes(1, 2))[0]
    frames = np.zeros((len(blocks), 2, n, k))
    frames[:, 0, :, :n] = blocks
    if k > n:
        frames[:, 1, :, n:] = blocks[..., ::-1]
    return frames
