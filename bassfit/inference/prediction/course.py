"""The curve's future course, as things stand or under a plan."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from bassfit.errors import BassfitError
from bassfit.inference.model.plan import RATES, Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_shares, rises_of_draws, running_sums
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.tiles import in_tiles
from bassfit.periods.calendar import labels, position_of

_GIFT_ROUNDS = 5
_LARGEST_LOG = 250.0
_MOST_GIVEN = 0.99  # of those who have not yet adopted


class Course(NamedTuple):
    """The curves under a plan, in arrays of steps x draws from the launch on."""

    rises: np.ndarray
    paid: np.ndarray | float  # the share of the adoption that is sold, and not given away
    # For the steps to come alone: the log of a factor on the sales, and the drivers' part of it.
    log_kept: np.ndarray | float = 0.0
    log_lift: np.ndarray | float = 0.0


def course_of(
    problem: Problem,
    draws: Draws,
    lengths: np.ndarray,
    plan: Sequence[Action] = (),
    undriven: bool = False,
) -> Course:
    """The course over future steps that each last `lengths` periods.

    If `undriven`, the drivers and a successor do nothing in them.
    """
    steps = problem.steps
    ends = steps + np.cumsum(lengths).astype(int)
    design, factors, gifts = _schedule(problem, plan, int(ends[-1]))
    if undriven:
        design[steps:] = 0
    positions = np.concatenate([np.arange(steps), ends - (lengths.astype(int) + 1) // 2])
    lengths = np.concatenate([np.ones(steps), lengths])

    def rises_with(given: np.ndarray | None) -> np.ndarray:
        return rises_of_draws(
            problem.shape, draws.rates, draws.effects, design[positions], lengths,
            factors[positions], given,
        )  # fmt: skip

    rises = rises_with(None)
    to_come = design[positions[steps:]]
    log_kept = draws.log_kept(to_come)
    if problem.successor:
        to_come[:, -1] = 0
    on_sales = log_kept, draws.log_kept(to_come)
    if not gifts.any():
        return Course(rises, 1.0, *on_sales)
    # A gift is adoption on one's own: find the extra p at which that many adopt in each step.
    wanted = (gifts[positions] * lengths)[steps:, None] * np.exp(
        np.minimum(-draws.log_remaining, 200)
    )
    given = np.zeros((len(positions), len(draws.rates)))
    for _ in range(_GIFT_ROUNDS):
        waiting = np.exp(log_shares(rises[steps:])) / rises[steps:]
        given[steps:] = np.minimum(wanted / np.maximum(waiting, 1e-100), -np.log1p(-_MOST_GIVEN))
        rises = rises_with(given)
    return Course(rises, np.clip(1 - given / rises, 0, 1), *on_sales)


def curve_sales(draws: Draws, course: Course, lengths: np.ndarray) -> np.ndarray:
    """The curve's sales per period in the steps to come: paid first purchases, and repeat ones."""
    start = len(course.rises) - len(lengths)
    rises, before = course.rises[start:], course.rises[:start].sum(axis=0)
    paid = course.paid[start:] if isinstance(course.paid, np.ndarray) else course.paid
    left, whole = (
        np.exp(np.minimum(draws.log_remaining + hazard, _LARGEST_LOG)) for hazard in (0, before)
    )
    by_draw = (before, left, draws.repeats * whole)
    by_both = (rises, running_sums(rises), np.broadcast_to(paid, rises.shape))
    return in_tiles(_curve_sales, (lengths[:, None],), by_draw, by_both)


def _curve_sales(xp: ModuleType, by_step: tuple, by_draw: tuple, by_both: tuple) -> Any:
    (lengths,), (before, left, repeating), (rises, hazards, paid) = by_step, by_draw, by_both
    first = xp.exp(rises - hazards) * -xp.expm1(-rises)  # a share of those who are left now
    adopted = -xp.expm1(-before - hazards) - xp.exp(-before) * first / 2
    return first * paid / lengths * left + adopted * repeating


def span_of(problem: Problem, action: Action) -> tuple[int, int | None]:
    """The positions at which an action starts and stops; None for never."""
    start = problem.steps
    if "start" in action:
        start = position_of(action["start"], problem.sales.periods) + problem.launch.lead
    if start < problem.steps:
        first = labels(problem.periods(problem.steps, problem.steps + 1))[0]
        raise BassfitError(
            f"the plan starts in {action['start']}, which is past. The first period to come is "
            f"{first}. For a past promotion, use a driver column."
        )
    count = action.get("periods", 1 if "give_away" in action else None)
    return start, None if count is None else start + count


def _exposure_if_moved(problem: Problem, date: str, stop: int) -> np.ndarray:
    """Return the successor's exposure in the periods to come, had it another date."""
    steps, position = problem.steps, position_of(date, problem.sales.periods) + problem.launch.lead
    if not (known := problem.successor):
        raise BassfitError("the plan moves a successor, but the fit has none. Give it --successor.")
    if min(position, known.position) < steps:
        past = date if position < steps else problem.spec.successor
        raise BassfitError(
            f"the plan moves the successor, but {past} is past. Only a launch to come can be moved."
        )
    return known._replace(position=position).exposure(stop)[steps:]


def _schedule(
    problem: Problem, plan: Sequence[Action], stop: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the design matrix, the factors on the rates and the units given, from the launch."""
    design, factors, gifts = problem.design(stop), np.ones((stop, len(RATES))), np.zeros(stop)
    names = [driver.name.casefold() for driver in problem.drivers]
    for action in plan:
        start, end = span_of(problem, action)
        if "successor" in action:
            design[problem.steps :, -1:, 2] = -_exposure_if_moved(
                problem, action["successor"], stop
            )[:, None]
        factors[start:end] *= [action.get(rate, 1.0) for rate in RATES]
        gifts[start:end] += action.get("give_away", 0.0) / action.get("periods", 1)
        for name, value in action.get("set", {}).items():
            if name.casefold() not in names:
                have = f"Its drivers are {', '.join(names)}." if names else "Fit it with --driver."
                raise BassfitError(f"the plan sets {name!r}, which the fit does not have. {have}")
            driver = problem.drivers[names.index(name.casefold())]
            design[start:end, driver.columns] = driver.design(np.array([value]))
    return design, factors, gifts
