"""Finding a history's seasons and closed days, and taking them out of it."""

import numpy as np
import pandas as pd

from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.history.launch import Launch
from bassfit.inference.model.level import MISSING, ZERO, Period
from bassfit.inference.model.seasons.cycles import cycles_in, season_design
from bassfit.inference.model.seasons.estimate import NO_SEASONS, Seasons, estimate_seasons
from bassfit.inference.model.stops import quiet_of
from bassfit.sales.cleaning.absent_periods import closed_phases
from bassfit.sales.series import Sales

_FAR_BELOW = 2.0  # in log sales; counting alone seldom gives such a zero
_LUMPY = 0.35  # with this share of quiet periods, some phases are always quiet by chance


def seasons_of(
    sales: Sales, launch: Launch, history: Period, drivers: tuple[Driver, ...]
) -> Seasons:
    own = Period(*(column[launch.lead :] for column in history))
    single = (own.kind != MISSING) & (launch.spans[launch.lead :] == 1)
    cycles = cycles_in(sales.periods[int(single.argmax()) :])
    if not cycles or single.sum() <= max(cycles[0], 4):
        return NO_SEASONS
    design = season_design(sales.periods, cycles)
    closed = closed_phases(sales.values[single] > 0, design[single, : cycles[0]].argmax(axis=1))
    single &= design[:, list(closed)].sum(axis=1) == 0
    # A stop is no season, and nor are the gaps between lumps of demand.
    single &= ~_away_from_the_level(own, single, design[:, : cycles[0]].argmax(axis=1))
    if single.sum() <= max(cycles[0], 4):
        return Seasons(cycles, np.zeros(sum(cycles)), np.zeros((sum(cycles),) * 2), closed)
    # Relative to noise of a quarter. A zero only bounds the sales, so it counts for little.
    weights = single / (own.drift_weight + 16 * np.where(own.kind == ZERO, 1.5, own.own_variance))
    others = np.zeros((len(sales), len(drivers)))
    for at, driver in enumerate(drivers):
        others[:, at] = (driver.values(len(sales)) - driver.base) / driver.step
    return estimate_seasons(own.log_sales, weights, design, cycles, others, closed)


def _away_from_the_level(history: Period, seen: np.ndarray, phases: np.ndarray) -> np.ndarray:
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
    design = season_design(periods, seasons.cycles)
    closed = seasons.is_closed(design)
    running = np.concatenate([[0.0], np.cumsum(np.exp(design @ seasons.mean) * ~closed)])
    ends = np.arange(1, len(spans) + 1)
    factors = (running[ends] - running[np.maximum(ends - spans, 0)]) / spans
    return history._replace(
        kind=np.where(factors > 0, history.kind, MISSING),
        log_sales=history.log_sales - np.log(np.where(factors > 0, factors, 1.0)),
    )
