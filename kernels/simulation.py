"""The loop that joins flow and QR, in pieces, from a state that can be saved.

The state moves in whole chunks of steps and is factorised whenever its frame has grown enough. Samples are
taken on a copy. So neither the pieces, nor the sample times, nor `t_final` can change the state at any step,
and a resumed or extended run equals an uninterrupted one bit for bit.
"""

import math
import time
import warnings
from collections.abc import Mapping
from functools import cache
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from threadpoolctl import ThreadpoolController

from . import sampling
from .checks import fits_in_memory
from .flow import Flow, Point
from .integrators import PAPER_INTEGRATOR, kicks_per_step
from .job import Job
from .network import Network
from .qr import orthonormalise
from .simd import Floats, round_up
from .spectrum import Spectrum, time_average

GROWTH_LIMIT = 1e5
"""Factorise when the frame's norm has grown this much, to a condition number of about 10⁶.

Each factorisation adds a random error to the summed logarithms, in proportion to the growth. A running
exponent divides that sum by t, so the limit starts lower and rises as √t. `docs/method.md` has the errors."""

ENERGY_LIMIT = 0.05
"""A run whose relative energy error passes this is stopped as unstable."""

WATCH_CHUNKS = 32
"""The drifts are looked at after this many chunks, and at every factorisation."""


class UnstableStepError(ValueError):
    """`dt` is too large for this network and regime."""


class NotConvergedWarning(UserWarning):
    """A run reached `t_final` before its tolerance."""


def lyapunov_spectrum(
    network: Network,
    log_ratio: float = -1.0,
    t_final: float = 2e6,
    dt: float = 0.2,
    seed: int = 0,
    n_exponents: int | None = None,
    *,
    integrator: str = PAPER_INTEGRATOR,
    initial: tuple[ArrayLike, ArrayLike] | None = None,
    t_transient: float = 0.0,
    tolerance: float | None = None,
    vector_interval: float | None = None,
) -> Spectrum:
    """The Lyapunov spectrum of H = |p|²/2 + E_J Σ_bonds w [1 − cos(q_i − q_j)] at energy density h.

    A symplectic integrator advances the orbit, its exact derivative advances a frame of tangent vectors,
    and repeated QR factorisation measures their growth (Benettin, Galgani, Giorgilli and Strelcyn, 1980).
    The run has h = 1 up to E_J/h = 1 and E_J = 1 above (Lando and Flach, arXiv:2306.14398). Times are in
    those units, and exponents come back in units where h = 1.

    Args:
        network: the sites, bonds and weights w.
        log_ratio: log₁₀(E_J/h), from −8 to 8.
        t_final: how long to measure, rounded to whole steps.
        dt: the step.
        seed: chooses the initial momenta. The phases start at zero.
        n_exponents: the leading k ≤ N, or 2N for all. None means the N that are not negative.
        integrator: "mclachlan-atela" (the paper's, order 2), "leapfrog" (2) or "blanes-moan" (4).
        initial: your own (q, p). The phases are kept; the momenta are centred and scaled to give `log_ratio`.
        t_transient: how long to run first, without measuring.
        tolerance: stop as soon as `Spectrum.unsettled` is this small, and warn if `t_final` comes first.
        vector_interval: record the leading Lyapunov vector, and the orbit, this often.

    Raises:
        ValueError, TypeError: for a bad argument, a job too large for memory, or an unstable `dt`.
    """
    options = (integrator, initial, t_transient, tolerance, vector_interval)
    simulation = Simulation(Job(network, log_ratio, t_final, dt, seed, n_exponents, *options))
    simulation.advance()
    spectrum = simulation.spectrum()
    if spectrum.converged is False:
        message = f"unsettled is {spectrum.unsettled:.3g}, above the tolerance {tolerance:g}: raise t_final"
        warnings.warn(message, NotConvergedWarning, stacklevel=2)
    return spectrum


