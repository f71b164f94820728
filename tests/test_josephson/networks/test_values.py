"""Values for each site or bond, as people save them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import josephson
from kernels import Job, Network
from kernels.runs.keys import key

MASSES = np.array([1.5, 2.0, 0.25, 1.0, 3.125, 2.0])
RING = Network.ring(6)


def text(content, encoding="utf-8"):
    return lambda path: path.write_bytes(content.encode(encoding))


COLUMN = "".join(f"{m:g}\n" for m in MASSES)
BONDS = "".join(f"{i},{(i + 1) % 6}\n" for i in range(6))
WRITERS = {
    "savetxt": lambda path: np.savetxt(path, MASSES, header="m"),
    "a row": lambda path: np.savetxt(path, MASSES[None], delimiter=","),
    "npy": lambda path: np.save(path.open("wb"), MASSES),
    "a series": lambda path: pd.Series(MASSES).to_csv(path),
    "a frame": lambda path: pd.DataFrame({"mass": MASSES}).to_csv(path, index=False),
    "in German": lambda path: pd.DataFrame({"Masse": MASSES}).to_csv(path, sep=";", decimal=","),
    "decimal commas": text(COLUMN.replace(".", ",")),
    "all with decimal commas": text("".join(f"{m:.3f}\n" for m in MASSES).replace(".", ",")),
    "Windows": text("mass\r\n" + COLUMN.replace("\n", "\r\n"), "utf-16"),
    "R": text('"x"\n' + "".join(f'"{i + 1}" {m}\n' for i, m in enumerate(MASSES))),
    "shuffled": text("site\tm\n" + "".join(f"{i}\t{MASSES[i]}\n" for i in (3, 1, 0, 5, 4, 2))),
    "under a title and units": text("Array 7, measured in May\nmass\n(fF)\n" + COLUMN),
    "among other columns": lambda path: pd.DataFrame(
        {"Mass (fF)": MASSES[::-1], "u": 7, "site": range(5, -1, -1), "note": "x"}
    ).to_csv(path),
    "a matrix": lambda path: np.savetxt(path, np.diag(MASSES)),
    "a matrix from pandas": lambda path: pd.DataFrame(np.diag(MASSES)).to_csv(path),
    "Fortran": text("".join(f"{m:E}\n" for m in MASSES).replace("E", "D")),
    "Matrix Market from Fortran": text(
        "%%MatrixMarket matrix array real general\n6 1\n" + "".join(f"{m / 10}D+01\n" for m in MASSES)
    ),
    "Matrix Market": lambda path: io.mmwrite(path.open("wb"), sparse.diags_array(MASSES)),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_masses_however_they_were_saved(writer, tmp_path):
    WRITERS[writer](path := tmp_path / "masses.txt")
    np.testing.assert_array_equal(josephson.as_network("ring:6", masses=path).masses, MASSES)


def test_a_grid_of_values_follows_its_lattice(tmp_path):
    np.savetxt(tmp_path / "m.txt", MASSES.reshape(2, 3))
    np.testing.assert_array_equal(
        josephson.as_network("lattice:2x3", masses=tmp_path / "m.txt").masses, MASSES
    )
    with pytest.raises(ValueError, match=r"m.txt.*shape \(2, 3\)"):
        josephson.as_network("lattice:3x2", masses=tmp_path / "m.txt")


def test_values_go_to_the_sites_and_bonds_that_they_name(tmp_path):
    files = {
        "net": "c a\nb a\nb d\n",
        "m": "d 4\na 1\nb 2\nc 3\n",
        "a": "from,to,a\nd,b,0.5\na,b,0.25\nc,a,1\n",
        "bare": "1\n2\n3\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    network = josephson.as_network(tmp_path / "net", masses=tmp_path / "m", offsets=tmp_path / "a")
    assert dict(zip(network.labels, network.masses, strict=True)) == {"a": 1, "b": 2, "c": 3, "d": 4}
    q = {"a": 0.0, "b": 0.25, "c": -1.0, "d": -0.25}
    assert network.potential(np.array([q[label] for label in network.labels])) == 0
    with pytest.raises(ValueError, match="Name the place"):
        josephson.as_network(tmp_path / "net", offsets=tmp_path / "bare")


@pytest.mark.parametrize(("tail", "head"), [("from", "to"), ("tail", "head")])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_a_header_says_which_way_a_bond_points(tail, head, order, tmp_path):
    table = pd.DataFrame({tail: RING.ends[:, 0], head: RING.ends[:, 1], "length": 9, "offset": MASSES})
    table.iloc[::-1, order].to_csv(tmp_path / "a.csv", index=False)
    np.testing.assert_array_equal(josephson.as_network("ring:6", offsets=tmp_path / "a.csv").offsets, MASSES)


@pytest.mark.parametrize(
    ("network", "content", "masses"),
    [
        ("ring:3", "mass\n1,5\n2,5\n3,5\n", [1.5, 2.5, 3.5]),
        ("ring:3", "1,5\n2,5\n3,4\n", [5, 5, 4]),
        ("lattice:3x2", "1,2\n1,2\n3,4\n", [1, 2, 1, 2, 3, 4]),
    ],
)
def test_a_comma_between_two_whole_numbers(network, content, masses, tmp_path):
    (tmp_path / "m.csv").write_text(content)
    assert josephson.as_network(network, masses=tmp_path / "m.csv").masses.tolist() == masses


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("masses", "1\n2\n", "6 sites, not 2"),
        ("masses", COLUMN.replace("0.25", "O.25"), "line 3.*not a number"),
        ("masses", COLUMN.replace("1.5", "nan"), "line 1.*not a number"),
        ("masses", "mass\n", "no numbers"),
        ("masses", "site,mass\n0,1\n1,2\n", "2 of the 6 sites"),
        ("masses", "0,1\n1,2\n2,1\n3,2\n3,1\n5,2\n", "line 5.*twice"),
        ("masses", "0,1\n1,2\n2,1\n3,2\n4,1\n7,2\n", "7, which is not a site"),
        ("masses", "site,mass\n0,N/A\n1,2\n", "line 2.*'N/A' is not a number"),
        ("masses", "site\n1\n2\n3\n4\n5\n6\n", "no column of values"),
        ("masses", "site\tmass\n0\t1,250\n1\t900.5\n", "line 2.*one decimal mark"),
        ("masses", "site\tmass\n0\t1,250\n1\t900\n", "line 2.*thousands"),
        ("masses", "site,mass\n0,1.250\n1,900\n", "line 2.*thousands"),
        ("masses", "".join(f"{i},250\n" for i in range(1, 7)), "line 1.*thousands"),
        ("masses", "site,mass\n" + "".join(f"{i},{i + 1},5\n" for i in range(6)), "line 2.*3 cells"),
        ("offsets", "90\n0\n0\n0\n45\n0\n", "looks like degrees"),
        ("offsets", "# all in degrees, by hand\nfrom,to,a\n0,1,2.5\n", "unit is unclear"),
        ("offsets", "from to offset (deg)\n0 1 2.5\n", "unit is unclear"),
        ("offsets", "offset (mrad)\n" + COLUMN, "unit is unclear"),
        ("offsets", "from,to\n" + BONDS, "no column of values"),
        ("offsets", BONDS, "no value"),
        ("offsets", "0 1 0.5\n0 2 0.5\n", r"\(0, 2\).*no such bond"),
        ("offsets", "0 1 0.5\n1 0 0.5\n", "twice"),
        ("offsets", "0 1 0.5\n1 2 0.5\n", "2 of the 6 bonds"),
    ],
)
def test_a_faulty_file_is_named(option, content, message, tmp_path):
    (tmp_path / "v.txt").write_text(content)
    with pytest.raises(ValueError, match=message):
        josephson.as_network("ring:6", **{option: tmp_path / "v.txt"})


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("from,to,offset (deg)", np.pi / 180),
        ("from,to,offset_deg", np.pi / 180),
        ("from,to,Phase [°]", np.pi / 180),
        ("from,to,offset\n,,degrees", np.pi / 180),
        ("# from to offset (deg)", np.pi / 180),
        ("# offsets in degrees", np.pi / 180),
        ("from,to,offset/pi", np.pi),
        ("from,to,offset (2π)", 2 * np.pi),
        ("from,to,offset (rad)", 1),
    ],
)
def test_offsets_are_converted_from_the_unit_that_their_column_states(top, unit, tmp_path):
    (tmp_path / "a.csv").write_bytes(f"{top}\n0,1,90\n1,2,0\n0,2,30\n".encode())
    offsets = josephson.as_network("ring:3", offsets=tmp_path / "a.csv").offsets
    np.testing.assert_allclose(offsets, np.array([90, -30, 0]) * unit)


def test_a_mass_matrix_keeps_its_names_and_counts_each_entry_once(tmp_path):
    matrix = np.array([[2, -0.5, 0], [-0.5, 3, 0], [0, 0, 4]])
    pd.DataFrame(matrix, [*"abc"], [*"abc"]).iloc[::-1, [1, 0, 2]].to_csv(tmp_path / "m.csv")
    entries = "3 3 5\n1 1 2\n2 1 -0.5\n1 2 -0.5\n2 2 3\n3 3 4\n"
    (tmp_path / "m.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n" + entries)
    for name in "m.csv", "m.mtx":
        network = josephson.as_network(nx.path_graph("abc"), masses=tmp_path / name)
        np.testing.assert_array_equal(network.masses.toarray(), matrix)


@pytest.mark.parametrize(
    ("bonds", "option"),
    [
        ("0,1\n1,2\n2,3\n3,0\n", "offsets"),
        ("c a\nb a\nb d\nd c\n", "masses"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 2\n4 3\n4 1\n", "offsets"),
    ],
)
def test_a_bare_column_is_refused_if_the_file_of_bonds_has_another_order(bonds, option, tmp_path):
    (tmp_path / "net").write_text(bonds)
    (tmp_path / "values").write_text("0.1\n0.2\n0.3\n0.4\n")
    with pytest.raises(ValueError, match="the two differ"):
        josephson.as_network(tmp_path / "net", **{option: tmp_path / "values"})


def test_parameters_go_to_the_places_that_they_name():
    graph, model = nx.Graph([(2, 0), (0, 1)]), {"potential": "k*x**2", "onsite": "u*x**4"}
    values = {"k": {(1, 0): 5, (0, 2): 7}, "u": pd.Series([1.0, 2.0, 3.0])}
    [[_, [job]]] = josephson.sweeps.plan(graph, 0, parameters=values, **model)
    assert job.network.labels == (2, 0, 1)
    assert (job.parameters["k"].tolist(), job.parameters["u"].tolist()) == ([7, 5], [3, 1, 2])
    with pytest.raises(ValueError, match="the two differ"):
        josephson.sweeps.plan(graph, 0, parameters={"k": 1, "u": "1,2,3"}, **model)


def test_only_what_is_surely_an_angle_is_converted_from_degrees(tmp_path):
    def job(title, **options):
        (path := tmp_path / "values.csv").write_text(f"site,{title}\n0,2\n1,4\n2,6\n")
        given = options or {"onsite": "u*x**2", "parameters": {"u": path}}
        return josephson.sweeps.plan("ring:3", **{name: x or path for name, x in given.items()})[0].jobs[0]

    assert job("u (deg)").parameters["u"] == pytest.approx(np.radians([2, 4, 6]))
    assert job("T_grad", temperature=None, damping=1).temperature.tolist() == [2, 4, 6]
    with pytest.raises(ValueError, match="may be an angle in degrees"):
        job("in_degree")


def test_typed_numbers_may_be_fractions_and_multiples_of_pi():
    network = josephson.as_network("ring:6", offsets="0, pi, −π/2, 2*pi/3, 1/4, -1e-1")
    assert network.offsets.tolist() == [0, np.pi, -np.pi / 2, 2 * np.pi / 3, 0.25, -0.1]
    for word in "1/0", "/2", "-", "pi2", "0,0.5":
        with pytest.raises(ValueError, match="capacitance must be one number"):
            josephson.as_network("ring:6", capacitance=word)


def test_the_options_of_a_sweep_are_the_methods_of_a_network(tmp_path):
    np.savetxt(tmp_path / "u.txt", MASSES)
    formulas = {"potential": "b*(1 - cos(x))", "onsite": "u*x**2"}
    added = {"walls": "yes", "masses": "2", "capacitance": "0.5", "offsets": "0.1", "flux": "1/3"}
    [[_, [job]]] = josephson.sweeps.plan(
        "lattice:2x3", 0, parameters=f"b=0.5, u={tmp_path / 'u.txt'}", **formulas, **added
    )
    network = (
        Network.lattice((2, 3))
        .with_walls()
        .with_masses(2)
        .with_capacitance(0.5)
        .with_offsets(0.1)
        .with_flux(1 / 3)
    )
    assert key(job) == key(Job(network, 0, parameters={"b": 0.5, "u": MASSES}, **formulas))
    assert josephson.as_network("complete:7").mean_field
