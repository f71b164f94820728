"""Kick and tangent sweep for any network, through lists of neighbours.

One kick fills `stage` entries of the table of recurrence coefficients: the diagonal, then one per bond.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import kernel
from .network import Network
from .simd import SITE_LANES, Floats, Lanes, fma, item, load, round_up, store


class Graph(NamedTuple):
    n_sites: int
    pad: int  # no ghost sites
    row: int  # length of an array over sites
    stage: int
    bonds: NDArray[np.uint32]
    couplings: Floats  # E_J·w per bond
    first: NDArray[np.uint32]  # site i owns the slots from first[i] up to first[i + 1]
    neighbour: NDArray[np.uint32]  # per slot, the site at the other end
    entry: NDArray[np.uint32]  # per slot, the bond's place in a stage of the table


def as_graph(network: Network, coupling: float) -> Graph:
    n, bonds = network.n_sites, network.bonds.astype(np.uint32)
    slots = np.argsort(bonds.ravel(), kind="stable")
    first = np.searchsorted(bonds.ravel()[slots], np.arange(n + 1)).astype(np.uint32)
    neighbour, entry = bonds[:, ::-1].ravel()[slots], (n + slots // 2).astype(np.uint32)
    row = round_up(n, len(SITE_LANES))
    return Graph(n, 0, row, n + len(bonds), bonds, coupling * network.weights, first, neighbour, entry)


@kernel
def graph_kick(
    net: Graph, sines: Floats, cosines: Floats, p: Floats, step: tuple[float, ...], table: Floats, at: int
) -> None:
    """Kick the momenta, and write this kick's coefficients from table[at]. `step` is (kick, centre, gain)."""
    kick, centre, gain = step
    stage = table[at : at + net.stage]
    for site in range(net.n_sites):
        stage[site] = 0.0
    for b in range(len(net.bonds)):
        i, j = net.bonds[b, 0], net.bonds[b, 1]
        impulse = kick * net.couplings[b] * (sines[j] * cosines[i] - cosines[j] * sines[i])
        stiffness = gain * net.couplings[b] * (cosines[j] * cosines[i] + sines[j] * sines[i])
        p[i] += impulse
        p[j] -= impulse
        stage[net.n_sites + b] = stiffness
        stage[i] += stiffness
        stage[j] += stiffness
    for site in range(net.n_sites):
        stage[site] = centre - stage[site]


@kernel
def graph_sweep(net: Graph, table: Floats, at: int, tile: Floats, now: int, old: int, lanes: Lanes) -> None:
    """One step of the recurrence: y_{m+1} overwrites y_{m−1}. They start at tile[now] and tile[old]."""
    width = len(lanes)
    for i in range(net.n_sites):
        y = fma(
            item(table, at + i), load(tile, now + i * width, lanes), -1.0 * load(tile, old + i * width, lanes)
        )
        for slot in range(item(net.first, i), item(net.first, i + 1)):
            other = load(tile, now + item(net.neighbour, slot) * width, lanes)
            y = fma(item(table, at + item(net.entry, slot)), other, y)
        store(tile, old + i * width, y)
