"""Finding a history's seasons, holidays and closed days, and taking them out of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.history.launch import Launch
from bassfit.inference.model.level import MISSING, ZERO, Period
from bassfit.inference.model.seasons.candidates import (
    Candidate,
    closed_events,
    events_in,
    unasked_candidates,
)
from bassfit.inference.model.seasons.cycles import cycles_in, season_design
from bassfit.inference.model.seasons.events import Event, day_bounds
from bassfit.inference.model.seasons.pattern import NO_SEASONS, Seasons, calendar_design
from bassfit.inference.model.seasons.regression import regression
from bassfit.inference.model.stops import quiet_of
from bassfit.periods.calendar import run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.sales.cleaning.absent_periods import closed_phases
from bassfit.sales.series import Sales

_FAR_BELOW = 2.0  # in log sales; counting alone seldom gives such a zero
_LUMPY = 0.35  # with this share of quiet periods, some phases are always quiet by chance
_FEWEST = 4  # figures, however short the cycle
_CENTRING_YEARS = 8


def seasons_of(
    sales: Sales,
    launch: Launch,
    history: Period,
    drivers: tuple[Driver, ...],
    candidates: Sequence[Candidate] = (),
    with_cycles: bool = True,
) -> Seasons:
    """Estimate the cycles that the history has been through, and which `candidates` it shows."""
    (own, single), periods = own_figures(launch, history), sales.periods
    cycles = cycles_in(periods[int(single.argmax()) :]) if with_cycles else ()
    fewest = max(*cycles[:1], _FEWEST, 0)
    if not (cycles or candidates) or single.sum() <= fewest:
        return NO_SEASONS
    phases = np.zeros(len(sales), int)
    if cycles:
        phases = season_design(periods, cycles[:1]).argmax(axis=1)
    closed = closed_phases(sales.values[single] > 0, phases[single]) if cycles else ()
    shut = tuple(closed_events(candidates, periods, np.where(single, sales.values, np.nan)))
    closed += tuple(sum(cycles) + at for at in range(len(shut)))
    single &= calendar_design(periods, cycles, shut)[:, list(closed)].sum(axis=1) == 0
    # A stop is no season, and nor are the gaps between lumps of demand.
    single &= ~away_from_the_level(own, single, phases)
    if single.sum() <= fewest:
        size = sum(cycles) + len(shut)
        return Seasons(cycles, np.zeros(size), np.zeros((size, size)), closed, shut)

    weights, others = weights_of(own, single), driver_columns(drivers, len(sales))
    found = events_in(candidates, periods, own.log_sales, even_weights(own, single), cycles, others)
    if not (events := (*shut, *_centred(found, sales))) and not cycles:
        return NO_SEASONS
    design = calendar_design(periods, cycles, events)
    fitted = regression(own.log_sales, weights, np.hstack([design, others]), cycles)
    size = design.shape[1]
    mean = _averaging_one(fitted.mean[:size], cycles, closed)
    return Seasons(cycles, mean, fitted.covariance[:size, :size], closed, events)


def unasked_events(
    sales: Sales, launch: Launch, history: Period, seasons: Seasons, drivers: tuple[Driver, ...]
) -> list[Event]:
    """Find the moving holidays that a `history` shows, from which `seasons` were taken out."""
    own, usable = own_figures(launch, history)
    design = seasons.design(sales.periods)
    usable &= own.kind != ZERO
    if usable.sum() <= max(*seasons.cycles[:1], _FEWEST, 0):
        return []
    others = np.hstack([design[:, sum(seasons.cycles) :], driver_columns(drivers, len(sales))])
    log_sales, weights = own.log_sales + design @ seasons.mean, even_weights(own, usable)
    candidates = unasked_candidates(sales.periods)
    return events_in(candidates, sales.periods, log_sales, weights, seasons.cycles, others)


def own_figures(launch: Launch, history: Period) -> tuple[Period, np.ndarray]:
    """Return the history from the sales' first period, and which have a figure of their own."""
    own = Period(*(column[launch.lead :] for column in history))
    return own, (own.kind != MISSING) & (launch.spans[launch.lead :] == 1)


def weights_of(history: Period, usable: np.ndarray) -> np.ndarray:
    """Weigh each figure, beside noise of a quarter. A zero is a bound, and counts for little."""
    own_variance = np.where(history.kind == ZERO, 1.5, history.own_variance)
    return usable / (history.drift_weight + 16 * own_variance)


def even_weights(history: Period, usable: np.ndarray) -> np.ndarray:
    """Weigh all figures after the launch alike, as a test of a few periods' effect needs."""
    return weights_of(history._replace(drift_weight=np.maximum(history.drift_weight, 1)), usable)


def driver_columns(drivers: Sequence[Driver], count: int) -> np.ndarray:
    """Return each driver's values, in steps from its base: periods x drivers."""
    columns = np.zeros((count, len(drivers)))
    for at, driver in enumerate(drivers):
        columns[:, at] = (driver.values(count) - driver.base) / driver.step
    return columns


def _centred(events: Sequence[Event], sales: Sales) -> list[Event]:
    if not events:
        return []
    count = round(_CENTRING_YEARS * PERIODS_PER_YEAR[sales.frequency])
    bounds = day_bounds(run_of(sales.periods, 0, count))
    return [event.centred(bounds) for event in events]


def _averaging_one(
    mean: np.ndarray, cycles: tuple[int, ...], closed: tuple[int, ...]
) -> np.ndarray:
    """Make the factors average 1 over each cycle, so that seasons leave the market's size alone."""
    factors, mean = np.exp(mean), mean.copy()
    factors[list(closed)] = 0
    for stop, phases in zip(np.cumsum(cycles), cycles, strict=True):
        mean[stop - phases : stop] -= np.log(factors[stop - phases : stop].mean())
    return mean


def away_from_the_level(history: Period, seen: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Quiet periods among sales far above zero, unless their phase is quiet nearly every time."""
    quiet = (quiet_of(history).density > 0) & seen
    selling = np.flatnonzero(seen & ~quiet)
    if not quiet.any() or not len(selling):
        return np.zeros(len(seen), bool)
    nearby = np.interp(np.arange(len(seen)), selling, history.log_sales[selling])
    # After the last sale every phase is quiet, so that says nothing of any of them.
    counted = seen & (np.arange(len(seen)) <= selling[-1])
    usual = (quiet & counted).sum() / counted.sum()
    times, quiet_times = (np.bincount(phases, x)[phases] for x in (counted, quiet & counted))
    seasonal = (quiet_times >= 2) & (quiet_times > 0.7 * times) & (usual < _LUMPY)
    return quiet & (nearby - history.log_sales > _FAR_BELOW) & ~seasonal


def without_seasons(
    history: Period, spans: np.ndarray, periods: pd.Index, seasons: Seasons
) -> Period:
    """Take the seasons out of a history."""
    design = seasons.design(periods)
    return divided(history, spans, np.exp(design @ seasons.mean) * ~seasons.is_closed(design))


def divided(history: Period, spans: np.ndarray, factors: np.ndarray) -> Period:
    """Divide each figure by the mean factor of the periods that it covers. With none, drop it."""
    running, ends = np.concatenate([[0.0], np.cumsum(factors)]), np.arange(1, len(spans) + 1)
    means = (running[ends] - running[np.maximum(ends - spans, 0)]) / spans
    return history._replace(
        kind=np.where(means > 0, history.kind, MISSING),
        log_sales=history.log_sales - np.log(np.where(means > 0, means, 1.0)),
    )
