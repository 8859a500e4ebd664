"""A history that ends in its first Christmas season, whose rise may be growth or may pass."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.inference.model.level import POSITIVE, Period
from bassfit.inference.model.seasons.events import Event, Window, day_bounds
from bassfit.inference.model.seasons.pattern import Seasons
from bassfit.periods.calendar import frequency_of

_OPENS, _IN_FULL_SWING, _OVER = -54, -35, 10  # days from Christmas: 1 and 20 November, 4 January
_USUAL_DAYS = 123  # before the season, which show the level without it
_FEWEST = {"day": 21, "week": 4, "month": 3, "quarter": 2}  # figures in those days
_LATEST_DAYS = 28
_CLEAR_RISE, _CLEAR_ERRORS = np.log(1.3), 3.0


class FirstChristmas(NamedTuple):
    """A rise in the history's last weeks.

    Attributes:
        start: the position of its first period.
        log_usual: the log sales per period that the earlier ones lead to, in the history's units.
    """

    start: int
    log_usual: float


def first_christmas(periods: pd.Index, history: Period, seasons: Seasons) -> FirstChristmas | None:
    """Find the rise, if the history ends in one and no yearly cycle can say what it is."""
    frequency = frequency_of(periods)
    if frequency not in _FEWEST or not len(periods) or set(seasons.cycles) - {7}:
        return None
    bounds = day_bounds(periods)
    days = bounds - _christmas_of(pd.Period(ordinal=bounds[-1] - 60, freq="D").year)
    if not _IN_FULL_SWING < days[-1] <= _OVER + 1:
        return None
    middles = (days[:-1] + days[1:]) / 2
    sold = history.kind == POSITIVE
    sold[: int(sold.argmax()) + 1] = False  # a launch period is seldom a whole one
    usual = (
        sold
        & (middles < _OPENS)
        & (middles >= _OPENS - _USUAL_DAYS * (1 + (frequency == "quarter")))
    )
    latest = sold & (middles >= _OPENS) & (days[1:] > days[-1] - _LATEST_DAYS)
    if usual.sum() < _FEWEST[frequency] or not latest.any():
        return None
    logs = history.log_sales + np.log(history.noise_weight)
    slope, level = np.polyfit(middles[usual] - middles[usual][-1], logs[usual], 1)
    errors = logs[usual] - level - slope * (middles[usual] - middles[usual][-1])
    growth = slope * (middles[latest].mean() - middles[usual][-1])
    noise = np.sqrt(errors.var() + history.own_variance[usual].mean()) / np.sqrt(latest.sum())
    rise = np.log(np.exp(logs[latest]).mean()) - level - max(growth, 0)
    if rise < max(_CLEAR_RISE, _CLEAR_ERRORS * noise):
        return None
    # A young product's growth slows, so only half of it is carried on.
    return FirstChristmas(int(np.argmax(middles >= _OPENS)), float(level + growth / 2))


def in_season(periods: pd.Index) -> np.ndarray:
    """Return how much of each period lies in the season's full swing: 1 for the most that can."""
    bounds = day_bounds(periods)
    days = np.array([_christmas_of(year) for year in range(periods[0].year, periods[-1].year + 1)])
    return Event("Christmas", days, Window(_IN_FULL_SWING, 0)).shares(bounds)


def _christmas_of(year: int) -> int:
    return pd.Period(year=year, month=12, day=25, freq="D").ordinal
