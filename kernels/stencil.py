"""Kick and tangent sweep for networks whose bonds lie on at most three bands.

A band joins each site i to site (i + offset) mod N, with coupling zero where there is no bond. Rings, open
lattices up to 3d and periodic ones up to 2d fit. Every array over sites has `pad` ghost sites at each end,
so a neighbour is always a constant stride away. Ghosts hold zero unless a bond wraps around.

One kick fills `stage` entries of the table of recurrence coefficients: a row for the diagonal, then a row
for each band.
"""

from typing import NamedTuple

import numpy as np

from .jit import kernel
from .network import Network
from .simd import SITE_LANES, Floats, Lanes, aligned_zeros, fma, item, load, round_up, store


class Stencil(NamedTuple):
    n_sites: int
    offsets: tuple[int, ...]  # ascending, from 1
    wraps: bool
    pad: int
    row: int  # length of an array over sites, with its ghosts
    stage: int
    couplings: Floats  # E_J·w, a row per band
    currents: Floats  # scratch: E_J·w·sin(q_j − q_i), a row per band


def as_stencil(network: Network, coupling: float) -> Stencil | None:
    """The network in bands, or None if it has no such form."""
    n, (i, j) = network.n_sites, network.bonds.T
    wrapped = j - i > n - (j - i)
    start, offset = np.where(wrapped, j, i), np.where(wrapped, n - (j - i), j - i)
    offsets = np.union1d([1], offset)
    if len(offsets) > 3:
        return None
    pad = round_up(int(offsets[-1]), len(SITE_LANES))
    row = round_up(n, len(SITE_LANES)) + 2 * pad
    couplings = aligned_zeros(len(offsets), row)
    couplings[np.searchsorted(offsets, offset), pad + start] = coupling * network.weights
    stage, currents = (len(offsets) + 1) * row, aligned_zeros(len(offsets), row)
    return Stencil(n, tuple(offsets.tolist()), bool(wrapped.any()), pad, row, stage, couplings, currents)


@kernel
def _copy(array: Floats, source: int, target: int, count: int, lanes: Lanes) -> None:
    for at in range(0, count * len(lanes), len(lanes)):
        store(array, target + at, load(array, source + at, lanes))


@kernel
def stencil_kick(
    net: Stencil, sines: Floats, cosines: Floats, p: Floats, step: tuple[float, ...], table: Floats, at: int
) -> None:
    """Kick the momenta, and write this kick's coefficients from table[at]. `step` is (kick, centre, gain)."""
    kick, centre, gain = step
    n, pad, row, lanes = net.n_sites, net.pad, net.row, SITE_LANES
    if net.wraps:
        _copy(sines, pad, pad + n, net.offsets[-1], (0,))
        _copy(cosines, pad, pad + n, net.offsets[-1], (0,))

    for band in range(len(net.offsets)):
        offset, first, out = net.offsets[band], band * row, at + (band + 1) * row
        for i in range(pad, pad + n, len(lanes)):
            sin_i, cos_i = load(sines, i, lanes), load(cosines, i, lanes)
            sin_j, cos_j = load(sines, i + offset, lanes), load(cosines, i + offset, lanes)
            coupling = load(net.couplings, first + i, lanes)
            store(net.currents, first + i, coupling * (sin_j * cos_i - cos_j * sin_i))
            store(table, out + i, gain * coupling * fma(cos_j, cos_i, sin_j * sin_i))
        if net.wraps:
            _copy(net.currents, first + pad + n - offset, first + pad - offset, offset, (0,))
            _copy(table, out + pad + n - offset, out + pad - offset, offset, (0,))

    for i in range(pad, pad + n, len(lanes)):
        force = load(net.currents, i, lanes) - load(net.currents, i - 1, lanes)
        stiffness = load(table, at + row + i, lanes) + load(table, at + row + i - 1, lanes)
        for band in range(1, len(net.offsets)):
            ahead, behind = band * row + i, band * row + i - net.offsets[band]
            force = force + (load(net.currents, ahead, lanes) - load(net.currents, behind, lanes))
            stiffness = stiffness + (
                load(table, at + row + ahead, lanes) + load(table, at + row + behind, lanes)
            )
        store(p, i, fma(kick, force, load(p, i, lanes)))
        store(table, at + i, centre - stiffness)


@kernel
def stencil_sweep(
    net: Stencil, table: Floats, at: int, tile: Floats, now: int, old: int, lanes: Lanes
) -> None:
    """One step of the recurrence: y_{m+1} overwrites y_{m−1}. They start at tile[now] and tile[old]."""
    n, width, row = net.n_sites, len(lanes), net.row
    if net.wraps:
        reach = net.offsets[-1]
        _copy(tile, now, now + n * width, reach, lanes)
        _copy(tile, now + (n - reach) * width, now - reach * width, reach, lanes)

    at += net.pad
    left, middle, to_left = load(tile, now - width, lanes), load(tile, now, lanes), item(table, at + row - 1)
    for i in range(n):
        here = now + i * width
        right, to_right = load(tile, here + width, lanes), item(table, at + row + i)
        y = fma(item(table, at + i), middle, -1.0 * load(tile, old + i * width, lanes))
        y = fma(to_right, right, fma(to_left, left, y))
        for band in range(1, len(net.offsets)):
            offset, bond = net.offsets[band], at + (band + 1) * row + i
            y = fma(item(table, bond - offset), load(tile, here - offset * width, lanes), y)
            y = fma(item(table, bond), load(tile, here + offset * width, lanes), y)
        store(tile, old + i * width, y)
        left, middle, to_left = middle, right, to_right
