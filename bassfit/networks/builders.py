"""The paper's networks, and NetworkX graphs."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.networks.graphs import Complete, Graph, Lattice
from bassfit.networks.memory import check_fits


def lattice(shape: int | Iterable[int]) -> Lattice:
    """A periodic lattice in any number of dimensions. `lattice(1000)` is a ring."""
    sides = tuple(shape) if np.iterable(shape) and not isinstance(shape, str) else (shape,)
    if not sides:
        raise BassfitError("A lattice needs at least one side, as in lattice((100, 100)).")
    return Lattice(tuple(whole_number("A lattice's side", side) for side in sides))


def complete_graph(size: int) -> Complete:
    """`size` people who all hear from one another. No edges are stored."""
    return Complete(whole_number("size", size))


def small_world(size: int, long_links: float = 0.05, *, seed: int = 0) -> Graph:
    """The paper's small world: a ring, with each pair also linked by chance `long_links / size`.

    The mean degree is 2 + `long_links`.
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
    return Graph.from_edges("small world", range(size), pairs)


def barabasi_albert(size: int, m: int = 2, *, seed: int = 0) -> Graph:
    """A scale-free graph: each newcomer links to `m` people, chosen in proportion to degree."""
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
    number = {label: index for index, label in enumerate(labels)}
    ends: list[int] = []
    weights = []
    for source, target, attributes in graph.edges(data=True):
        ends += number[source], number[target]
        value = attributes.get(weight, 1)
        if not isinstance(value, int | Real) or not 0 <= float(value) < np.inf:
            raise BassfitError(
                f"The edge from {source!r} to {target!r} has the weight {value!r}, "
                "but a weight must be a finite number, zero or more."
            )
        weights.append(value)
    directed = graph.is_directed()
    name = "directed graph" if directed else "graph"
    return Graph.from_edges(
        name, labels, np.array(ends), np.array(weights, float), directed=directed
    )
