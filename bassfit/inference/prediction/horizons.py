"""How far ahead paths are followed, and in what steps."""

from functools import lru_cache

import numpy as np

from bassfit.periods.timescales import PERIODS_PER_YEAR, TIMESCALES

# A market size counts sales for twice the product's age after its last figure, within these years.
_LEAST_YEARS, _MOST_YEARS = 4, 12
_UNDATED_PER_YEAR = 4  # where the length of a period is unknown
_DEFAULT_HORIZON = 12
_GROWTH = 0.2  # beyond the far horizon, each step lasts this share of the time so far


def market_limit(frequency: str, age: float = np.inf) -> int:
    """How many periods ahead. Annual figures get the most, which a default forecast reaches."""
    per_year = PERIODS_PER_YEAR.get(frequency, _UNDATED_PER_YEAR)
    years = min(max(2 * age / per_year, _LEAST_YEARS), _MOST_YEARS)
    return _MOST_YEARS if frequency == "year" else round(years * per_year)


def single_steps(frequency: str) -> int:
    """Return how many periods ahead a path is stepped one by one: at least a default forecast's."""
    return max(TIMESCALES[frequency].far, _DEFAULT_HORIZON)


@lru_cache(64)
def step_ends(single: int, reach: int, growth: float = _GROWTH) -> np.ndarray:
    """The periods ahead at which steps end: one by one up to `single`, then longer, to `reach`."""
    ends = list(range(1, single + 1))
    while ends[-1] < reach:
        ends.append(min(ends[-1] + max(round(growth * ends[-1]), 1), reach))
    return np.array(ends)
