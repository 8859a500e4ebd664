"""What each draw says of the launch as a whole: its peak, and the part of word of mouth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.level import POSITIVE, Level
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_shares
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.future_sales import future_trend, luck_of
from bassfit.inference.prediction.smoother import trend_paths

# Beyond the history, steps lengthen, to reach a distant peak in few of them.
_LENGTHS = np.maximum(np.floor(1.03 ** np.arange(220)), 1.0)
_REACHES = (0, 24, 80, len(_LENGTHS))  # steps to try in turn, for the draws whose wave goes on
# The periods ahead in which the trend is followed with its drift, and past launches are a guide.
HORIZONS = {"day": 112, "week": 52, "month": 48, "quarter": 24, "year": 10, "period": 24}
PRELAUNCH_PERIODS = 12  # stand in for the adoption so far, where there is none


class Peak(NamedTuple):
    position: np.ndarray  # periods since the launch; the launch period is 0
    sales: np.ndarray  # in that period, without noise or seasons


def peak_of(
    problem: Problem,
    draws: Draws,
    past: Level,
    seed: int,
    plan: Sequence[Action] = (),
    exact: int = 0,
) -> Peak:
    """The highest point of the trend: so far, in the next periods, or where the wave crests.

    Args:
        past: the log trend so far, and its variance: periods x draws.
        exact: how many periods to come must be stepped one by one, as a `plan` needs.
    """
    steps, history, count = problem.steps, problem.history, len(draws.parameters)
    wander = np.random.default_rng([seed, 2]).standard_normal(count)
    paths = levels = past.mean
    if not problem.plain_peak:
        # A path says where the top may have been. Its own top would run high, as the largest of
        # many errors does, so the height comes from the trend moved as a whole.
        paths = trend_paths(history, draws, past, seed)
        levels = past.mean + np.sqrt(past.variance) * wander
    so_far = np.array([paths, levels]) + np.log(problem.unit)
    if steps and history.kind[0] == POSITIVE:
        # The trend discounts a launch period in case it was partial, but it cannot have been less.
        least = history.log_sales[0] + np.log(problem.unit)
        unsure = 0.0 if problem.plain_peak else draws.scatter.noise * wander
        so_far[:, 0] = np.maximum(so_far[:, 0], least + unsure)
    top, highest = so_far.max(axis=1, initial=-np.inf)

    drifts = not (problem.plain_peak or problem.spec.market_size)
    drifting = HORIZONS[problem.period_name] if drifts else 0
    drift = luck_of(problem, draws, drifting, seed).drift
    position, height = np.zeros(count, int), np.zeros(count)
    longer, rising = _LENGTHS[np.cumsum(_LENGTHS) > drifting], np.arange(count)
    single = max(exact, drifting)
    for reach in _REACHES[0 if drifts else 1 :]:
        lengths = np.concatenate([np.ones(single), longer[:reach]])
        some = Draws(*(array[rising] for array in draws))
        position[rising], height[rising], over = _highest_to_come(
            problem, some, drift[:, rising], lengths, plan, max(single, 1)
        )
        if not len(rising := rising[~over]):
            break

    if steps:
        position = np.where(top >= height, so_far[0].argmax(axis=0), position)
    height = np.where(top >= height, highest, height)
    if not problem.spec.market_size:  # the level will have drifted further by then
        known = steps + drifting
        ahead = np.sqrt(np.maximum(position + 1, known)) - np.sqrt(known)
        height += draws.scatter.drift * np.sqrt(2 * np.sqrt(10) * ahead) * wander
    return Peak(position, np.exp(np.minimum(np.maximum(height, highest), 300.0)))


def _highest_to_come(
    problem: Problem, draws: Draws, drift: np.ndarray, lengths: np.ndarray, plan: Sequence[Action],
    least: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """Its position and log height, within `least` steps or the wave; and if the wave is over."""
    steps = problem.steps
    course = course_of(problem, draws, lengths, plan)
    rows = np.minimum(np.arange(len(lengths)) + 1, len(drift))  # after the last, the level holds
    held = np.vstack([np.zeros(drift.shape[1]), drift])[rows]
    trend = future_trend(problem, draws, course, held, lengths[:, None])
    # Look no further than where the wave has halved: beyond it long steps lose accuracy, and repeat
    # purchases creep up for ever.
    first = log_shares(course.rises)
    first[steps:] -= np.log(lengths)[:, None]
    halved = first < np.maximum.accumulate(first) - np.log(2)
    if not problem.plain_peak:  # past the next periods, only a wave that has yet to crest counts
        falling, last = np.diff(first, axis=0, prepend=-np.inf) < 0, steps + least - 1
        halved[last:] |= falling[last:]
    end = np.where(halved.any(axis=0), halved.argmax(axis=0), len(first)) - steps
    trend[np.arange(len(lengths))[:, None] >= np.maximum(end, least)] = -np.inf
    positions = steps + (np.cumsum(lengths) - (lengths + 1) // 2).astype(int)
    return positions[trend.argmax(axis=0)], trend.max(axis=0), end < len(lengths)


def word_of_mouth(problem: Problem, draws: Draws, rises: np.ndarray) -> np.ndarray:
    """The share of the adoption so far that came through adopters, given the history's `rises`."""
    if not problem.steps:
        rises = draws.rises(problem, PRELAUNCH_PERIODS)
    own = driven_rates(draws.rates, draws.effects, problem.pushes(len(rises)))[..., 0]
    shares = np.exp(log_shares(rises))
    return (shares * np.clip(1 - own / rises, 0, 1)).sum(axis=0) / shares.sum(axis=0)
