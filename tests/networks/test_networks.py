import gzip

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassfit
from bassfit import BassfitError


def shares(network):
    edges = zip(network.sources, network.targets, network.shares, strict=True)
    return {(network.nodes[i], network.nodes[j]): round(float(x), 5) for i, j, x in edges}


def read(folder, content, **options):
    path = folder / "links.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return bassfit.as_network(path, **options)


PATH = {("1", "2"): 0.5, ("3", "2"): 0.5, ("2", "1"): 1, ("2", "3"): 1}
WEIGHTED = PATH | {("1", "2"): 0.75, ("3", "2"): 0.25}


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3",
        "1,2\r\n2,3\r\n",
        "\ufeffsource,target\n1,2\n2,3\n",
        "sep=;\nVon;Nach\n1;2\n\n;\n2;3\n",
        "# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t3  # a note\n3\t3\n",
        'My survey,,\n\n"From","To","Kind"\n"1", "2",a|b\n2,3,"c, d"\n',
        ",a,b\n0,1,2\n1,2,3\n",
        "id,source,target,year\n7,1,2,1990\n8,2,3,1991\n",
        "1 2 {}\n2 3 {}\n",
        "from,to\n1,2.0\n2,3.0\n3,NaN\n",
        'from,to,note\n1,2,"met at work,\n4,5"\n2,3,\nTotal,,2\n',
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 2\n2 3\n",
        "1\t2\r2\t3\r".encode("utf-16"),
        gzip.compress(b"1|2\n2|3\n", mtime=0),
    ],
)
def test_ordinary_files(tmp_path, content):
    network = read(tmp_path, content)
    assert (network.nodes, shares(network)) == (["1", "2", "3"], PATH)


@pytest.mark.parametrize(
    "content",
    [
        "1 2 1.5\n2 3 0.5",
        "1 2 1,5\n2 3 0,5",
        "Weight;Source;Target\n1,5;1;2\n0,5;2;3",
        "1;2;3.000,0\n2;3;1 000,0",
        "1,2,3\n2,1,3\n2,3,1",
        "1,2,2\n1,2,1\n2,3,1\n1,3,0",
        "1 2 {'kind': 'a, b', 'weight': 3}\n2 3 {}",
    ],
)
def test_weights(tmp_path, content):
    assert shares(read(tmp_path, content)) == WEIGHTED


def test_options(tmp_path):
    text = "who,named,calls\n2,1,3\n2,3,1\n"
    assert shares(read(tmp_path, text)) == PATH
    assert shares(read(tmp_path, text, weight="calls")) == WEIGHTED
    assert shares(read(tmp_path, "1 2 5\n2 3 1", weight=False)) == PATH
    assert shares(read(tmp_path, text, directed=True)) == {("2", "1"): 1, ("2", "3"): 1}
    backwards = read(tmp_path, text, directed=True, columns=("named", "who"))
    assert shares(backwards) == {("1", "2"): 0.5, ("3", "2"): 0.5}


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("Ann Lee,Bo Li\nBo Li,NA\nalone\n", ["Ann Lee", "Bo Li", "NA", "alone"]),
        ("Zoë;007\n007;7\n".encode("cp1252"), ["Zoë", "007", "7"]),
        ("user1,user2\nuser3,user4\n", ["user1", "user2", "user3", "user4"]),
        ("person,friend\nann,bob\n", ["ann", "bob"]),
        ("Bo Li,ann\nBo\u00a0Li,cy", ["Bo Li", "ann", "cy"]),
        ("a b", ["a", "b"]),
    ],
)
def test_labels(tmp_path, content, labels):
    assert read(tmp_path, content).nodes == labels


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no links"),
        ("source,target\n", "no links"),
        ("1,2,1\n2,3,-1\n", 'line 2: the weight is "-1"'),
        ("from,to,weight\na,b,\n", "line 2: the weight"),
        ("target,weight\na,2\nb,1\n", "one column of nodes"),
        ("1;2;1,500\n", "thousands"),
        ("1 2 3 4\n2 3\n", "line 2"),
        ("0,1,1\n1,0,0\n1,0,0\n", "adjacency matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "adjacency matrix"),
        ('<?xml version="1.0"?>\n<graphml>', "not an edge list"),
        (b"PK\x03\x04\x00\x00", "not an edge list"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(BassfitError, match=message):
        read(tmp_path, content)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(st.sampled_from([*'ab01,,;\t "#{}\n\n\n', "source", "to", "weight"]), max_size=25))
def test_any_text_gives_a_graph_or_a_clear_error(tmp_path_factory, pieces):
    try:
        network = read(tmp_path_factory.getbasetemp(), "".join(pieces))
    except BassfitError as error:
        assert "links.txt" in str(error)
    else:
        assert ((network.shares > 0) & (network.shares <= 1)).all()


def test_names():
    assert bassfit.as_network("ring:1000") == bassfit.lattice(1000)
    assert bassfit.as_network("Lattice:4X5x6") == bassfit.lattice((4, 5, 6))
    assert len(bassfit.as_network("complete:1e9")) == 10**9
    expected = bassfit.as_network(nx.barabasi_albert_graph(50, 3, 4))
    assert shares(bassfit.as_network("scale-free:50:m=3:seed=4")) == shares(expected)
    assert shares(bassfit.as_network("small-world:9:long-links=0")) == shares(
        bassfit.as_network(nx.cycle_graph(9))
    )


@pytest.mark.parametrize(
    "name", ["ring", "ring:0", "ring:2.5", "ring:3x3", "torus:9", "scale-free:9:k=2", "no.csv", 5]
)
def test_bad_names(name):
    with pytest.raises(BassfitError):
        bassfit.as_network(name)


def test_small_world():
    assert len(bassfit.small_world(100_000).sources) / 100_000 == pytest.approx(2.05, abs=0.004)
    for size in (6, 7):
        everyone = shares(bassfit.as_network(nx.complete_graph(size)))
        assert shares(bassfit.small_world(size, size)) == everyone


@pytest.mark.parametrize("weight", [-1, np.nan, "2"])
def test_bad_weights(weight):
    with pytest.raises(BassfitError, match="from 'a' to 'b'"):
        bassfit.as_network(nx.Graph([("a", "b", {"weight": weight})]))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    kind=st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    labels=st.sampled_from([range(4), [2, 0, 3, 1], ["a", (1, 2), 0, 1.5]]),
    edges=st.lists(st.tuples(*[st.integers(0, 3)] * 2, st.sampled_from([None, 0, 2, 0.5]))),
    view=st.booleans(),
)
def test_any_networkx_graph_keeps_its_weights(kind, labels, edges, view):
    graph = nx.empty_graph(labels, kind)
    for source, target, weight in edges:
        graph.add_edge(
            labels[source], labels[target], **{"weight": weight} if weight is not None else {}
        )
    graph = graph.subgraph(labels[:3]) if view else graph
    expected = nx.to_numpy_array(graph) * (1 - np.eye(len(graph)))
    network, found = bassfit.as_network(graph), np.zeros_like(expected)
    np.add.at(found, (network.sources, network.targets), network.shares)
    assert network.nodes == list(graph)
    np.testing.assert_allclose(found, expected / np.maximum(expected.sum(0), 1e-9), rtol=1e-5)
