"""From what the user gives as `network` to its curve."""

import os
from typing import Any

import numpy as np

from bassfit.inference.model.network.shape import Shape, degree_shape
from bassfit.networks.graphs import Complete, Graph, Lattice, Network
from bassfit.networks.names import as_network

UNBOUNDED = ("complete", "ring", "lattice-2d", "lattice-3d", "scale-free")

_ALIASES = {
    "lattice": "lattice-2d", "2d": "lattice-2d", "lattice2d": "lattice-2d", "3d": "lattice-3d",
    "lattice3d": "lattice-3d", "1d": "ring", "barabasi-albert": "scale-free",
}  # fmt: skip
# A periodic lattice this wide stands for the unbounded one, as a map of a large market.
_WIDE = {1: (100, "ring"), 2: (30, "lattice-2d"), 3: (10, "lattice-3d")}


def shape_and_graph(network: Any) -> tuple[Shape, Network | None]:
    """The curve, and the graph itself where the curve should be checked against it."""
    if isinstance(network, Shape):
        return network, None
    if name := unbounded_name(network):
        return _unbounded(name), None
    graph = as_network(network)
    if isinstance(graph, Complete):
        return Shape(), None
    if (
        isinstance(graph, Lattice)
        and min(graph.sides) >= _WIDE.get(len(graph.sides), (1e99, ""))[0]
    ):
        return _unbounded(_WIDE[len(graph.sides)][1]), None
    if isinstance(graph, Graph):
        return degree_shape(repr(graph), *graph.degree_distribution), graph
    return degree_shape(repr(graph), np.array([len(graph.shifts)]), np.ones(1)), graph


def unbounded_name(network: Any) -> str | None:
    if network is None:
        return "complete"
    if not isinstance(network, str) or os.path.isfile(network):  # noqa: PTH113
        return None
    name = network.strip().lower().replace("_", "-").replace(" ", "-")
    name = _ALIASES.get(name, name)
    return name if name in UNBOUNDED else None


def _unbounded(name: str) -> Shape:
    if name == "ring":
        return degree_shape("ring", np.array([2.0]), np.ones(1))
    if name == "scale-free":  # the Barabasi-Albert degree law with m = 2
        degrees = np.arange(2.0, 2000)
        shares = 1 / (degrees * (degrees + 1) * (degrees + 2))
        return degree_shape("scale-free graph", degrees, shares / shares.sum())
    if name.startswith("lattice"):
        return Shape(f"{name[-2]}D lattice", f"lattice{name[-2]}")
    return Shape()
