"""The draws of a comparison between networks, and what follows from them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.inference.model.problem import Problem
from bassfit.results.interval import Interval
from bassfit.results.quantiles import quantiles

SAME_RATES, SAME_SALES = "same rates", "same sales"
CLEAR_ODDS = 20  # a network is ruled out if the sales are this much likelier on another
NOTABLE = 0.1  # a smaller change in a median is none

type ByNetwork = dict[str, dict[str, np.ndarray]]  # the draws of each quantity


class Comparison(NamedTuple):
    problem: Problem  # that of the fit which was given; its network comes first
    horizon: int
    same_rates: ByNetwork
    same_sales: ByNetwork
    log_evidence: pd.Series
    plan_sentence: str
    plan_warnings: Sequence[str]
    # By network, the peak's time and height on the median line, which stand for their medians.
    peaks: Mapping[str, Mapping[str, float]] = {}

    @property
    def own(self) -> str:
        return self.problem.shape.name

    @property
    def weights(self) -> pd.Series:
        odds = np.exp(self.log_evidence - self.log_evidence.max())
        return (odds / odds.sum()).rename("weight").rename_axis("network")

    @property
    def ruled_out(self) -> list[str]:
        weights = self.weights
        return list(weights.index[weights * CLEAR_ODDS < weights.max()])

    @property
    def rivals(self) -> list[str]:
        """The other networks that the sales allow; or all others, if they allow none."""
        others = [name for name in self.same_sales if name != self.own]
        return [name for name in others if name not in self.ruled_out] or others

    def interval(self, network: str, quantity: str) -> Interval:
        """Return the median and the 80% range, with the same sales."""
        found = Interval.of(self.same_sales[network][quantity])
        if quantity == "peak_time":
            found = found.map(np.round)
        return found.around(self.peaks.get(network, {}).get(quantity, found.median))

    def medians(self, quantity: str) -> np.ndarray:
        """Return a quantity's median on each of the `rivals`."""
        return np.array([self.interval(name, quantity).median for name in self.rivals])

    def changes(self, quantity: str) -> bool:
        """Whether a rival's median is notably different, and outside the middle fifth of the draws.

        A smaller move is lost in what is uncertain anyway, and may be the sampler's own noise.
        """
        draws, medians = self.same_sales[self.own][quantity], self.medians(quantity)
        own = self.interval(self.own, quantity).median
        low, high = quantiles(draws, (40, 60))
        least = max(NOTABLE * abs(own), float(quantity == "peak_time"))
        return bool(((np.abs(medians - own) > least) & ((medians < low) | (medians > high))).any())

    def to_frame(self) -> pd.DataFrame:
        rows = [
            (SAME_RATES, network, quantity, *Interval.of(values))
            for network, quantities in self.same_rates.items()
            for quantity, values in quantities.items()
        ]
        rows += [
            (SAME_SALES, network, quantity, *self.interval(network, quantity))
            for network, quantities in self.same_sales.items()
            for quantity in quantities
        ]
        columns = ["question", "network", "quantity", "median", "low", "high"]
        return pd.DataFrame(rows, columns=columns)
