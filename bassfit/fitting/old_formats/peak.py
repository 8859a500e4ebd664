"""The peak: the median over the draws of the top of each one's trend."""

from collections.abc import Sequence

import numpy as np

from bassfit.fitting.old_formats.paths import OldPaths, innovations_of
from bassfit.inference.model.level import POSITIVE
from bassfit.inference.model.plan import Action
from bassfit.inference.model.rises import log_shares
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.milestones import Past, Peak
from bassfit.inference.prediction.smoother import trend_paths

# Beyond the history, steps lengthen, to reach a distant peak in few of them.
_LENGTHS = np.maximum(np.floor(1.03 ** np.arange(220)), 1.0)
_REACHES = (0, 24, 80, len(_LENGTHS))  # steps to try in turn, for the draws whose wave goes on
# The periods ahead in which the trend is followed with its drift.
_DRIFTING = {"day": 112, "week": 52, "month": 48, "quarter": 24, "year": 10, "period": 24}


def old_peak(
    futures: OldPaths, smoothed: Past, plan: Sequence[Action], exact: int, plain: bool
) -> Peak:
    """The highest point of the trend: so far, in the next periods, or where the wave crests.

    Args:
        exact: how many periods to come must be stepped one by one, as a `plan` needs.
        plain: as in format 1, with no drift ahead and a sure trend.
    """
    problem, seed, (draws, past, _) = futures.curves.problem, futures.seed, smoothed
    steps, history, count = problem.steps, problem.history, len(draws.parameters)
    innovation = np.random.default_rng([seed, 2]).standard_normal(count)
    paths = levels = past.mean
    if not plain:
        # A path says where the top may have been. Its own top would run high, as the largest of
        # many errors does, so the height comes from the trend moved as a whole.
        errors = np.random.default_rng([seed, 5]).standard_normal(past.mean.shape)
        paths = trend_paths(history, draws.scatter, past, errors)
        levels = past.mean + np.sqrt(past.variance) * innovation
    so_far = np.array([paths, levels]) + np.log(problem.unit)
    if steps and history.kind[0] == POSITIVE:
        # The trend discounts a launch period in case it was partial, but it cannot have been less.
        least = history.log_sales[0] + np.log(problem.unit)
        unsure = 0.0 if plain else draws.scatter.noise * innovation
        so_far[:, 0] = np.maximum(so_far[:, 0], least + unsure)
    top, highest = so_far.max(axis=1, initial=-np.inf)

    drifts = not (plain or problem.spec.market_size)
    drifting = _DRIFTING[problem.period_name] if drifts else 0
    drift = innovations_of(problem, draws, drifting, seed).drift
    position, height = np.zeros(count, int), np.zeros(count)
    longer, rising = _LENGTHS[np.cumsum(_LENGTHS) > drifting], np.arange(count)
    single = max(exact, drifting)
    for reach in _REACHES[0 if drifts else 1 :]:
        lengths = np.concatenate([np.ones(single), longer[:reach]])
        some = Draws(*(array[rising] for array in draws))
        position[rising], height[rising], over = _highest_to_come(
            futures, some, drift[:, rising], lengths, plan, max(single, 1), plain
        )
        if not len(rising := rising[~over]):
            break

    if steps:
        position = np.where(top >= height, so_far[0].argmax(axis=0), position)
    height = np.where(top >= height, highest, height)
    if not problem.spec.market_size:  # the level will have drifted further by then
        known = steps + drifting
        ahead = np.sqrt(np.maximum(position + 1, known)) - np.sqrt(known)
        height += draws.scatter.drift * np.sqrt(2 * np.sqrt(10) * ahead) * innovation
    sales = np.exp(np.minimum(np.maximum(height, highest), 300.0))
    when, size = (np.percentile(x, 50, method="inverted_cdf") for x in (position, sales))
    return Peak(position, sales, int(when), float(size))


def _highest_to_come(
    futures: OldPaths, draws: Draws, drift: np.ndarray, lengths: np.ndarray, plan: Sequence[Action],
    least: int, plain: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """Return the future top's position and log height, and whether the wave is over by then."""
    problem = futures.curves.problem
    steps = problem.steps
    course = course_of(problem, draws, lengths, plan)
    rows = np.minimum(np.arange(len(lengths)) + 1, len(drift))  # after the last, the level holds
    held = np.vstack([np.zeros(drift.shape[1]), drift])[rows]
    trend = futures.log_trend(draws, course, held, lengths, bool(plan))
    # Look no further than where the wave has halved: beyond it long steps lose accuracy, and repeat
    # purchases creep up for ever.
    first = log_shares(course.rises)
    first[steps:] -= np.log(lengths)[:, None]
    halved = first < np.maximum.accumulate(first) - np.log(2)
    if not plain:  # past the next periods, only a wave that has yet to crest counts
        falling, last = np.diff(first, axis=0, prepend=-np.inf) < 0, steps + least - 1
        halved[last:] |= falling[last:]
    end = np.where(halved.any(axis=0), halved.argmax(axis=0), len(first)) - steps
    trend[np.arange(len(lengths))[:, None] >= np.maximum(end, least)] = -np.inf
    positions = steps + (np.cumsum(lengths) - (lengths + 1) // 2).astype(int)
    return positions[trend.argmax(axis=0)], trend.max(axis=0), end < len(lengths)
