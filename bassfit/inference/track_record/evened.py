"""Sales as the track record compares them."""

import numpy as np
import pandas as pd

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, log_shares
from bassfit.inference.model.seasons.pattern import Seasons
from bassfit.inference.prediction.curves import Curves
from bassfit.sales.series import spread_evenly


def evened(
    values: np.ndarray, spans: np.ndarray, periods: pd.Index, seasons: Seasons
) -> np.ndarray:
    """Take the seasons out of the sales; NaN where there is no figure or the shop was shut."""
    values = spread_evenly(values, spans)
    design = seasons.design(periods)
    return np.where(seasons.is_closed(design), np.nan, values / np.exp(design @ seasons.mean))


def evened_history(problem: Problem) -> np.ndarray:
    launch = problem.launch
    return evened(launch.values, launch.spans, problem.periods(0, problem.steps), problem.seasons)


def sales_alone(curves: Curves) -> np.ndarray:
    """The history without seasons, drivers or a successor, and with missing figures filled in."""
    problem, sales = curves.problem, evened_history(curves.problem)
    if problem.scores:
        sales /= np.exp(np.median(_log_driven(curves), axis=1).clip(-30, 30))
    return filled(sales)


def _log_driven(curves: Curves) -> np.ndarray:
    """The log of the factor that each period's own drivers put on its sales: periods x draws."""
    draws, rises = curves.draws, curves.past_rises
    design = curves.problem.design(len(rises))
    p, q, _ = np.moveaxis(driven_rates(draws.rates, draws.effects, design), -1, 0)
    heard = np.maximum(rises - p, 0) * (draws.rates[:, 1] + 1e-100) / (q + 1e-100)
    first = np.exp(log_shares(rises) - log_sales_shares(rises, draws.repeats))  # of the purchases
    return draws.log_kept(design) - np.log(
        1 - first + first * (draws.rates[:, 0] + heard) / rises + 1e-12
    )


def filled(values: np.ndarray) -> np.ndarray:
    seen = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), seen, values[seen])
