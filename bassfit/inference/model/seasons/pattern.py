"""`Seasons`: all that the calendar does to a product's sales."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.model.seasons.events import Event, day_bounds


@dataclass(frozen=True, eq=False)
class Seasons:
    """A Gaussian belief about the log effect of each phase of each cycle, and then of each event.

    Attributes:
        cycles: the phases in each cycle: 7 weekdays, 52 weeks, 12 months or 4 quarters.
        closed: which of the effects mark days on which nothing ever sells.
    """

    cycles: tuple[int, ...]
    mean: np.ndarray
    covariance: np.ndarray
    closed: tuple[int, ...] = ()
    events: tuple[Event, ...] = ()

    def design(self, periods: pd.Index) -> np.ndarray:
        """Return the design matrix: periods x effects."""
        return calendar_design(periods, self.cycles, self.events)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw the log effects: effects x draws."""
        root = np.linalg.cholesky(self.covariance + 1e-10 * np.eye(len(self.mean)))
        return self.mean[:, None] + root @ rng.standard_normal((len(self.mean), count))

    def is_closed(self, design: np.ndarray) -> np.ndarray:
        """Mark the periods of a design matrix in which nothing sells."""
        return design[:, list(self.closed)].sum(axis=1) > 0

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data, for a saved fit."""
        numbers = ("cycles", "mean", "covariance", "closed")
        stored = {name: np.asarray(getattr(self, name)).tolist() for name in numbers}
        return stored | {"events": [event.to_dict() for event in self.events]}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Seasons":
        """Rebuild from what `to_dict` gave."""
        mean = np.array(stored["mean"], float)
        covariance = np.array(stored["covariance"], float).reshape(len(mean), len(mean))
        events = tuple(map(Event.from_dict, stored.get("events", ())))
        return cls(tuple(stored["cycles"]), mean, covariance, tuple(stored["closed"]), events)


NO_SEASONS = Seasons((), np.zeros(0), np.zeros((0, 0)))


def calendar_design(
    periods: pd.Index, cycles: tuple[int, ...], events: tuple[Event, ...]
) -> np.ndarray:
    """Return a column for each phase of each cycle, and then one for each event."""
    design = season_design(periods, cycles)
    if not events or not len(periods):
        return np.hstack([design, np.zeros((len(periods), len(events)))])
    bounds = day_bounds(periods)
    return np.column_stack([design, *(event.column(bounds) for event in events)])
