"""Effects on the days around certain dates: holidays, and the turn of each month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.periods.holidays import BLACK_FRIDAY, EID, Holiday


class Window(NamedTuple):
    """The days from `first` to `last` after a date. With `ramp`, the effect grows through them."""

    first: int
    last: int
    ramp: bool = False

    def heights(self) -> np.ndarray:
        """Return each day's share of the full effect."""
        count = self.last - self.first + 1
        return np.arange(1, count + 1) / count if self.ramp else np.ones(count)


THE_DAY = Window(0, 0)

_RUN_UPS = (
    *(Window(-days, -1) for days in (1, 3, 5, 7, 10, 14, 21, 28)),
    *(Window(1 - days, 0) for days in (3, 7, 14)),
    *(Window(-days, -1, ramp=True) for days in (7, 14, 28)),
)
_AFTERMATHS = (*(Window(0, days - 1) for days in (3, 7, 14)), Window(1, 7), Window(-7, 6))
# A longer aftermath of Black Friday would be Christmas under another name.
_OWN_WINDOWS = {
    BLACK_FRIDAY: (*(Window(-x, y) for x in (0, 1, 4, 7) for y in range(4)), Window(3, 3)),
    EID: (THE_DAY, *_RUN_UPS[:6], Window(-30, -1), Window(-37, -24), *_RUN_UPS[-3:], *_AFTERMATHS),
}
_DAY_BY_DAY = (*(Window(-x, -1) for x in range(1, 31)), *(Window(0, x) for x in range(1, 14)))
_TURN_DAYS = (1, 2, 3, 4, 5, 7)


@dataclass(frozen=True, eq=False)
class Event:
    """A window around each of some dates, which is one column of the seasons' design matrix.

    Attributes:
        days: the dates, as days since 1970.
        lift: about the log effect itself. A period that holds a part of the window gets that part
            of the extra sales, and not of their log.
        centre: what is taken off the column, so that the event leaves the market's size alone.
        is_holiday: False for the turn of the month.
    """

    name: str
    days: np.ndarray
    window: Window
    is_holiday: bool = True
    lift: float = 0.0
    centre: float = 0.0

    def shares(self, bounds: np.ndarray) -> np.ndarray:
        """Return how much of the window lies between these days: 1 for the most that can."""
        heights, window = self.window.heights(), self.window
        near = self.days[
            (self.days + window.last >= bounds[0]) & (self.days + window.first < bounds[-1])
        ]
        covered = (near[:, None] + np.arange(window.first, window.last + 1)).ravel()
        places = np.searchsorted(bounds, covered, "right")
        sums = np.bincount(places, np.tile(heights, len(near)), len(bounds) + 1)[1 : len(bounds)]
        return np.minimum(sums / heights[-int(np.diff(bounds).max()) :].sum(), 1.0)

    def column(self, bounds: np.ndarray) -> np.ndarray:
        """Return what multiplies the log effect in each period between these days."""
        return warped(self.shares(bounds), self.lift) - self.centre

    def centred(self, bounds: np.ndarray) -> "Event":
        """Make the event's factor average 1 over these periods."""
        factors = 1 + np.expm1(self.lift) * self.shares(bounds)
        return replace(self, centre=float(np.log(factors.mean()) / self.lift) if self.lift else 0.0)

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data. The dates are in it, so that a saved fit keeps its forecasts."""
        return vars(self) | {"days": self.days.tolist(), "window": list(self.window)}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Event":
        """Rebuild from what `to_dict` gave."""
        return replace(
            cls(**stored), days=np.array(stored["days"]), window=Window(*stored["window"])
        )


def warped(shares: np.ndarray, lift: float) -> np.ndarray:
    """Convert shares of an event's extra sales to shares of its log effect, `lift`."""
    return np.log1p(np.expm1(lift) * shares) / lift if lift else shares


def day_bounds(periods: pd.Index) -> np.ndarray:
    """Return the first day of each period, and the day after the last."""
    firsts = periods.asfreq("D", how="start").asi8
    return np.append(firsts, periods[-1].asfreq("D", how="end").ordinal + 1)


def holiday_events(holiday: Holiday, frequency: str) -> Iterator[Event]:
    """List the ways in which a holiday might move sales. Shorter periods can tell more apart."""
    if holiday.name not in _OWN_WINDOWS:
        yield Event(holiday.name, holiday.days, THE_DAY)
    if holiday.has_run_up:
        windows, starts = _OWN_WINDOWS.get(holiday.name, (*_RUN_UPS, *_AFTERMATHS)), holiday.starts
        if frequency in ("month", "quarter"):
            windows = tuple(window for window in windows if not window.ramp)
        elif frequency == "day" and holiday.name != BLACK_FRIDAY:
            windows = tuple(dict.fromkeys((*windows, *_DAY_BY_DAY)))
        yield from (Event(holiday.name, starts, window) for window in windows)


def turn_events(start: Holiday, end: Holiday) -> Iterator[Event]:
    """List the ways in which the first or last days of each month might."""
    for count in _TURN_DAYS:
        yield Event(start.name, start.days, Window(0, count - 1), is_holiday=False)
        yield Event(end.name, end.days, Window(1 - count, 0), is_holiday=False)
