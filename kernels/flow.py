"""The orbit and its tangent vectors, advanced together a chunk of steps at a time.

The orbit goes first and leaves the coefficients of each kick in a table. The tangent vectors follow in
tiles of 1, 8 or 16, and each tile passes through the whole chunk while it sits in cache.
"""

from functools import partial
from math import pi
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from .graph import Graph, as_graph, graph_kick, graph_sweep
from .integrators import Schedule, schedule
from .jit import OPTIONS, compiled_for, kernel
from .network import Network
from .simd import SITE_LANES, Floats, Lanes, aligned_zeros, fma, load, round_up, store
from .stencil import Stencil, as_stencil, stencil_kick, stencil_sweep
from .trig import nearest_integer, sincos

Layout = Stencil | Graph


class Point(NamedTuple):
    """A place on the orbit with its tangent vectors, padded for the kernels."""

    q: Floats
    p: Floats
    frame: Floats  # one vector per column: N rows of δp, then N rows of δq


class Scratch(NamedTuple):
    sines: Floats
    cosines: Floats
    table: Floats
    tile: Floats


def _by_layout(for_stencil: Any, for_graph: Any) -> Any:
    """One name for jitted code to call, resolved by the type of its first argument."""

    def name(net: Layout, *args: Any) -> None:
        """Exists in jitted code only."""

    options: Any = {"forceinline": True, **OPTIONS}

    @overload(name, jit_options=options)
    def choose(net, *args):  # type: ignore[no-untyped-def]  # Numba wants the lambda's exact signature
        chosen = for_stencil if net.instance_class is Stencil else for_graph
        return lambda net, *args: chosen(net, *args)

    return name


_kick = _by_layout(stencil_kick, graph_kick)
_sweep = _by_layout(stencil_sweep, graph_sweep)


@kernel
def _advance_orbit(net: Layout, plan: Schedule, q: Floats, p: Floats, work: Scratch) -> None:
    sites = range(net.pad, net.pad + net.n_sites, len(SITE_LANES))
    for m in range(len(plan.kicks)):
        for i in sites:
            phase = fma(plan.drifts[m], load(p, i, SITE_LANES), load(q, i, SITE_LANES))
            sine, cosine = sincos(phase)
            store(q, i, phase)
            store(work.sines, i, sine)
            store(work.cosines, i, cosine)
        step = (plan.kicks[m], plan.centre[m], plan.gain[m])
        _kick(net, work.sines, work.cosines, p, step, work.table, m * net.stage)
    for i in sites:  # the last drift, and phases back into [−π, π] before they lose digits
        phase = fma(plan.drifts[-1], load(p, i, SITE_LANES), load(q, i, SITE_LANES))
        store(q, i, fma(nearest_integer(phase * (0.5 / pi)), -2 * pi, phase))


@kernel
def _advance_tile(
    net: Layout, plan: Schedule, frame: Floats, column: int, work: Scratch, lanes: Lanes
) -> float:
    """Take the vectors from `column` on through the table. Returns the largest of their squared norms."""
    n, width, stride, tile = net.n_sites, len(lanes), frame.shape[1], work.tile
    now, old = net.pad * width, (2 * net.pad + n) * width
    for i in range(n):
        dp = load(frame, i * stride + column, lanes)
        dq = fma(plan.drifts[0], dp, load(frame, (n + i) * stride + column, lanes))
        store(tile, now + i * width, dq)
        store(tile, old + i * width, fma(-plan.gap, dp, dq))

    for m in range(len(plan.kicks)):
        _sweep(net, work.table, m * net.stage, tile, now, old, lanes)
        now, old = old, now

    norms = 0.0 * load(tile, now, lanes)
    for i in range(n):
        dq = plan.scales[0] * load(tile, old + i * width, lanes)
        dp = fma(plan.scales[1], load(tile, now + i * width, lanes), -1.0 * dq) * (1 / plan.gap)
        dq = fma(plan.drifts[-1], dp, dq)
        store(frame, i * stride + column, dp)
        store(frame, (n + i) * stride + column, dq)
        norms = norms + fma(dp, dp, dq * dq)
    store(tile, now, norms)
    largest = 0.0
    for lane in range(width):
        largest = max(largest, tile[now + lane])
    return largest


def _advance(
    net: Layout, plan: Schedule, point: Point, work: Scratch, lanes: Lanes, n_chunks: int, limit: float
) -> tuple[int, float]:
    done, largest = 0, 0.0
    while done < n_chunks and largest < limit * limit:
        _advance_orbit(net, plan, point.q, point.p, work)
        largest = 0.0
        for column in range(0, point.frame.shape[1], len(lanes)):
            largest = max(largest, _advance_tile(net, plan, point.frame, column, work, lanes))
        done += 1
    return done, largest**0.5


class Flow:
    """The discrete flow of one network, and its derivative on `n_vectors` tangent vectors."""

    def __init__(
        self, network: Network, coupling: float, integrator: str, dt: float, chunk: int, n_vectors: int
    ) -> None:
        net = self.layout = as_stencil(network, coupling) or as_graph(network, coupling)
        self.sites = slice(net.pad, net.pad + net.n_sites)
        self.chunk, self.n_vectors = chunk, n_vectors
        self._schedule = partial(schedule, integrator, dt)
        self._whole_chunk = self._schedule(chunk)

        # A chain has so few coefficients per site that a tile which fits the L1 cache beats a wider one.
        chain = isinstance(net, Stencil) and len(net.offsets) == 1
        self._lanes = (0,) * (1 if n_vectors <= 2 else 8 if n_vectors <= 8 or chain else 16)
        self._work = Scratch(
            aligned_zeros(net.row),
            aligned_zeros(net.row),
            aligned_zeros(len(self._whole_chunk.kicks) * net.stage),
            aligned_zeros((2 * net.n_sites + 3 * net.pad) * len(self._lanes)),
        )
        example = Point(np.zeros(1), np.zeros(1), np.zeros((2, 2)))
        self._kernel = compiled_for(
            _advance, net, self._whole_chunk, example, self._work, self._lanes, 1, 1.0
        )

    def point(self, q: Floats, p: Floats, frame: Floats) -> Point:
        """A padded copy of phases, momenta and a 2N × n_vectors frame."""
        row, columns = self.layout.row, round_up(self.n_vectors, len(self._lanes))
        point = Point(aligned_zeros(row), aligned_zeros(row), aligned_zeros(len(frame), columns))
        for target, source in zip(self.views(point), (q, p, frame), strict=True):
            target[:] = source
        return point

    def views(self, point: Point) -> tuple[Floats, Floats, Floats]:
        """The phases, momenta and frame inside a point, without the padding."""
        return point.q[self.sites], point.p[self.sites], point.frame[:, : self.n_vectors]

    def advance_chunks(self, point: Point, n_chunks: int, limit: float = np.inf) -> tuple[int, float]:
        """Advance by `n_chunks`, or until a vector's norm passes `limit`: (chunks done, largest norm)."""
        return self._kernel(self.layout, self._whole_chunk, point, self._work, self._lanes, n_chunks, limit)

    def advance_steps(self, point: Point, n_steps: int) -> None:
        """Advance by any number of steps."""
        n_chunks, rest = divmod(n_steps, self.chunk)
        self.advance_chunks(point, n_chunks)
        if rest:
            self._kernel(self.layout, self._schedule(rest), point, self._work, self._lanes, 1, np.inf)
