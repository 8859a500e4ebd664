"""Draws of future sales."""

import numpy as np

from bassfit.inference.model.level import SHIFT_FACTOR, Scatter
from bassfit.inference.model.problem import Problem, drift_weights, spike_variance
from bassfit.inference.model.rises import log_sales_shares
from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.prediction.course import Course
from bassfit.inference.prediction.draws import Draws

_LARGEST_POISSON = 1e12
_LARGEST_LOG = 250.0
_SMALL_COUNT = 5


def future_sales(
    problem: Problem, draws: Draws, course: Course, seed: int, counted: bool = True
) -> np.ndarray:
    """Sales in the periods of `course` that come after the history: periods x draws.

    Each source of chance has a stream of its own, drawn period by period. So a longer forecast
    starts with the shorter one, and two courses can be compared on the same luck. For that, turn
    off `counted`: the scatter of small counts cannot be shared between courses.
    """
    streams = np.random.default_rng([seed, 1]).spawn(5)
    rises, counts = course.rises, problem.counts and counted
    start, stop = problem.steps, len(rises)
    design = season_design(problem.periods(start, stop), problem.seasons.cycles)
    luck = design @ problem.seasons.draw(streams[0], rises.shape[1])
    luck += _drift_and_noise(
        draws.scatter, drift_weights(start, stop), spike_variance(problem.period_name), streams[1:4]
    )
    luck[problem.seasons.is_closed(design)] = -np.inf

    whole = counts and is_sparse(problem)
    if problem.spec.market_size:
        remaining = draws.market_size(problem) - problem.sold
        adoption = _within_market(remaining, rises[start:], luck, whole, streams[4])
        return adoption * np.broadcast_to(course.paid, rises.shape)[start:]
    luck += log_sales_shares(rises, draws.repeats, paid=course.paid)[start:]
    expected = np.exp(np.minimum(draws.log_level(problem, rises) + luck, _LARGEST_LOG))
    if whole:
        drawn = streams[4].poisson(np.minimum(expected, _LARGEST_POISSON))
        return np.where(expected < _LARGEST_POISSON, drawn, np.round(expected))
    if counts:  # the same variance as counting, without its steps
        variance = np.log1p(1 / np.maximum(expected, 1.0))
        expected *= np.exp(
            np.sqrt(variance) * streams[4].standard_normal(luck.shape) - variance / 2
        )
    return expected


def is_sparse(problem: Problem) -> bool:
    """Whether the counts are so small that a forecast should be in whole numbers."""
    values = problem.sales.values[~np.isnan(problem.sales.values)]
    return bool((values == 0).any() or np.median(values) < _SMALL_COUNT)


def _drift_and_noise(
    scatter: Scatter, weights: np.ndarray, spike: float, streams: list[np.random.Generator]
) -> np.ndarray:
    shape = (len(weights), len(scatter.noise))
    event = streams[0].random(shape)
    shifts, spikes = event < scatter.surprises, event > 1 - scatter.surprises
    drift = scatter.drift * np.sqrt(weights[:, None] * np.where(shifts, SHIFT_FACTOR, 1.0))
    noise = np.sqrt(scatter.noise**2 + spike * spikes)
    level = np.cumsum(drift * streams[1].standard_normal(shape), axis=0)
    return level + noise * streams[2].standard_normal(shape)


def _within_market(
    remaining: np.ndarray,
    rises: np.ndarray,
    luck: np.ndarray,
    whole: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """With a known market, luck changes how fast the rest of it adopts, and never its size."""
    chances = -np.expm1(-rises * np.exp(np.minimum(luck, _LARGEST_LOG)))
    # The margin keeps rounding in a sum from passing the limit.
    left = np.floor(remaining + 1e-9) if whole else remaining * (1 - 1e-9)
    sales = np.empty_like(chances)
    for at, chance in enumerate(chances):
        if whole and left.max() < _LARGEST_POISSON:
            sales[at] = rng.binomial(left.astype(np.int64), chance)
        else:
            sales[at] = left * chance
        left = left - sales[at]
    return sales
