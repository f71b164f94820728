"""Edge lists as people save them."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from josephson import as_network
from josephson.networks.files import MAX_BYTES
from josephson.networks.reading import EdgeListWarning
from kernels import DisconnectedNetworkWarning

BONDS, WEIGHTS = [[0, 1], [0, 3], [1, 2], [2, 3]], [0.5, 2.0, 1.25, 1.0]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "net.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return as_network(tmp_path / "net.csv", **options)

    return read


def assert_is_the_square(network):
    assert (network.bonds.tolist(), network.weights.tolist()) == (BONDS, WEIGHTS)


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(
    delimiter=st.sampled_from([",", ", ", ";", " ; ", "\t", " ", "   ", ",\t"]),
    comma=st.booleans(),
    names=st.sampled_from(["0123", "1234", "abcd", "ÀÉÖÜ", ["s1", "s2", "s10", "s11"]]),
    title=st.sampled_from(
        [None, "My network", "# measured, 2024; by me", "Bonds of the sample, as measured"]
    ),
    header=st.sampled_from(
        [None, ("from", "to", "weight"), ("i", "j", "J_ij"), ("Insel1", "Insel2", "Gewicht")]
    ),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(4)),
)
@pytest.mark.filterwarnings("ignore::josephson.networks.reading.EdgeListWarning")
def test_every_way_of_saving(
    tmp_path_factory, delimiter, comma, names, title, header, newline, encoding, order
):
    lines = [line for line in (title, header and delimiter.join(header)) if line]
    for b in order:
        weight = str(WEIGHTS[b]).replace(".", "," if comma else ".")
        weight = f'"{weight}"' if comma and delimiter in (",", ", ") else weight
        if comma and delimiter == ",\t":
            weight = str(WEIGHTS[b])
        lines.append(delimiter.join([names[BONDS[b][1]], names[BONDS[b][0]], weight]))
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    path.write_bytes(newline.join(lines).encode(encoding))
    network = as_network(path)
    assert_is_the_square(network)
    assert [str(label) for label in network.labels] == list(names)


@pytest.mark.parametrize(
    "content",
    [
        "0,1,0.5\n1,2,1.25\n2,3\n3,0,2\n",
        "sep=;\n;Title;;\n;;;\n;a;b;w\n;0;1;0,5\n;1;2;1,25\n;2;3;1\n;3;0;2\n;;;\n",
        ",source,target,weight\n0,0,1,0.5\n1,1,2,1.25\n2,2,3,1\n3,3,0,2\n",
        "Weight,Source,Target,Type\n0.5,0,1,x\n1.25,1,2,x\n1,2,3,x\n2,3,0,x\n",
        "0 1\t0.5  # weak\n1\t2 1.25\n2\t3\t1\n3 0 2\n",
        '"A 1","A 2",.5\n"A 2","B, 1",1.25\n"B, 1","B, 2",1\n"B, 2","A 1",2e0\n',
        "from,to,EJ\n-,-,K\n0,1,5D-01\n1,2,0.125D+01\n2,3,1.d0\n3,0,2\n",
        "My little network\n0 1 0,5\n1 2 1,25\n2 3 1\n3 0 2\n",
        '5" wafer\nfrom,to,w\n0,1,0.5\n1,2,1.25\n2,3,1\n3,0,2\n',
        "A 1,A 2,.5\nA 2,B 1,1.25\nB 1,B 2,1\nB 2,A 1,2\n",
    ],
)
@pytest.mark.filterwarnings("ignore::josephson.networks.reading.EdgeListWarning")
def test_layouts(read, content):
    assert_is_the_square(read(content))


def test_files_from_numpy_and_networkx(tmp_path):
    table = np.column_stack([BONDS, WEIGHTS])
    np.savetxt(tmp_path / "numpy.txt", table, header="i j w")
    graph = nx.Graph([(i, j, {"weight": w}) for (i, j), w in zip(BONDS, WEIGHTS, strict=True)])
    nx.write_edgelist(graph, tmp_path / "networkx.txt")
    assert_is_the_square(as_network(tmp_path / "numpy.txt"))
    assert_is_the_square(as_network(tmp_path / "networkx.txt"))


def test_names_that_look_like_a_header_are_sites_if_they_recur(read):
    assert read("a,b\nb,c\n").labels == ("a", "b", "c")
    assert read("from,to\nx,y\ny,z\n").labels == ("x", "y", "z")
    assert read("hub,1\nhub,2\nhub,3\n").n_sites == 4


def test_a_code_page_is_guessed_aloud_or_given(read):
    content = "альфа;бета\nбета;гамма\n".encode("cp1251")
    with pytest.warns(EdgeListWarning, match="set encoding"):
        assert read(content).n_sites == 3
    assert read(content, encoding="cp1251").labels == ("альфа", "бета", "гамма")
    assert read("é,b\nb,c\n".encode("utf-16-be"), encoding="utf-16-be").labels == ("b", "c", "é")
    assert read("À,É\nÉ,Ö\nÖ,À\n").labels == ("À", "É", "Ö")  # which would pass for cp1252 too
    assert read("from,to,weight\nγ0,δα1,0.5\n", encoding="cp1253").labels == ("γ0", "δα1")  # it is UTF-8


def test_pieces_and_gaps_are_reported(read):
    with pytest.warns(DisconnectedNetworkWarning, match="net.csv is disconnected"):
        read("1 2\n3 4\n")
    with pytest.warns(EdgeListWarning, match="skips"):
        assert read("1 2\n2 99999999999\n").n_sites == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# a\n1,2,1\n\n2,1,3\n", "line 4: .* also 1 – 2 on line 2"),
        ("1,2\n2,2\n", "line 2: this is a self-bond"),
        ("1,2,abc\n2,3,1\n", "line 1: the weight 'abc'"),
        ("x,y,abc\ny,z,1\n", "line 1: the weight 'abc'"),
        ("1,2,1\n2,3,nan\n", "line 2: the weight 'nan'"),
        ("1,2,1\n2,3,-1\n", "line 2: .* not negative"),
        ("1,2,0,5\n2,3,1,5\n", "line 1: it has 4 cells"),
        ("1;2;1,250\n2;3;1\n", "line 1: .* decimals or thousands"),
        ("1;2;1.250\n2;3;2.500\n", "line 1: .* decimals or thousands"),
        ("1 2 1.250\n2 3 900\n", "line 1: .* decimals or thousands"),
        ("998;999\n999;1,000\n", "line 2: a site must be"),
        ("from,to,weight\n1,2,3\n2,3,\n", "line 3: its weight is blank"),
        ("from to\n1 2 {'weight': 3}\n2 3 {}\n", "line 3: its weight is blank"),
        ("1,2,0.5\n2,3,\n3,4,2\n", "line 2: its weight is blank"),
        ("1\t2\t0.5\n2\t3\t\n3\t4\t2\n", "line 2: its weight is blank"),
        ('1;2;0,5\n2;3;""\n3;4;2\n', "line 2: its weight is blank"),
        ("1,2,3\n2,3,1\n2,1,3\n", "repeats the bond 2 – 1 on line 3"),
        ("from,to,weight\n1,2,1\nl,O,1\n2,3,1\n3,4,1\n4,5,2\n", "line 3: the other sites are numbers"),
        ("s1,s2\ns3,s4\ns4,s5\n", "line 1: .* a header or a bond"),
        ("0,1\n1,2\n1,3\n", "line 1: .* pandas"),
        ("1;2;1,5\n2;3;1.5\n", "line 1: .* one decimal mark"),
        ("l,2\n2,3\n3,4\n", "line 1: the other sites are numbers"),
        ("1 2\n2,3\n3,4\n", "line 1: a bond needs two sites"),
        ("1,2\n2,3\n3\n", "line 3: a bond needs two sites"),
        ("1,2\n2,3\nTotal,2\n", "line 3: the other sites are numbers"),
        ("1,2\n2,3.5\n", "line 2: a site must be"),
        ("hier,dort\nx,y\ny,z\n", "line 1: .* a header or a bond"),
        ("id,p,q\n0,1,2\n1,2,3\n", "line 1: .* which columns"),
        ('1,2\n"2,3\n', "line 2: its quotes"),
        ("", "no bonds"),
        ("from,to\n", "no bonds"),
        (b"PK\x03\x04\x14\x00", "not a text file"),
    ],
)
def test_refusals_name_the_line(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_size_limit(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 50 MB"):
        as_network(tmp_path / "huge.csv")
