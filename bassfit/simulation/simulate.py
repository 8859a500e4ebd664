"""Simulate individual consumers on a network."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.networks.draws import Scenario
from bassfit.networks.ensemble import Ensemble, check_size, round_down
from bassfit.networks.graphs import Network
from bassfit.networks.names import as_network
from bassfit.simulation.cluster import ClusterEnsemble
from bassfit.simulation.rates import checked_duration, checked_rate
from bassfit.simulation.result import Simulation
from bassfit.workers import check_workers


def simulate(
    network: Any,
    *,
    p: float,
    q: float,
    r: float,
    horizon: float,
    runs: int = 1,
    seed: int = 0,
    first_adopters: Iterable[Hashable] = (),
    curves_only: bool = False,
    client: Any = None,
) -> Simulation:
    """Run Fibich's discrete Bass-SIR model, exactly and in continuous time.

    A non-adopter adopts at the rate p + q i / k, where i of its k neighbours are contagious. A
    contagious adopter recovers at the rate r. With the same seed, all rates share the same draws.

    Args:
        network: a network, its name such as "ring:1000", a NetworkX graph, or an edge-list file.
        horizon: the time at which to stop; inf runs to the end.
        first_adopters: the labels of the nodes that are contagious at time zero. On a lattice,
            their numbers or coordinates.
        curves_only: keep the counts over time and nothing per node, so that memory does not grow
            with runs x nodes.
        client: a Dask client, or a scheduler's address, on which to play the runs.
    """
    rates = checked_rate("p", p), checked_rate("q", q), checked_rate("r", r)
    horizon = checked_duration("horizon", horizon)
    runs, seed = whole_number("runs", runs), checked_seed(seed)
    if curves_only and horizon == np.inf:
        raise BassfitError("curves_only needs a finite horizon. Give the last time of interest.")
    check_workers(client)
    network = as_network(network)
    check_size(network)
    numbers: Any = np.array([*rates, round_down(horizon)], np.float64)
    scenario = Scenario._make([*numbers, _first_mask(network, first_adopters)])
    parts = network, scenario, seed
    ensemble = Ensemble(*parts) if client is None else ClusterEnsemble(*parts, client)
    return Simulation(ensemble, horizon, runs, curves_only)


def _first_mask(network: Network, labels: Any) -> np.ndarray:
    if isinstance(labels, str) or not np.iterable(labels):
        raise BassfitError(f"first_adopters must be a list of nodes, such as [{labels!r}].")
    mask = np.zeros(network.size, bool)
    for label in labels:
        label = label.tolist() if hasattr(label, "tolist") else label
        number = network.number_of(tuple(label) if isinstance(label, list) else label)
        if number is None:
            examples = ", ".join(map(repr, network.nodes[:3]))
            raise BassfitError(
                f"The first adopter {label!r} is not in the {network!r}. "
                f"Use its own labels, such as {examples}."
            )
        mask[number] = True
    return mask
