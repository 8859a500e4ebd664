"""A successor's launch, from which the product loses its remaining buyers at an uncertain rate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.periods.calendar import position_of
from bassfit.periods.timescales import PERIODS_PER_YEAR

# The log of the rate per year is normal. benchmarks/successors.py learns these.
LOG_RATE, SPREAD = 0.0, 0.7
AT_ONCE = 0.25  # years' worth of loss that comes on the day


class Successor(NamedTuple):
    position: int  # of its first period, from the product's own launch
    per_year: float
    at_once: float
    log_rate: float
    spread: float

    def exposure(self, stop: int) -> np.ndarray:
        """The years for which buyers have been leaving, in the middle of each period."""
        since = np.arange(stop) + 0.5 - self.position
        return np.where(since > 0, since / self.per_year + self.at_once, 0.0)

    def rate(self, scores: np.ndarray) -> np.ndarray:
        return np.exp(self.log_rate + self.spread * scores)


def successor_of(
    date: str | None, periods: pd.Index, frequency: str, source: str
) -> Successor | None:
    """Place the successor among `periods`, which start at the product's own launch."""
    if date is None:
        return None
    if frequency not in PERIODS_PER_YEAR:
        raise BassfitError(
            f"{source}: a successor takes buyers at a rate per year, but the periods are plain "
            "numbers. Say how long one is, such as --frequency month."
        )
    if (position := position_of(date, periods)) < 1:
        raise BassfitError(
            f"{source}: the successor is dated {date}, which is not after this product's own "
            "launch. Give the date on which the next product came out, or will."
        )
    return Successor(position, PERIODS_PER_YEAR[frequency], AT_ONCE, LOG_RATE, SPREAD)