class Simulation:
    """A run in progress. Pass an earlier `state()` to resume it, with the same or a longer `t_final`."""

    def __init__(self, job: Job, state: Mapping[str, NDArray[Any]] | None = None) -> None:
        check_memory(job)
        self.job = job
        self.flow = Flow(job.network, job.coupling, job.integrator, job.dt, _chunk_steps(job), job.n_vectors)
        self._sample_steps, self._check_steps = sampling.sample_steps(job), sampling.check_steps(job)
        self._vector_steps = sampling.vector_steps(job)

        self._samples: dict[int, Floats] = {}  # step → both drifts, then the summed log diag R
        self._vectors: list[Floats] = []  # site weights, phases and momenta
        if state is None:
            q, p = job.initial_state()
            _check_resolves_rotation(job, p)
            with _one_blas_thread():
                self.point = self.flow.point(q, p, job.initial_frame())
            self.step = -job.steps(job.t_transient)
            self._log_growth, self._peaks = np.zeros(job.n_vectors), np.zeros(2)
        else:
            self._restore(state)
        self.done = self._has_ended()

    @staticmethod
    def can_continue(job: Job, state: Mapping[str, NDArray[Any]]) -> bool:
        """Whether `state` has the job's shape, is not past its end, and has every sample due so far."""
        step, held = int(state["step"]), set(state["sample_steps"].tolist())
        fits = state["frame"].shape == (2 * job.network.n_sites, job.n_vectors) and step <= job.n_steps
        return fits and all(sample in held for sample in sampling.sample_steps(job) if sample < step)

    @property
    def progress(self) -> float:
        """The share of the steps that is done, from 0 to 1."""
        return 1.0 if self.done else self.job.share_before(self.step)

    def advance(self, seconds: float = math.inf) -> None:
        """Run to the end, or for about this long. Some work is done however short the time."""
        deadline = time.monotonic() + seconds
        with _one_blas_thread():
            while not self.done:
                target = self._next_target()
                if self.step < 0 or target - self.step >= self._to_boundary():
                    self._move_towards(0 if self.step < 0 else target)
                else:
                    self._observe(target)
                if time.monotonic() >= deadline:
                    break

    def state(self) -> dict[str, NDArray[Any]]:
        """Copies of the arrays from which the run can go on."""
        q, p, frame = (view.copy() for view in self.flow.views(self.point))
        return {
            "step": np.array(self.step),
            "q": q,
            "p": p,
            "frame": frame,
            "log_growth": self._log_growth.copy(),
            "peak_drifts": self._peaks.copy(),
            "sample_steps": np.array(list(self._samples), dtype=np.int64),
            "samples": np.array(list(self._samples.values())).reshape(-1, 2 + self.job.n_vectors),
            "vectors": np.array(self._vectors).reshape(-1, 3, len(q)),
        }

    def spectrum(self) -> Spectrum:
        """The result, up to the latest sample."""
        if not self._samples:
            raise ValueError("the run has no sample yet: call advance() first")
        job, last = self.job, max(self._samples)
        steps = sorted(sampling.history_steps(job, last) & self._samples.keys())
        samples, times = np.array([self._samples[step] for step in steps]), np.array(steps) * job.dt
        drifts, running = samples[:, :2], samples[:, 2:] / (times[:, None] * math.sqrt(job.energy_density))
        order = np.argsort(-time_average(times, running), kind="stable")
        vectors = np.array(self._vectors).reshape(-1, 3, job.network.n_sites)
        return Spectrum(
            job=job,
            times=times,
            history=np.ascontiguousarray(running[:, order]),
            order=order,
            energy_drift=drifts[:, 0].copy(),
            momentum_drift=drifts[:, 1].copy(),
            peak_drifts=np.maximum(self._peaks, drifts.max(axis=0)),
            vector_times=np.array(self._vector_steps[: len(vectors)]) * job.dt,
            site_weights=vectors[:, 0],
            phases=vectors[:, 1],
            momenta=vectors[:, 2],
        )

    def _move_towards(self, target: int) -> None:
        """Advance the state by a bounded amount of work, to a chunk boundary not beyond `target`."""
        chunk, watch = self.flow.chunk, self.flow.chunk * WATCH_CHUNKS
        limit = min(GROWTH_LIMIT, 1e4 * math.sqrt(1 + max(self.step, 0) // watch))
        if self.job.n_vectors > self.job.network.n_sites:
            limit **= 0.5  # half of the vectors shrink as fast as the others grow
        if self.step % chunk:
            self.flow.advance_steps(self.point, self._to_boundary())
            self.step, norm = self.step + self._to_boundary(), math.inf
        else:
            n_chunks = min(target - self.step, watch - self.step % watch) // chunk
            n_chunks = min(n_chunks, 1 + 2**22 // self.point.frame.size)  # keeps Ctrl-C prompt
            done, norm = self.flow.advance_chunks(self.point, n_chunks, limit)
            self.step += done * chunk

        if norm >= limit or self.step % watch == 0:
            self._peaks = np.maximum(self._peaks, self._drifts(self.point))
        if self.step == 0:  # the transient is over
            self._log_growth = 0 * self._factorise_fully(self.point)
        elif norm >= limit:
            self._log_growth += orthonormalise(self.flow.views(self.point)[2])[0]

    def _observe(self, step: int) -> None:
        """Record whatever is due at `step`, which is less than a chunk ahead of the state."""
        copy = self.flow.point(*self.flow.views(self.point))
        self.flow.advance_steps(copy, step - self.step)
        drifts = self._drifts(copy)
        if step in self._vector_steps:
            q, p, frame = self.flow.views(copy)
            weights = np.sum(frame[:, 0].reshape(2, -1) ** 2, axis=0)
            self._vectors.append(np.array([weights / weights.sum(), q, p]))
        if step in self._sample_steps:
            self._samples[step] = np.r_[drifts, self._log_growth + self._factorise_fully(copy)]
            self.done = self._has_ended()

    def _factorise_fully(self, point: Point) -> Floats:
        frame = self.flow.views(point)[2]
        log_diagonal, condition = orthonormalise(frame)
        return log_diagonal + orthonormalise(frame)[0] if condition > 100 else log_diagonal

    def _drifts(self, point: Point) -> Floats:
        job, (q, p, _) = self.job, self.flow.views(point)
        energy = np.sum(p * p) / 2 + job.coupling * job.network.potential(q)
        error = abs(1 - energy / (len(q) * job.energy_density))
        if not error <= ENERGY_LIMIT:
            when = (self.step + job.steps(job.t_transient)) * job.dt
            raise UnstableStepError(
                f"dt = {job.dt:g} is unstable here: the energy is off by {error:.0%} near t = {when:g}. "
                "Use a smaller dt."
            )
        return np.array([error, abs(p.sum())])

    def _to_boundary(self) -> int:
        return self.flow.chunk - self.step % self.flow.chunk

    def _next_target(self) -> int:
        n_vectors = len(self._vectors)
        return min([self._sample_steps[len(self._samples)], *self._vector_steps[n_vectors : n_vectors + 1]])

    def _has_ended(self) -> bool:
        last = max(self._samples, default=0)
        return last == self.job.n_steps or (last in self._check_steps and bool(self.spectrum().converged))

    def _restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        job = self.job
        if not self.can_continue(job, state):
            raise ValueError("state must come from a run of the same job, with the same or a shorter t_final")
        self.step, self.point = int(state["step"]), self.flow.point(state["q"], state["p"], state["frame"])
        self._log_growth, self._peaks = state["log_growth"].copy(), state["peak_drifts"].copy()
        self._vectors = list(state["vectors"][: len(self._vector_steps)])
        held = dict(zip(state["sample_steps"].tolist(), state["samples"], strict=True))
        self._samples = {step: held[step] for step in takewhile(held.__contains__, self._sample_steps)}


def check_memory(job: Job) -> None:
    """Refuse a job that this machine cannot hold, before anything is allocated."""
    n, k, bonds = job.network.n_sites, job.n_vectors, len(job.network.bonds)
    frames = 6 * 2 * n * (round_up(k, 16) if k > 2 else k) + 3 * k * k  # with copies and LAPACK's work space
    tables = (4 * n + bonds) * (_chunk_steps(job) * kicks_per_step(job.integrator) + 8)
    vectors = 3 * 3 * n * len(sampling.vector_steps(job))
    remedy = "use a longer vector_interval" if vectors > frames else "ask for fewer n_exponents"
    fits_in_memory(8.0 * (frames + tables + vectors), f"{k:,} exponents on {n:,} sites", remedy)


def _chunk_steps(job: Job) -> int:
    """Steps per chunk: few enough that the table stays in cache and the frame cannot grow far within one."""
    network, kicks = job.network, kicks_per_step(job.integrator)
    degree = np.bincount(network.bonds.ravel(), np.repeat(network.weights, 2)).max()
    fastest = math.sqrt(2 * job.coupling * degree)  # bounds every frequency and growth rate
    by_growth = (25 if job.n_vectors <= network.n_sites else 10) / (fastest * job.dt)
    by_size = max(4, 2**19 // (kicks * (network.n_sites + len(network.bonds))))
    return max(1, int(min(64 // kicks, by_growth, by_size)))


def _check_resolves_rotation(job: Job, p: Floats) -> None:
    """Weakly coupled rotors keep their energy even when a step is too long to follow them."""
    i, j = job.network.bonds.T
    speed = float(np.sqrt(np.mean((p[i] - p[j]) ** 2)))
    if speed * job.dt > math.pi:
        raise UnstableStepError(
            f"dt = {job.dt:g} is unstable here: a typical bond turns by more than π in one step. "
            f"Use a dt well below {math.pi / speed:.2g}."
        )


_thread_pools = cache(ThreadpoolController)


def _one_blas_thread() -> Any:
    """Threads gain little on matrices this small, and would let the rounding depend on the machine's load."""
    return _thread_pools().limit(limits=1, user_api="blas")
