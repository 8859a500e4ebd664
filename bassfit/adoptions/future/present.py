"""Where things stand: who has adopted, and draws of all that is not known."""

from typing import NamedTuple

import numpy as np

from bassfit.networks.graphs import Graph


class Present(NamedTuple):
    """The state from which futures are simulated.

    Waiting times have no memory, so the past matters to the future only through these.
    """

    graph: Graph
    adopted: np.ndarray  # by node
    rates: np.ndarray  # draws x (p, q, r)
    contagious: np.ndarray  # draws x adopters: who still sways others

    @property
    def remaining(self) -> np.ndarray:
        """The numbers of those who have not adopted."""
        return np.flatnonzero(~self.adopted)

    @property
    def audiences(self) -> np.ndarray:
        """Each node's links to people who have not adopted."""
        graph = self.graph
        return np.bincount(graph.sources[~self.adopted[graph.targets]], minlength=graph.size)

    @property
    def work(self) -> int:
        """The nodes and edges that one run visits."""
        return self.graph.size + len(self.graph.sources)
