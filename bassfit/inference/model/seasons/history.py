"""Finding a history's seasons and closed days, and taking them out of it."""

import numpy as np
import pandas as pd

from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.history.launch import Launch
from bassfit.inference.model.level import MISSING, ZERO, Period
from bassfit.inference.model.seasons.cycles import cycles_in, season_design
from bassfit.inference.model.seasons.estimate import NO_SEASONS, Seasons, estimate_seasons
from bassfit.sales.cleaning.absent_periods import closed_phases
from bassfit.sales.series import Sales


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
    # Relative to noise of a quarter. A zero only bounds the sales, so it counts for little.
    weights = single / (own.drift_weight + 16 * np.where(own.kind == ZERO, 1.5, own.own_variance))
    others = np.zeros((len(sales), len(drivers)))
    for at, driver in enumerate(drivers):
        others[:, at] = (driver.values(len(sales)) - driver.base) / driver.step
    return estimate_seasons(own.log_sales, weights, design, cycles, others, closed)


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
