"""What would make the answer to a plan, or to drivers' future values, misleading."""

import warnings
from collections.abc import Sequence

import numpy as np

from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.course import span_of
from bassfit.wording import counted, quoted

_MARGIN = 0.25  # of a driver's past range: this far beyond it, its effect is still believable


class PlanWarning(UserWarning):
    """A plan asks what the sales, or the horizon, cannot answer."""


def plan_warnings(problem: Problem, plan: Sequence[Action], horizon: int) -> list[str]:
    """Warn of actions that start after the horizon, or set a driver far beyond its past."""
    found = []
    values: dict[str, list[float]] = {driver.name.casefold(): [] for driver in problem.drivers}
    for action in plan:
        if (wait := wait_for(problem, action)) >= horizon:
            found.append(
                f"what the plan does from {action['start']} starts after the horizon of "
                f"{counted(horizon, problem.period_name)}, so its effect is not in these figures. "
                f"Ask for a horizon of more than {wait:,}."
            )
            continue
        for name, value in action.get("set", {}).items():
            values[name.casefold()].append(value)
    for driver in problem.drivers:
        if own := values[driver.name.casefold()]:
            found += _beyond_the_past(driver, np.array(own), "the plan sets")
    return list(dict.fromkeys(found))


def driver_warnings(
    problem: Problem, horizon: int, drivers: Sequence[Driver] | None = None
) -> list[str]:
    """Warn of future rows in the sales file that set a driver far beyond its past."""
    return [
        caution
        for driver in (problem.drivers if drivers is None else drivers)
        for future in [driver.values(driver.history + horizon)[driver.history :]]
        for caution in _beyond_the_past(driver, future, "a future row sets")
    ]


def issue(problem: Problem, found: Sequence[str]) -> None:
    """Issue each as a `PlanWarning`, at the caller of the method that calls this."""
    for warning in found:
        warnings.warn(f"{problem.sales.source}: {warning}", PlanWarning, stacklevel=3)


def wait_for(problem: Problem, action: Action) -> int:
    """How many future periods pass before `action` starts."""
    return span_of(problem, action)[0] - problem.steps


def _beyond_the_past(driver: Driver, values: np.ndarray, who_sets: str) -> list[str]:
    low, high = driver.past.min(), driver.past.max()
    excess = np.maximum(low - values, values - high)
    if excess.max() <= _MARGIN * (high - low):
        return []
    seen = f"always been {low:g}" if low == high else f"only been between {low:g} and {high:g}"
    return [
        f"{who_sets} {quoted(driver.name)} to {values[excess.argmax()]:g}, but it has "
        f"{seen}. The sales say nothing about such a value, so do not rely on its effect. Check "
        "its units, or try one nearer that range."
    ]
