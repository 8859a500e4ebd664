"""Whether the newest figures are very unlikely, given those before them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.errors import BassfitError
from bassfit.fitting.solution import Solution
from bassfit.fitting.solving import solve
from bassfit.inference.model.level import MISSING
from bassfit.inference.model.problem import Problem, pose
from bassfit.inference.model.spec import ModelSpec, spec_from
from bassfit.periods.calendar import labels
from bassfit.results.future import Future
from bassfit.results.interval import Interval
from bassfit.sales.series import Sales
from bassfit.wording import amount, counted, units

_NEWEST = (2, 1)  # how many figures may be the surprise together
_FEWEST_BEFORE, _RECENT = 4, 24  # figures
_UNLIKELY = 0.025  # the chance of a figure as far out, on its own side
# Only a jump of this factor, and of so many usual changes, is worth a fit without it.
_JUMP, _USUAL_CHANGES = np.log(1.5), 2.5


class Surprise(NamedTuple):
    """Figures that were not expected.

    Attributes:
        periods: their labels.
        expected: their sum, as it was forecast just before.
        without: the solution if they are ignored.
    """

    periods: list[str]
    sold: float
    expected: Interval
    without: Solution

    def warning(self, ahead: Future, remedy: str = "(--ignore {})") -> str:
        """Say so, with the forecast `ahead` beside what it would be without them."""
        horizon, name = len(ahead.periods), self.without.problem.period_name
        without = Future(ahead.periods, self.without.paths.sales(horizon).T).total
        are, them = ("figures for", "them") if len(self.periods) > 1 else ("figure for", "it")
        side = "above" if self.sold > self.expected.median else "below"
        return (
            f"the newest {are} {' and '.join(self.periods)} came as a surprise: {units(self.sold)} "
            f"is far {side} the {self.expected.words(3)} that earlier sales pointed to. Without "
            f"{them}, the next {counted(horizon, name)} would sell {amount(without.median)}, not "
            f"{amount(ahead.total.median)}. Check the file. If that was a mistake or a one-off, "
            f"leave {them} out {remedy.format('..'.join(self.periods))}."
        )


def surprise_in(solution: Solution) -> Surprise | None:
    """Fit the history without its newest figures, if they jump, and see if it would expect them."""
    problem = solution.problem
    if problem.additions or not (count := _jumping(problem)):
        return None
    whole, spec = problem.whole, problem.spec
    if spec.network is not None:
        spec = replace(spec, network=problem.shape)
    try:
        before = whole.head(len(whole) - count)
        earlier = _posed(before, replace(spec, sampler="importance"), problem)
    except BassfitError:  # such as a driver that had no value yet
        return None
    # With the last run's seed, so that the figures agree.
    totals = solve(earlier, solution.seed).paths.sales(count).sum(axis=0)
    sold = float(whole.values[-count:].sum())
    if min(np.mean(totals >= sold), np.mean(totals <= sold)) > _UNLIKELY:
        return None
    periods = labels(whole.periods[-count:])
    ignoring = spec_from(spec, {"ignore": [*(spec.ignore or ()), *periods]})
    without = solve(_posed(whole, ignoring, problem), solution.seed)
    return Surprise(periods, sold, Interval.of(totals), without)


def _posed(sales: Sales, spec: ModelSpec, like: Problem) -> Problem:
    return pose(sales, spec, like.prior, early=len(like.whole) - len(like.sales))


def _jumping(problem: Problem) -> int:
    """Count the newest figures that all lie far to one side of those just before."""
    history, spans = problem.history, problem.launch.spans
    seen = np.flatnonzero((history.kind != MISSING) & (spans == 1))[1:]
    for count in _NEWEST:
        if len(seen) < count + _FEWEST_BEFORE - 1 or seen[-count] != problem.steps - count:
            continue
        before, newest = np.split(history.log_sales[seen[-count - _RECENT :]], [-count])
        if not (problem.sales.values[:-count] > 0).any():
            continue
        changes = np.diff(before)
        trend = np.median(changes[-3:])
        usual = 1.48 * np.median(np.abs(changes - np.median(changes)))
        # Each must be far both from the last level and from its trend, and from an earlier spike.
        levels = np.array([before[-1], before[-1] + trend, np.median(before[-3:]) + 2 * trend])
        gaps = newest[:, None] - levels
        if max(gaps.min(), -gaps.max()) > max(_JUMP, _USUAL_CHANGES * usual):
            return count
    return 0
