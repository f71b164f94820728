"""Building networks."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from josephson.networks import as_network
from kernels import DisconnectedNetworkWarning, Job, Network, map_spectrum


def same(a, b):
    return (
        a.n_sites == b.n_sites and np.array_equal(a.bonds, b.bonds) and np.array_equal(a.weights, b.weights)
    )


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("ring:7", nx.cycle_graph(7)),
        ("square:4", nx.grid_2d_graph(4, 4)),
        ("cube:3", nx.grid_graph((3, 3, 3))),
        ("lattice:1x5", nx.path_graph(5)),
        ("torus:3x5", nx.grid_2d_graph(3, 5, periodic=True)),
    ],
)
def test_lattices_are_those_of_networkx(name, graph):
    assert same(as_network(name), as_network(graph))
    assert same(as_network(as_network(name).name), as_network(name))


def test_every_source_gives_the_same_weighted_network(tmp_path):
    expected = Network.from_edges([(2, 1), (0, 1), (1, 0), (0, 2)], [0.5, 2, 2, 0])
    matrix = np.array([[0, 2, 0], [2, 0, 0.5], [0, 0.5, 0]])
    graph = nx.Graph([("a", "b", {"weight": 2.0}), ("b", "c", {"weight": 0.5})])
    np.save(tmp_path / "m.npy", matrix)
    nx.write_graphml(graph, tmp_path / "g.graphml")
    for source in matrix, matrix.tolist(), sparse.csr_array(matrix), graph, *tmp_path.iterdir():
        assert same(as_network(source), expected)
    assert as_network(graph).labels == ("a", "b", "c")


def test_named_values_go_to_their_sites_and_bonds():
    network = Network.from_networkx(nx.Graph([("b", "a"), ("a", "c")]))
    masses, offsets = {"a": 1.0, "b": 2.0, "c": 3.0}, {("c", "a"): 0.5, ("b", "a"): 0.25}
    for form in dict, pd.Series:
        assert network.with_masses(form(masses)).masses.tolist() == [2, 1, 3]
        assert network.with_offsets(form(offsets)).offsets.tolist() == [0.25, -0.5]
    assert Network.ring(3).with_masses(pd.Series([1, 2, 3]).iloc[::-1]).masses.tolist() == [1, 2, 3]
    assert network.with_masses(pd.Series([1, 2, 3])).masses.tolist() == [1, 2, 3]  # this index names no site


def test_the_pandas_parts_of_a_state_go_to_their_sites():
    network = Network.from_networkx(nx.Graph([("b", "a"), ("a", "c")]))
    q, p = pd.Series({"a": 0.1, "b": 0.2, "c": 0.3}), pd.Series({"c": 3.0, "b": 2.0, "a": -5.0})
    right = [[0.2, 0.1, 0.3], [2, -5, 3]]
    assert np.array_equal(Job(network, state=(q, p)).state, right)
    assert np.array_equal(Job(network, initial=pd.DataFrame([q, p])).initial, right)
    batch = Job.of(network, "batch", states=(pd.DataFrame([q, q]), pd.DataFrame([p, p])))
    assert np.array_equal(batch.states[:, 1], right)
    spins = pd.DataFrame(np.eye(3), [*"abc"], [*"xyz"])
    assert np.array_equal(Job(network, model="heisenberg", state=spins).state[0], np.eye(3)[[1, 0, 2]])
    assert np.array_equal(Job(network, model="dnls", state=1j * p).state[0], [2j, -5j, 3j])


def test_a_start_with_masked_entries_is_refused():
    hidden = np.ma.masked_equal([1.0, 2.0, 3.0], 2)
    with pytest.raises(ValueError, match="state has masked"):
        Job(Network.ring(3), state=(np.zeros(3), hidden))
    with pytest.raises(ValueError, match="x0 has masked"):
        map_spectrum(np.cos, x0=hidden)
    with pytest.raises(ValueError, match="a has masked"):
        map_spectrum(lambda x, a: a * np.cos(x), x0=0.1, parameters={"a": hidden})


def test_a_plain_list_is_taken_only_if_its_order_is_clear():
    ring = Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)])
    assert ring.with_offsets([1, 0, 0, 0]).offsets.tolist() == [1, 0, 0, 0]  # the same in both orders
    assert ring.in_own_order().with_offsets([1, 2, 3, 4]).offsets.tolist() == [1, 2, 3, 4]
    chain = Network.from_edges([(0, 1), (1, 0), (0, 2), (1, 2)], [1, 1, 0, 1])
    assert chain.with_offsets([1, 2]).offsets.tolist() == [1, 2]
    assert Network.from_edges([(1, 0), (1, 2)]).with_offsets(np.pi).offsets.tolist() == [np.pi] * 2


def test_a_masked_weight_is_no_bond():
    matrix = np.ma.masked_equal([[9, 1, 9], [1, 9, 2], [9, 2, 9]], 9)
    assert same(as_network(matrix), Network.from_edges([(0, 1), (1, 2)], [1, 2]))


def test_the_weight_of_a_graph_is_found_as_in_a_file():
    assert as_network(nx.Graph([(0, 1, {"Weight": 2})])).weights.tolist() == [2]
    assert as_network(nx.Graph([(0, 1, {"Rn": 2})]), weight="none").weights.tolist() == [1]
    assert as_network([[0, 2], [2, 0]], weight="none").weights.tolist() == [1]


def test_disorder_is_seeded_and_bounded():
    ring = Network.ring(2000)
    weights = ring.with_disorder(0.5, 1).weights
    assert np.array_equal(weights, ring.with_disorder(0.5, 1).weights)
    assert not np.array_equal(weights, ring.with_disorder(0.5, 2).weights)
    assert (weights.min(), weights.mean(), weights.max()) == pytest.approx((0.5, 1, 1.5), abs=0.02)


def test_a_lone_site_is_reported():
    with pytest.warns(DisconnectedNetworkWarning, match="2 pieces"):
        Network.from_edges([(1, 2), (2, 3)])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Network.ring(2), "at least 3"),
        (lambda: Network.lattice((1,)), "2 to"),
        (lambda: Network.lattice((2, 5), periodic=True), "twice"),
        (lambda: Network.cube(10**4), "10,000,000 sites"),
        (lambda: Network.from_edges([]), "bonds"),
        (lambda: Network.from_edges([(0, 1), (1, 1)]), "self-bond"),
        (lambda: Network.from_edges([(0, -1)]), "bonds"),
        (lambda: Network.from_edges([(0, 1)], [np.nan]), "weights"),
        (lambda: Network.from_edges([(0, 1), (1, 0)], [1, 2]), "twice"),
        (lambda: Network.from_adjacency([[0, 1], [2, 0]]), "symmetric"),
        (lambda: Network.from_networkx(nx.DiGraph([(0, 1)])), "undirected"),
        (lambda: Network.ring(5).with_disorder(1.5), "disorder"),
        (lambda: Network.from_edges([(1, 2), (0, 1)]).with_offsets([1, 2]), "the two differ"),
        (lambda: Network.from_edges([(1, 0), (1, 2)]).with_offsets(0.5), "the two differ"),
        (lambda: as_network(nx.cycle_graph(4), offsets=[1, 2, 3, 4]), "the two differ"),
        (lambda: as_network(nx.Graph([(1, 0), (0, 2)]), masses=[1, 2, 3]), "the two differ"),
        (lambda: Network.ring(3).with_masses({0: 1, 1: 2}), "2 of the 3 sites"),
        (lambda: Network.ring(3).with_masses(pd.Series(1.0, [*"abc"])), "not a site"),
        (lambda: Network.ring(3).with_offsets(pd.Series(1.0, [2, 0, 1])), "its two sites"),
        (lambda: Network.ring(3).with_masses(np.ma.masked_equal([1, 2, 3], 2)), "masked"),
        (lambda: Network.from_edges([(0, 1), (1, 2)], np.ma.masked_equal([1, 2], 2)), "masked"),
        (lambda: Network.from_networkx(nx.path_graph(3), "J"), "edge attribute"),
        (lambda: as_network(nx.Graph([(0, 1, {"Rn": 2})])), "among 'Rn'"),
        (lambda: as_network("ring:3", offsets="0,180,0"), "degrees"),
        (lambda: as_network("square:twelve"), "square:12"),
        (lambda: as_network("hexagon:3"), "ring:N"),
        (lambda: as_network(12), "network"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()
