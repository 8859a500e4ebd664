"""The people of a graph: finding them by their labels, and listing their links."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.networks.graphs import Complete, Graph, Lattice, Network
from bassfit.networks.memory import check_fits
from bassfit.wording import quoted

LARGEST_COMPLETE = 1000


class Directory:
    """Finds nodes by their labels.

    A file's labels are text and a graph's may be numbers, so "7" and 7.0 both find node 7.
    """

    def __init__(self, network: Network) -> None:
        self.network = network

    def find(self, label: Hashable) -> int | None:
        label = label.item() if isinstance(label, np.generic) else label
        for spelling in (label, str(label)):
            if (number := self.network.number_of(spelling)) is not None:
                return number
        key = loosely(label)
        if isinstance(self.network.nodes, range):
            return self.network.number_of(int(key)) if re.fullmatch(r"\d{1,18}", key) else None
        return self._by_key.get(key)

    def mask(self, labels: Any) -> np.ndarray:
        """Whether each node is among these first adopters."""
        if isinstance(labels, str) or not np.iterable(labels):
            raise BassfitError(f"first_adopters must be a list of nodes, such as [{labels!r}].")
        mask = np.zeros(self.network.size, bool)
        for label in labels:
            number = self.find(tuple(label) if isinstance(label, list | np.ndarray) else label)
            if number is None:
                raise BassfitError(
                    f"The first adopter {quoted(label)} is not in the {self.network!r}. "
                    f"Use its own labels, such as {quoted(self.network.nodes[0])}."
                )
            mask[number] = True
        return mask

    @cached_property
    def _by_key(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for number, label in enumerate(self.network.nodes):
            key = loosely(label)
            found[key] = None if key in found else number
        return found


def loosely(label: object) -> str:
    """A label without what spreadsheets change: case, spacing, leading zeros and a closing .0."""
    text = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
    whole = re.fullmatch(r"0*(\d+)(?:\.0)?", text)
    return whole[1] if whole else text


def check_size(network: Network) -> None:
    if isinstance(network, Complete) and network.size > LARGEST_COMPLETE:
        raise BassfitError(
            f"The {network!r} is too large to follow link by link; the limit is "
            f"{LARGEST_COMPLETE:,} nodes. Where everyone hears from everyone, only the number of "
            "adoptions in each period matters, so fit those counts as sales."
        )
    if isinstance(network, Lattice):
        check_fits(
            200 * network.size * (1 + len(network.shifts)),
            f"Following the {network!r} link by link",
        )


def links_of(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each directed edge's source, target, and share of the weight that enters the target."""
    if isinstance(network, Graph):
        return network.sources, network.targets, network.shares
    if isinstance(network, Complete):
        sources, targets = np.nonzero(~np.eye(network.size, dtype=bool))
    else:
        numbers = np.arange(network.size).reshape(network.sides)
        shifted = [np.roll(numbers, step, axis).ravel() for axis, step in network.shifts]
        sources, targets = np.array(shifted, int).ravel(), np.tile(numbers.ravel(), len(shifted))
    return sources, targets, 1 / np.bincount(targets)[targets]


def as_graph(network: Network, strangers: Sequence[Hashable] = ()) -> Graph:
    """Convert `network` to edges, with the `strangers` added as nodes without links."""
    labels = [*network.nodes, *strangers] if strangers else network.nodes
    if isinstance(network, Graph):
        return replace(network, labels=labels)
    pairs = np.column_stack(links_of(network)[:2])
    return Graph.from_edges(network.name, labels, pairs, directed=True)


def index_of(graph: Graph, numbers: np.ndarray) -> pd.Index:
    return pd.Index([graph.nodes[k] for k in numbers], name="node", tupleize_cols=False)
