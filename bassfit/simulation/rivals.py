"""Simulate rival products among individual consumers on a network."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.networks.competition import run_rivals
from bassfit.networks.graphs import Network
from bassfit.networks.memory import check_fits
from bassfit.networks.names import as_network
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.simulation.rates import checked_duration, checked_rate, checked_times
from bassfit.wording import counted, quoted

_KEYS = ("p", "q", "r", "launch")
_MOST_EVENTS = 1e9  # some ten minutes
_MOST_PERIODS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class RivalSimulation(Result):
    """What `simulate_rivals` returns.

    Attributes:
        adoption_times: runs x nodes; inf for those who had not adopted by the horizon.
        choices: runs x nodes, the place in `names` of what each bought; -1 for nothing.
    """

    network: Network
    names: list[str]
    horizon: float
    adoption_times: np.ndarray
    choices: np.ndarray

    def adopted(self, t: Any) -> pd.DataFrame:
        """Find the share of the nodes that has each product.

        Args:
            t: one time or several, up to the horizon.

        Returns:
            A row for each time and a column for each product: the mean of the runs.
        """
        times = np.atleast_1d(checked_times(t))
        if times.ndim > 1 or (times > self.horizon).any():
            raise BassfitError(f"t must be a list of times up to the horizon, {self.horizon:g}.")
        return self._counts(times) / self.choices.size

    def sales(self) -> pd.DataFrame:
        """Count the new adopters in each whole period.

        Returns:
            The mean of the runs, as a table that `fit_family` takes.
        """
        sold = self._counts(np.arange(int(self.horizon) + 1)).diff().iloc[1:] / len(self.choices)
        return sold.rename_axis("period")

    def _counts(self, times: np.ndarray) -> pd.DataFrame:
        counts = {
            name: np.searchsorted(np.sort(self.adoption_times[self.choices == at]), times, "right")
            for at, name in enumerate(self.names)
        }
        return pd.DataFrame(counts, pd.Index(times, name="t"))

    def _section(self) -> Section:
        runs, shares = counted(len(self.choices), "run"), self.adopted(self.horizon).iloc[0]
        return Section(
            "Simulated rivals",
            [f"{runs} on a {self.network!r}. By t = {self.horizon:g}, of all the nodes:"],
            [f"{share:.1%} bought {quoted(name)}" for name, share in shares.items()],
        )


def simulate_rivals(
    network: Any, products: Mapping[str, Mapping[str, float]], *, cross: float, horizon: float,
    runs: int = 1, seed: int = 0,
) -> RivalSimulation:  # fmt: skip
    """Run the rivals' model of `fit_family` on a network, exactly and in continuous time.

    From a product's launch, a non-adopter buys it at the rate p + q (i + cross j) / k, where of its
    k neighbours i are contagious owners of that product and j of the others. Nobody buys twice.

    Args:
        network: as for `simulate`.
        products: for each name, its p, q and r, and its launch time unless that is 0.
        cross: from 0, where adopters talk for their own product only, to 1, for the whole category.
        horizon: the time at which the runs end.
        runs: how many to simulate.
        seed: the same input and seed give the same result.

    Returns:
        Who chose which product, and when.
    """
    table = _checked_products(products)
    if checked_rate("cross", cross) > 1:
        raise BassfitError(f"cross is {cross:g}, but it must be from 0 to 1.")
    horizon, runs = checked_duration("horizon", horizon), whole_number("runs", runs)
    streams, network = np.random.default_rng(checked_seed(seed)), as_network(network)
    events = runs * network.size * table[:, :2].sum() * horizon
    if horizon > _MOST_PERIODS or events > _MOST_EVENTS:
        raise BassfitError(
            f"{counted(runs, 'run')} on the {network!r} up to t = {horizon:g} would take too long. "
            "Use a shorter horizon, fewer runs or a smaller network."
        )
    check_fits(network.size * (400 + 20 * runs), f"Simulating rivals on the {network!r}")
    found = [
        run_rivals(network, table[:, :3], cross, table[:, 3], horizon, streams.spawn(1)[0])
        for _ in range(runs)
    ]
    times, choices = map(np.array, zip(*found, strict=True))
    return RivalSimulation(network, list(map(str, products)), horizon, times, choices)


def _checked_products(products: Any) -> np.ndarray:
    """Check the products' rates, and return them as products x _KEYS."""
    example = '{"p": 0.01, "q": 0.3, "r": 0.1, "launch": 6}'
    if not isinstance(products, Mapping) or not products:
        raise BassfitError(f'products must be a table of tables, such as {{"A": {example}}}.')
    rows = []
    for name, own in products.items():
        if not isinstance(own, Mapping) or {*own, "launch"} != set(_KEYS):
            raise BassfitError(f"the product {quoted(name)} is {own!r}. Write it like {example}.")
        rows.append([checked_rate(f"{key} of {quoted(name)}", own.get(key, 0)) for key in _KEYS])
    return np.array(rows)
