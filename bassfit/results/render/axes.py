"""Where a chart's values and periods fall in its frame, and which of them get a label."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.periods.calendar import frequency_of

_MOST_DECADES = 7
_NOTHING = 1e-100
_MOST_STEPS, _MOST_DATES = 7, 8
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


class Scale(NamedTuple):
    """A vertical axis, from its first tick to its last."""

    ticks: list[float]
    log: bool

    def depths(self, values: np.ndarray | list[float]) -> np.ndarray:
        """Convert to percent down from the top. What a log scale cannot show is at its foot."""
        low, high = self.ticks[0], self.ticks[-1]
        values = np.clip(values, low, high)
        if self.log:
            return 100 * np.log(high / values) / np.log(high / low)
        return 100 * (high - values) / (high - low)

    def labelled(self) -> list[tuple[float, str]]:
        return list(zip(self.depths(self.ticks).round(2), map(_short, self.ticks), strict=True))


def scale_for(values: np.ndarray, log: bool) -> Scale:
    """The axis with round ends that holds all of `values`."""
    values = values[np.isfinite(values) & (abs(values) > _NOTHING)]
    if not log:
        low, high = (values.min(initial=0), values.max(initial=0)) if len(values) else (0, 1)
        step = _round_step((high - low) / _MOST_STEPS)
        counts = range(math.floor(low / step), math.ceil(high / step) + 1)
        return Scale([step * count for count in counts], log)
    positive = values[values > 0]
    low, high = (positive.min(), positive.max()) if len(positive) else (1.0, 1.0)
    top = math.ceil(math.log10(high))
    foot = max(math.floor(math.log10(low)), top - _MOST_DECADES)
    within = (1, 2, 5) if high < 200 * low else (1,)
    ticks = [first * 10.0**power for power in range(foot - 1, top + 2) for first in within]
    last = next(at for at, tick in enumerate(ticks) if tick >= high)
    first = max(at for at, tick in enumerate(ticks) if tick <= max(low, 10.0**foot))
    return Scale(ticks[min(first, last - 1) : last + 1], log)


def time_ticks(periods: pd.Index) -> list[tuple[int, str]]:
    """A few positions among `periods` where a year, a month or the like begins, with labels."""
    frequency = frequency_of(periods)
    if frequency == "period":
        return _round_ones(periods.to_numpy(), True, lambda at: str(periods[at]))
    days = periods.asfreq("D", how="start")
    years, months = days.year.to_numpy(), (12 * days.year + days.month - 1).to_numpy()
    if frequency == "year" or years[-1] - years[0] >= 4:
        opens = days[0].day_of_year <= (7 if frequency == "week" else 1)
        return _round_ones(years, opens or frequency == "year", lambda at: str(periods[at].year))
    if frequency == "quarter":
        return _round_ones(periods.asi8, True, lambda at: str(periods[at]), (1, 2, 4))
    if frequency == "month" or months[-1] - months[0] >= 4:
        opens = days[0].day == 1
        return _round_ones(months, opens, lambda at: days[at].strftime("%b %Y"), (1, 2, 3, 6, 12))
    return _round_ones(
        np.arange(len(days)),
        True,
        lambda at: f"{days[at].day} {days[at].strftime('%b')}",
        (1, 2, 7, 14, 28) if frequency == "day" else (1, 2, 4),
    )


def _round_ones(
    numbers: np.ndarray, opens: bool, label: Callable[[int], str], steps: tuple[int, ...] = ()
) -> list[tuple[int, str]]:
    """Where `numbers` first reach a multiple of a step. `opens` says whether the first is new."""
    new = np.flatnonzero(np.r_[opens, np.diff(numbers) > 0])
    least = max(len(new) / _MOST_DATES, 1)
    step = next((step for step in steps if step >= least), round(_round_step(least)))
    return [(at, label(at)) for at in new.tolist() if numbers[at] % step == 0]


def _round_step(least: float) -> float:
    unit = 10.0 ** math.floor(math.log10(least))
    return next(unit * first for first in (1, 2, 5, 10, 20) if unit * first >= least)


def _short(value: float) -> str:
    size, suffix = next((pair for pair in _SUFFIXES if pair[0] <= abs(value) < 1e15), (1, ""))
    return f"{value / size:.3g}{suffix}"
