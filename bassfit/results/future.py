"""Draws of what future periods bring: the one form that every forecast and what-if wraps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bassfit.periods.calendar import labels
from bassfit.results.interval import Interval
from bassfit.results.quantiles import points_of, quantile_columns


@dataclass(frozen=True, eq=False)
class Future:
    """Possible futures, a row of `draws` for each.

    Attributes:
        periods: one for each column of `draws`.
        given_points: figures to plan on that must add up to another forecast's.
    """

    periods: pd.Index
    draws: np.ndarray
    given_points: np.ndarray | None = None

    @cached_property
    def totals(self) -> np.ndarray:
        """Each draw's sum over all the periods."""
        return self.draws.sum(axis=1)

    @cached_property
    def points(self) -> np.ndarray:
        """The figure to plan on in each period. They add up to the median of `total`."""
        return points_of(self.draws) if self.given_points is None else self.given_points

    @property
    def total(self) -> Interval:
        """The sum over all the periods."""
        found = Interval.of(self.totals)
        return found if self.given_points is None else found.around(self.points.sum())

    def running(self, before: Any = 0.0) -> np.ndarray:
        """Return each draw's running total, from `before`: one number, or one for each draw."""
        return np.reshape(before, (-1, 1)) + np.cumsum(self.draws, axis=1)

    def to_frame(self, name: str, running_name: str, before: Any = 0.0) -> pd.DataFrame:
        """Return a row for each `period`, with quantiles of its draws and their running total."""
        own = quantile_columns(name, self.draws)
        running = quantile_columns(running_name, self.running(before))
        return pd.DataFrame({"period": labels(self.periods), **own, **running})

    def head(self, count: int) -> "Future":
        """Keep the first `count` periods."""
        points = None if self.given_points is None else self.given_points[:count]
        return Future(self.periods[:count], self.draws[:, :count], points)

    def resampled(self, count: int) -> "Future":
        """Keep `count` draws, at even steps."""
        return replace(self, draws=self.draws[np.arange(count) * len(self.draws) // max(count, 1)])

    def __sub__(self, other: "Future") -> "Future":
        return Future(self.periods, self.draws - other.draws)
