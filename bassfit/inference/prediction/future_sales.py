"""Draws of future sales."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.inference.model.history.figures import drift_weights, spike_variance
from bassfit.inference.model.level import SHIFT_FACTOR
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, running_sums
from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.prediction.course import Course
from bassfit.inference.prediction.draws import Draws

_LARGEST_POISSON = 1e12
_LARGEST_LOG = 250.0
_SMALL_COUNT = 5


class Luck(NamedTuple):
    drift: np.ndarray  # of the log level since the history's end: periods x draws
    noise: np.ndarray
    for_seasons: np.random.Generator
    for_counts: np.random.Generator


@one_blas_thread()
def future_sales(
    problem: Problem, draws: Draws, course: Course, seed: int, counted: bool = True
) -> np.ndarray:
    """Sales in the periods of `course` that come after the history: periods x draws.

    Each source of chance has a stream of its own, drawn period by period. So a longer forecast
    starts with the shorter one, and two courses can be compared on the same luck. For that, turn
    off `counted`: the scatter of small counts cannot be shared between courses.
    """
    rises, counts = course.rises, problem.counts and counted
    start, stop = problem.steps, len(rises)
    luck = luck_of(problem, draws, stop - start, seed)
    design = season_design(problem.periods(start, stop), problem.seasons.cycles)
    passing = luck.noise + design @ problem.seasons.draw(luck.for_seasons, rises.shape[1])
    passing[problem.seasons.is_closed(design)] = -np.inf

    whole = counts and is_sparse(problem)
    if problem.spec.market_size:
        remaining = draws.market_size(problem) - problem.sold
        pace = luck.drift + passing + course.log_lift
        adoption = _within_market(remaining, rises[start:], pace, whole, luck.for_counts)
        paid = np.broadcast_to(course.paid, rises.shape)[start:]
        return adoption * paid * np.exp(course.log_kept - course.log_lift)
    log_trend = future_trend(problem, draws, course, luck.drift)
    expected = np.exp(np.minimum(log_trend + passing, _LARGEST_LOG))
    if whole:
        drawn = luck.for_counts.poisson(np.minimum(expected, _LARGEST_POISSON))
        return np.where(expected < _LARGEST_POISSON, drawn, np.round(expected))
    if counts:  # the same variance as counting, without its steps
        variance = np.log1p(1 / np.maximum(expected, 1.0))
        expected *= np.exp(
            np.sqrt(variance) * luck.for_counts.standard_normal(expected.shape) - variance / 2
        )
    return expected


def future_trend(
    problem: Problem, draws: Draws, course: Course, drift: np.ndarray, lengths: Any = 1.0
) -> np.ndarray:
    """Log sales to come, without noise or seasons. A plan gets the baseline's correction."""
    start = problem.steps

    def log_trend(rises: np.ndarray, paid: Any) -> np.ndarray:
        paid = paid[start:] if np.ndim(paid) else paid
        before = rises[:start].sum(axis=0)
        shares = log_sales_shares(rises[start:], draws.repeats, lengths, paid, before)
        return draws.log_remaining + before + shares + drift

    trend = log_trend(course.rises, course.paid)
    if problem.correction:
        baseline = trend if course.baseline is None else log_trend(course.baseline, 1.0)
        trend = trend + problem.correction.of(baseline)
    return trend + course.log_kept


def is_sparse(problem: Problem) -> bool:
    """Whether the counts are so small that a forecast should be in whole numbers."""
    values = problem.sales.values[~np.isnan(problem.sales.values)]
    return bool((values == 0).any() or np.median(values) < _SMALL_COUNT)


def luck_of(problem: Problem, draws: Draws, periods: int, seed: int) -> Luck:
    seasons, events, drifts, noises, counts = np.random.default_rng([seed, 1]).spawn(5)
    scatter, shape = draws.scatter, (periods, len(draws.parameters))
    event = events.random(shape)
    shifts, spikes = event < scatter.surprises, event > 1 - scatter.surprises
    weights = drift_weights(problem.steps, problem.steps + periods)[:, None]
    drift = scatter.drift * np.sqrt(weights) * np.where(shifts, np.sqrt(SHIFT_FACTOR), 1.0)
    noise = np.sqrt(scatter.noise**2 + spike_variance(problem.period_name) * spikes)
    level = running_sums(drift * drifts.standard_normal(shape))
    return Luck(level, noise * noises.standard_normal(shape), seasons, counts)


def mean_log_luck(problem: Problem, draws: Draws, periods: int) -> np.ndarray:
    """The log of the mean factor that `luck_of`'s drift and noise give: periods x draws."""
    scatter = draws.scatter
    drift = scatter.drift**2 * drift_weights(problem.steps, problem.steps + periods)[:, None] / 2

    def rarely(extra: Any) -> np.ndarray:
        return np.log1p(scatter.surprises * np.expm1(np.minimum(extra, _LARGEST_LOG)))

    noise = scatter.noise**2 / 2 + rarely(spike_variance(problem.period_name) / 2)
    return running_sums(drift + rarely(drift * (SHIFT_FACTOR - 1))) + noise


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
