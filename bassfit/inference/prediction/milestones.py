"""What the paths say of the launch as a whole: its peak, and the part of word of mouth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.level import POSITIVE, ZERO, Level
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_shares
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.horizons import single_steps, step_ends
from bassfit.inference.prediction.innovations import Stream, normals, once_per_path
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.prediction.smoother import smoothed_for, trend_paths

THINNING = 3  # one draw in so many has its past trend smoothed
PRELAUNCH_PERIODS = 12  # stand in for the adoption so far, where there is none

# A finite market may crest at any distance. It is followed in finer steps if many draws need that.
_FINITE_REACH, _FINITE_GROWTH, _MANY = 10_000, 0.03, 0.05


class Peak(NamedTuple):
    """The top of each path, and of the median line.

    Positions count from the launch, whose period is 0. Sales are without noise or seasons.
    """

    position: np.ndarray  # of each path's highest point
    sales: np.ndarray
    line_position: int  # of the top of the median line, which is what a chart shows
    line_sales: float
    is_open: bool = False  # that line is still rising where the paths end


class Past(NamedTuple):
    """The log trend so far, in the history's units: periods x thinned draws."""

    draws: Draws
    trend: Level
    paths: np.ndarray  # one possible course of it for each draw


def past_of(curves: Curves, seed: int) -> Past:
    problem, few = curves.problem, curves.draws.every(THINNING)
    if not problem.steps:
        nothing = np.zeros((0, len(few.parameters)))
        return Past(few, Level(nothing, nothing), nothing)
    trend = smoothed_for(problem, few, curves.past_rises[:, ::THINNING]).trend
    errors = normals(seed, Stream.PAST, *trend.mean.shape)
    return Past(few, trend, trend_paths(problem.history, few.scatter, trend, errors))


def peak_of(paths: Paths, past: Past, plan: Sequence[Action] = (), horizon: int = 0) -> Peak:
    """The highest point of the trend, so far or to come. A `plan` is stepped for the `horizon`."""
    problem, history = paths.curves.problem, paths.curves.problem.history
    ends, to_come = _trend_to_come(paths, plan, horizon)
    line_to_come, to_come = _medians(to_come), to_come[:, ::THINNING]
    # A path says where the top may have been. Its own top would run high, as the largest of many
    # errors does, so the height comes from the trend moved as a whole.
    error = once_per_path(paths.seed, to_come.shape[1]).height
    so_far = np.array([past.paths, past.trend.mean + np.sqrt(past.trend.variance) * error])
    if problem.steps and history.kind[0] == POSITIVE:
        # The trend discounts a launch period in case it was partial, but it cannot have been less.
        least = history.log_sales[0] + past.draws.scatter.noise * error
        least += np.log1p(-np.mean(paths.curves.stops.available.gap_share()))  # a lump is no trend
        so_far[:, 0] = np.maximum(so_far[:, 0], least)
    so_far = problem.unit * np.exp(np.minimum(so_far, 30.0))
    so_far[:, history.kind == ZERO] = 0

    ahead = problem.steps + ends - (np.diff(ends, prepend=0) + 1) // 2
    ahead[-1] = problem.steps + ends[-1] - 1  # what is still rising is dated where the paths end
    positions = np.concatenate([np.arange(problem.steps), ahead])
    sampled, moved = (np.vstack([part, to_come]) for part in so_far)
    line = np.concatenate([_medians(so_far[1]), line_to_come])
    market = paths.market_size
    return Peak(
        positions[sampled.argmax(axis=0)],
        np.minimum(moved.max(axis=0), market[::THINNING]),
        int(positions[line.argmax()]),
        float(min(line.max(), np.median(market))),
        bool(line.argmax() == len(line) - 1),
    )


def _trend_to_come(
    paths: Paths, plan: Sequence[Action], horizon: int
) -> tuple[np.ndarray, np.ndarray]:
    """Where the steps end, and the paths' trend in them."""
    curves, frequency = paths.curves, paths.curves.problem.period_name
    single = max(single_steps(frequency), horizon)
    ahead = curves.lifetime
    if plan or single > single_steps(frequency):
        ahead = curves.ahead(step_ends(single, curves.lifetime.ends[-1]), plan)
    if paths.limit is None and np.mean(curves.lifetime.sales.argmax(0) >= single - 1) > _MANY:
        ahead = curves.ahead(step_ends(single, _FINITE_REACH, _FINITE_GROWTH), plan)
    return ahead.ends, paths.trend(ahead)


def _medians(rows: np.ndarray) -> np.ndarray:
    return np.sort(rows, axis=1)[:, rows.shape[1] // 2]


def word_of_mouth(problem: Problem, draws: Draws, rises: np.ndarray) -> np.ndarray:
    """The share of the adoption so far that came through adopters, given the history's `rises`."""
    if not problem.steps:
        rises = draws.rises(problem, PRELAUNCH_PERIODS)
    own = driven_rates(draws.rates, draws.effects, problem.design(len(rises)))[..., 0]
    shares = np.exp(log_shares(rises))
    return (shares * np.clip(1 - own / rises, 0, 1)).sum(axis=0) / shares.sum(axis=0)
