"""Finding the events that move a history's sales, among all that its calendar offers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.model.seasons.events import (
    THE_DAY,
    Event,
    day_bounds,
    holiday_events,
    turn_events,
    warped,
)
from bassfit.inference.model.seasons.regression import regression
from bassfit.inference.model.seasons.selection import chosen_columns
from bassfit.periods.calendar import frequency_of
from bassfit.periods.holidays import holidays_of, month_turns, moving_holidays

# The log of the prior odds against a window's effect. Weeks and days offer more to choose from.
_LOCAL_DOUBT, _FOREIGN_DOUBT, _TURN_DOUBT, _UNASKED_DOUBT = 2.0, 5.0, 5.0, 6.0
_FURTHER_DOUBT = {"week": 2.0, "day": 3.0}
_FEWEST_TURNS, _FEWEST_FIGURES = 3, 30
_ROUNDS = 3
_YEARS_AHEAD = 30  # for which an event keeps its dates
_AFTER = 3  # periods that must follow a window, to tell its effect from a change of the level
_CLEAR = 2.0  # standard errors


class Candidate(NamedTuple):
    """A possible event, the log odds against it, and how often a history must have seen it."""

    event: Event
    doubt: float
    times: int


def candidates_for(periods: pd.Index, country: str | None, turns: bool) -> list[Candidate]:
    """List the country's holidays and, with `turns`, the first and last days of each month."""
    found: list[Candidate] = []
    frequency = frequency_of(periods)
    for holiday in holidays_of(country, *_years(periods)) if country else ():
        if holiday.has_run_up or frequency == "day":  # only days tell Good Friday from Easter
            doubt, times = (_LOCAL_DOUBT, 1) if holiday.is_local else (_FOREIGN_DOUBT, 2)
            found += [
                Candidate(event, doubt, times) for event in holiday_events(holiday, frequency)
            ]
    if turns and frequency in ("day", "week") and len(periods) >= _FEWEST_FIGURES:
        events = turn_events(*month_turns(*_years(periods)))
        found += [Candidate(event, _TURN_DOUBT, _FEWEST_TURNS) for event in events]
    return found


def unasked_candidates(periods: pd.Index) -> list[Candidate]:
    """List the moving holidays, with the doubt that is due when nobody has named a country."""
    return [
        Candidate(event, _UNASKED_DOUBT, 2)
        for holiday in moving_holidays(*_years(periods))
        for event in holiday_events(holiday, "month")  # the plainest windows are enough for a hint
    ]


def closed_events(
    candidates: Sequence[Candidate], periods: pd.Index, values: np.ndarray
) -> list[Event]:
    """Find the holidays on which daily sales have always been zero, too often for chance."""
    if frequency_of(periods) != "day":
        return []
    bounds, seen, found = day_bounds(periods), ~np.isnan(values), []
    selling = np.bincount(periods.day_of_week[seen], values[seen] > 0, 7)
    usual = 1 - selling / np.maximum(np.bincount(periods.day_of_week[seen], minlength=7), 1)
    for event, _, _ in candidates:
        if event.is_holiday and event.window == THE_DAY:
            on = (event.shares(bounds) > 0) & seen
            if on.any() and not values[on].any() and usual[periods.day_of_week[on]].prod() < 0.05:
                found.append(event)
    return found


def events_in(
    candidates: Sequence[Candidate],
    periods: pd.Index,
    log_sales: np.ndarray,
    weights: np.ndarray,
    cycles: tuple[int, ...],
    others: np.ndarray,
) -> list[Event]:
    """Choose the events that the sales show beside the cycles, a trend and `others`."""
    if not candidates or (_is_coarse(periods) and not cycles):  # see `_movement`
        return []
    bounds, phases = day_bounds(periods), season_design(periods, cycles)
    candidates = [one for one in candidates if _times_seen(one.event, bounds, weights) >= one.times]
    if not candidates:
        return []
    shares = np.column_stack([one.event.shares(bounds) for one in candidates])
    doubts = np.array([one.doubt for one in candidates])
    doubts += _FURTHER_DOUBT.get(frequency_of(periods), 0.0)
    names = np.array([one.event.name for one in candidates])
    known = np.hstack([phases, others])
    lifts, chosen = np.zeros(len(candidates)), list[int]()

    def columns() -> np.ndarray:
        return np.column_stack([warped(x, lift) for x, lift in zip(shares.T, lifts, strict=True)])

    # Which events there are, and how large the noise and the seasons, each depend on the other.
    fitted = regression(log_sales, weights, known, cycles, robust=False)
    for done in range(_ROUNDS):
        offered = _movement(columns(), phases, weights) if _is_coarse(periods) else columns()
        # At first the events themselves swell the noise, so less is asked of them.
        against = doubts if done else doubts / 2
        before, chosen = chosen, chosen_columns(log_sales, offered, against, known, fitted)
        if not chosen:
            return []
        fitted = regression(log_sales, weights, np.hstack([known, columns()[:, chosen]]), cycles)
        effects = fitted.mean[known.shape[1] :]
        for at, effect in reversed(list(zip(chosen, effects, strict=True))):
            lifts[names == names[at]] = effect  # the first chosen of each name has the last word
        lifts[chosen] = effects
        if chosen == before:
            break
    errors = np.sqrt(np.diag(fitted.covariance))[known.shape[1] :]
    clear = [
        at for at, error in zip(chosen, errors, strict=True) if abs(lifts[at]) > _CLEAR * error
    ]
    return [replace(candidates[at].event, lift=float(lifts[at])) for at in sorted(clear)]


def _years(periods: pd.Index) -> tuple[int, int]:
    """Return the years to list, rounded so that most series share one list."""
    return (periods[0].year - 1) // 10 * 10, (periods[-1].year + _YEARS_AHEAD) // 10 * 10 + 9


def _times_seen(event: Event, bounds: np.ndarray, weights: np.ndarray) -> int:
    seen = np.flatnonzero(weights)
    after = _AFTER if np.diff(bounds).max() <= 7 else 0
    start, stop = bounds[seen[0] + 1], bounds[max(seen[-1] + 1 - after, 0)]
    firsts, lasts = event.days + event.window.first, event.days + event.window.last
    return int(np.count_nonzero((firsts >= start) & (lasts < stop)))


def _is_coarse(periods: pd.Index) -> bool:
    return frequency_of(periods) in ("month", "quarter")


def _movement(columns: np.ndarray, phases: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Take out each month's mean. Only a holiday's moves tell it from the month's own season."""
    seen = phases.T * (weights > 0)
    return columns - phases @ (seen @ columns / np.maximum(seen.sum(axis=1), 1)[:, None])
