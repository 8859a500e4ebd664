"""The paper's networks, and NetworkX graphs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from numbers import Real
from operator import methodcaller
from typing import Any

import numpy as np

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.networks.graphs import Complete, Graph, Lattice
from bassfit.networks.memory import check_fits


def lattice(shape: int | Iterable[int]) -> Lattice:
    """Build a periodic lattice in any number of dimensions.

    Args:
        shape: the length of each side. One number gives a ring.

    Returns:
        The lattice.
    """
    sides = tuple(shape) if np.iterable(shape) and not isinstance(shape, str) else (shape,)
    if not sides:
        raise BassfitError("A lattice needs at least one side, as in lattice((100, 100)).")
    return Lattice(tuple(whole_number("A lattice's side", side) for side in sides))


def complete_graph(size: int) -> Complete:
    """Build a graph in which all hear from one another. No edges are stored.

    Args:
        size: how many people.

    Returns:
        The graph.
    """
    return Complete(whole_number("size", size))


def small_world(size: int, long_links: float = 0.05, *, seed: int = 0) -> Graph:
    """Build the paper's small world: a ring with some long links.

    The mean degree is 2 + `long_links`.

    Args:
        size: how many people.
        long_links: each pair is also linked with the chance `long_links / size`.
        seed: the same input and seed give the same result.

    Returns:
        The graph.
    """
    size = whole_number("size", size, least=3)
    if not isinstance(long_links, Real) or not 0 <= float(long_links) <= size:
        raise BassfitError(f"long_links is {long_links!r}, but it must be from 0 to {size:,}.")
    check_fits(200 * size * (1 + long_links), f"A small world of {size:,} nodes")
    random = np.random.default_rng(checked_seed(seed))
    # Number the pairs that are not neighbours by their distance round the ring, then their start.
    candidates = size * (size - 3) // 2
    chosen = random.choice(candidates, random.binomial(candidates, long_links / size), False)
    distances, starts = np.divmod(np.concatenate([np.arange(size), size + chosen]), size)
    pairs = np.column_stack([starts, (starts + distances + 1) % size])
    expected = candidates * long_links / size
    most = size + min(int(expected + 7 * expected**0.5) + 7, candidates)  # short once in 1e11 seeds
    return replace(Graph.from_edges("small world", range(size), pairs), most_edges=2 * most)


def barabasi_albert(size: int, m: int = 2, *, seed: int = 0) -> Graph:
    """Build a scale-free graph, in which newcomers link to people in proportion to degree.

    Args:
        size: how many people.
        m: the links that each newcomer makes.
        seed: the same input and seed give the same result.

    Returns:
        The graph.
    """
    import networkx as nx

    m = whole_number("m", m)
    size = whole_number("size", size, least=m + 1)
    check_fits(size * (400 + 400 * m), f"A Barabasi-Albert graph of {size:,} nodes")
    edges = nx.barabasi_albert_graph(size, m, checked_seed(seed)).edges()
    pairs = np.fromiter(iter(edges), np.dtype((np.int32, 2)))
    return Graph.from_edges(f"Barabasi-Albert graph (m = {m})", range(size), pairs)


def from_networkx(graph: Any, weight: str | None = "weight") -> Graph:
    """A copy of `graph`. An edge without the attribute `weight` has the weight 1."""
    labels = list(graph)
    if not labels:
        raise BassfitError("The graph has no nodes. Add some before simulating on it.")
    # These iterators run in C, which a loop over `graph.edges` does not. They list an undirected
    # link from both of its ends.
    adjacency = dict(graph.adjacency())
    neighbours = list(adjacency.values())
    ends: list[Iterable[Any]] = [adjacency, chain.from_iterable(neighbours)]
    if labels != list(range(len(labels))):
        number = dict(zip(labels, range(len(labels)), strict=True))
        ends = [map(number.__getitem__, nodes) for nodes in ends]
    owners, targets = (np.fromiter(nodes, np.int32) for nodes in ends)
    pairs = np.column_stack([np.repeat(owners, _lengths(neighbours)), targets])
    if graph.is_multigraph():
        neighbours = list(_values(neighbours))
        pairs = np.repeat(pairs, _lengths(neighbours), axis=0)
    weights = None
    if weight is not None and any(_values(neighbours)):
        values = list(map(methodcaller("get", weight, 1), _values(neighbours)))
        weights = _weights(values)
        if (bad := ~((weights >= 0) & (weights < np.inf))).any():
            source, target = pairs[bad.argmax()]
            raise BassfitError(
                f"The edge from {labels[source]!r} to {labels[target]!r} has the weight "
                f"{values[bad.argmax()]!r}, but a weight must be a finite number, zero or more."
            )
    name = "directed graph" if graph.is_directed() else "graph"
    return Graph.from_edges(name, labels, pairs, weights, directed=True)


def _lengths(mappings: list[Any]) -> np.ndarray:
    return np.fromiter(map(len, mappings), np.intp, len(mappings))


def _values(mappings: Iterable[Any]) -> Iterator[Any]:
    return chain.from_iterable(map(methodcaller("values"), mappings))


def _weights(values: list[Any]) -> np.ndarray:
    """Convert the weights to floats, with NaN for whatever is not a number."""
    if not all(issubclass(kind, Real) for kind in set(map(type, values))):
        values = [value if isinstance(value, Real) else np.nan for value in values]
    return np.fromiter(values, float, len(values))
