"""One exact run of rival products on any network, by thinning.

Everyone considers product k at the rate p_k + q_k: on their own, and then they buy; or by asking a
random neighbour, who persuades them if contagious and its owner, or with the chance `cross` if
contagious and another's. So one buys k at the rate p_k + q_k (i_k + cross i_other) / degree.
"""

from collections.abc import Callable

import numpy as np

from bassfit.networks.graphs import Complete, Lattice, Network

NO_PRODUCT = -1

type _Asking = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def run_rivals(
    network: Network, rates: np.ndarray, cross: float, launches: np.ndarray, horizon: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
    """Each node's time of adoption and its product. `rates` is products x (p, q, r)."""
    (p, q, r), ask = rates.T, _asking(network)
    pace = (p + q).sum()
    times, products = np.full(network.size, np.inf), [NO_PRODUCT] * network.size
    silent_from = [0.0] * network.size
    now = float(launches.min())
    while pace and now < horizon and len(waiting := np.flatnonzero(times == np.inf)):
        # A batch of events among those who had not adopted when it began.
        count = max(len(waiting), 256)
        moments = now + np.cumsum(rng.standard_exponential(count)) / (pace * len(waiting))
        people, offered = rng.choice(waiting, count), rng.choice(len(p), count, p=(p + q) / pace)
        alone = rng.random(count) * (p + q)[offered] < p[offered]
        with np.errstate(divide="ignore"):
            ends = moments + rng.standard_exponential(count) / r[offered]
        events = (
            moments,
            people,
            offered,
            alone,
            ask(people, rng),
            rng.random(count) < cross,
            ends,
        )
        real = (moments <= horizon) & (moments >= launches[offered])
        for moment, person, product, on_own, asked, crosses, end in zip(
            *(column[real].tolist() for column in events), strict=True
        ):
            if products[person] == NO_PRODUCT and (
                on_own or (silent_from[asked] > moment and (crosses or products[asked] == product))
            ):
                times[person], products[person], silent_from[person] = moment, product, end
        now = moments[-1]
    return times, np.array(products, np.int16)


def _asking(network: Network) -> _Asking:
    """Make a function that picks a neighbour of each person; themselves, if they have none."""
    size = network.size
    if size == 1:
        return lambda people, _: people
    if isinstance(network, Complete):
        return lambda people, rng: (people + rng.integers(1, size, len(people))) % size
    if isinstance(network, Lattice):
        grid = np.arange(size).reshape(network.sides)
        around = np.array([np.roll(grid, step, axis).ravel() for axis, step in network.shifts])
        return lambda people, rng: around[rng.integers(len(around), size=len(people)), people]
    order = np.argsort(network.targets, kind="stable")
    sources = np.append(network.sources[order], 0)
    weights = np.concatenate([[0.0], np.cumsum(network.shares[order], dtype=float)])
    bounds = np.searchsorted(network.targets[order], np.arange(size + 1))

    def ask(people: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        first, last = bounds[people], bounds[people + 1]
        edges = np.searchsorted(weights, rng.uniform(weights[first], weights[last]), "right") - 1
        return np.where(first < last, sources[np.minimum(edges, last - 1)], people)

    return ask
