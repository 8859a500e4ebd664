"""How far ahead paths are followed, and in what steps."""

from functools import lru_cache

import numpy as np

from bassfit.periods.calendar import PERIODS_PER_YEAR

NEAR = {"day": 28, "week": 13, "month": 12, "quarter": 8, "year": 4, "period": 12}
# Up to here the level is stepped period by period, and the forecasts have been scored.
FAR = {"day": 112, "week": 52, "month": 48, "quarter": 24, "year": 10, "period": 24}
MARKET_YEARS = 10  # after the last figure, up to which the market size counts sales

_UNDATED_LIMIT = 40  # periods of unknown length
_GROWTH = 0.2  # beyond FAR, each step lasts this share of the time so far


def market_limit(frequency: str) -> int:
    """MARKET_YEARS, in periods."""
    if frequency not in PERIODS_PER_YEAR:
        return _UNDATED_LIMIT
    return round(MARKET_YEARS * PERIODS_PER_YEAR[frequency])


@lru_cache(64)
def step_ends(single: int, reach: int, growth: float = _GROWTH) -> np.ndarray:
    """The periods ahead at which steps end: one by one up to `single`, then longer, to `reach`."""
    ends = list(range(1, single + 1))
    while ends[-1] < reach:
        ends.append(min(ends[-1] + max(round(growth * ends[-1]), 1), reach))
    return np.array(ends)
