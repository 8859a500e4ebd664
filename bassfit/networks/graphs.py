"""The three ways to hold a network: a lattice's shape, a complete graph's size, or edges."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bassfit.wording import counted


class _Shown:
    name: str
    size: int

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The nodes' labels, in the order of a simulation's columns."""
        return range(self.size)

    def number_of(self, label: object) -> int | None:
        """The column of the node with this label, if there is one."""
        return label if type(label) is int and 0 <= label < self.size else None

    def __len__(self) -> int:
        return self.size

    def __repr__(self) -> str:
        return f"{self.name} of {counted(self.size, 'node')}"


@dataclass(frozen=True, repr=False)
class Lattice(_Shown):
    """A periodic lattice. Its nodes are numbered row by row."""

    shape: tuple[int, ...]

    @property
    def size(self) -> int:  # type: ignore[override]
        return math.prod(self.shape)

    @property
    def name(self) -> str:  # type: ignore[override]
        return "ring" if len(self.shape) == 1 else f"{' x '.join(map(str, self.shape))} lattice"

    @property
    def sides(self) -> tuple[int, ...]:
        """The shape without its sides of length one, which hold no links."""
        return tuple(side for side in self.shape if side > 1)

    @property
    def shifts(self) -> tuple[tuple[int, int], ...]:
        """The axis among `sides` and the step to each neighbour. A side of two has just one."""
        sides = enumerate(self.sides)
        return tuple((axis, step) for axis, side in sides for step in (1, -1)[: side - 1])

    def number_of(self, label: object) -> int | None:
        if not isinstance(label, tuple):
            return super().number_of(label)
        try:
            return int(np.ravel_multi_index(label, self.shape))
        except (TypeError, ValueError):
            return None


@dataclass(frozen=True, repr=False)
class Complete(_Shown):
    """A graph in which everyone hears from everyone else."""

    size: int
    name = "complete graph"


@dataclass(frozen=True, eq=False, repr=False)
class Graph(_Shown):
    """Any graph, as directed edges in order of their source.

    Attributes:
        shares: each edge's part in the weight that enters its target: 1 / k without weights.
        notes: what the reader of an edge list assumed, a sentence each.
        most_edges: as many as another seed of the same random graph is ever likely to have.
    """

    name: str
    labels: Sequence[Hashable]
    sources: np.ndarray
    targets: np.ndarray
    shares: np.ndarray
    notes: tuple[str, ...] = ()
    most_edges: int = 0

    @classmethod
    def from_edges(
        cls,
        name: str,
        labels: Sequence[Hashable],
        pairs: np.ndarray,
        weights: np.ndarray | None = None,
        *,
        directed: bool = False,
        notes: tuple[str, ...] = (),
    ) -> "Graph":
        """Build from rows of two node numbers. Self-links and links of weight zero are left out."""
        sources, targets = np.asarray(pairs, np.int32).reshape(-1, 2).T
        weights = np.ones(len(sources)) if weights is None else weights
        real = (sources != targets) & (weights > 0)
        sources, targets = sources[real], targets[real]
        weights = weights[real] / weights.max(initial=1e-300)
        if not directed:
            sources, targets = np.append(sources, targets), np.append(targets, sources)
            weights = np.tile(weights, 2)
        # A fixed order makes the draws independent of the order in which the edges were listed.
        order = np.argsort(sources.astype(np.int64) * len(labels) + targets, kind="stable")
        sources, targets, weights = sources[order], targets[order], weights[order]
        shares = weights / np.bincount(targets, weights, len(labels))[targets]
        return cls(name, labels, sources, targets, shares.astype(np.float32), notes)

    @property
    def size(self) -> int:  # type: ignore[override]
        return len(self.labels)

    @property
    def nodes(self) -> Sequence[Hashable]:
        return self.labels

    def number_of(self, label: object) -> int | None:
        return self._numbers.get(label) if isinstance(label, Hashable) else None

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels)}

    @property
    def room(self) -> int:
        """The length of the simulator's arrays of edges. Graphs that share it compile once."""
        edges = max(len(self.sources), self.most_edges)
        step = 1 << max(edges.bit_length() - 5, 0)  # at most a sixteenth goes to waste
        return -(-edges // step) * step

    @cached_property
    def offsets(self) -> np.ndarray:
        """Where each node's outgoing edges begin, and where the last node's end."""
        return np.cumsum(np.bincount(self.sources + 1, minlength=self.size + 1), dtype=np.int32)

    @cached_property
    def degree_distribution(self) -> tuple[np.ndarray, np.ndarray]:
        """The in-degrees that occur, and the share of the nodes that has each."""
        in_degrees = np.bincount(self.targets, minlength=self.size)
        degrees, counts = np.unique(in_degrees, return_counts=True)
        return degrees, counts / self.size


type Network = Lattice | Complete | Graph
