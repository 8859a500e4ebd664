"""Simulate individual consumers on a network."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.inference.model.plan import Action, checked_plan
from bassfit.networks.draws import Scenario
from bassfit.networks.ensemble import Ensemble, check_size, round_down, working_bytes
from bassfit.networks.graphs import Network
from bassfit.networks.memory import check_fits
from bassfit.networks.names import as_network
from bassfit.networks.schedule import Planned
from bassfit.simulation.cluster import ClusterEnsemble
from bassfit.simulation.plan import mask_of, schedule_for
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
    plan: Any = None,
) -> Simulation:
    """Run Fibich's discrete Bass-SIR model, exactly and in continuous time.

    A non-adopter adopts at the rate p + q i / k, where i of its k neighbours are contagious. A
    contagious adopter recovers at the rate r. With the same seed, all rates share the same draws.

    Args:
        network: a network, its name such as "ring:1000", a NetworkX graph, or an edge-list file.
        p: the rate of adopting on one's own.
        q: the rate of adopting through contagious neighbours.
        r: the rate at which adopters stop being contagious.
        horizon: the time at which to stop; inf runs to the end.
        runs: how many to simulate.
        seed: the same input and seed give the same result.
        first_adopters: the labels of the nodes that are contagious at time zero. On a lattice,
            their numbers or coordinates.
        curves_only: keep the counts over time and nothing per node, so that memory does not grow
            with runs x nodes.
        client: a Dask client, or a scheduler's address, on which to play the runs.
        plan: actions as for `Fit.what_if`, such as {"p": 2, "start": 4, "periods": 3}. Period k
            runs from time k - 1 to k, and `start` is 1 by default. `give_away` is a number of units
            for random non-adopters, or a list of nodes. Gifts arrive as a period starts.

    Returns:
        The runs, with each node's adoption time.
    """
    rates = checked_rate("p", p), checked_rate("q", q), checked_rate("r", r)
    horizon = checked_duration("horizon", horizon)
    runs, seed = whole_number("runs", runs), checked_seed(seed)
    if curves_only and horizon == np.inf:
        raise BassfitError("curves_only needs a finite horizon. Give the last time of interest.")
    check_workers(client)
    actions = checked_plan(plan, people=True)
    network = as_network(network)
    check_size(network)
    numbers: Any = np.array([*rates, round_down(horizon)], np.float64)
    scenario = Scenario._make([*numbers, _first_mask(network, first_adopters)])
    parts = network, _under(actions, scenario, network), seed
    ensemble = Ensemble(*parts) if client is None else ClusterEnsemble(*parts, client)
    return Simulation(ensemble, horizon, runs, curves_only, actions)


def _under(plan: list[Action], scenario: Scenario, network: Network) -> Scenario | Planned:
    if not plan or (schedule := schedule_for(plan, network, float(scenario.horizon))) is None:
        return scenario
    check_fits(2 * working_bytes(network), f"One run of a plan on the {network!r}")
    return Planned(scenario.p, scenario.q, scenario.r, scenario.horizon, scenario.first, schedule)


def _first_mask(network: Network, labels: Any) -> np.ndarray:
    if isinstance(labels, str) or not np.iterable(labels):
        raise BassfitError(f"first_adopters must be a list of nodes, such as [{labels!r}].")
    return mask_of(network, labels, "first adopter")
