"""The best spread of a budget, beside spending nothing, evenly, and as before."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.fitting.cautions import driver_warnings, plan_warnings
from bassfit.fitting.solution import Solution
from bassfit.fitting.spending.plan_text import Advice, doubts, plan_section
from bassfit.inference.decisions.aim import Aim
from bassfit.inference.decisions.response import Response
from bassfit.inference.decisions.spending import Budget, best_amounts
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.periods.calendar import labels
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.progress import progress
from bassfit.results.interval import Interval
from bassfit.results.report import Section, flagged
from bassfit.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_AFTERMATH = 365  # periods after the horizon in which to see what becomes of the gain


class BestPlan(Result):
    """Where to spend a budget, as `Fit.best_plan` returns it.

    Attributes:
        plan: a list of actions, which `Fit.what_if` and `Fit.forecast` take.
        chance_beats_even: the chance that it does better than the same budget spread evenly.
        periods: the future periods.
    """

    _NAME = "best_plan"

    def __init__(
        self, solution: Solution, drivers: Sequence[Driver], budget: Budget, aim: Aim
    ) -> None:
        problem, draws, horizon = solution.problem, solution.draws, budget.periods
        worth, costs = aim.weights(horizon, PERIODS_PER_YEAR.get(problem.period_name, 1.0))
        with progress("Finding the best plan (slow only the first time)"):
            best = best_amounts(Response(solution.paths, drivers, worth), budget, costs)
        amounts = {
            "best": best,
            "nothing": np.zeros_like(best),
            "even": _even(drivers, budget),
            "as before": np.column_stack([np.resize(x.past[-horizon:], horizon) for x in drivers]),
        }
        self.periods = problem.periods(problem.steps, problem.steps + horizon)
        self.plan = actions_for(problem, drivers, best)

        after = min(horizon, _LONGEST_AFTERMATH)
        sales, totals, values, later = {}, {}, {}, {}
        for name, spent in amounts.items():
            actions = actions_for(problem, drivers, spent)
            drawn = solution.paths.sales(horizon + after, actions, counted=False)
            sales[name], later[name] = drawn[:horizon].sum(axis=0), drawn[horizon:].sum(axis=0)
            totals[name] = solution.totals_under(actions, horizon)
            values[name] = worth @ drawn[:horizon] - costs @ spent.sum(axis=1)
        table = _compared(amounts, totals, values, aim)
        self.chance_beats_even = float(table.loc["even", "chance"])

        others = [driver for driver in problem.drivers if driver not in drivers]
        cautions = [
            *doubts(drivers, draws, solution.findings),
            *plan_warnings(problem, self.plan, horizon),
            *driver_warnings(problem, horizon, others),
        ]
        aftermath = after, later["best"] - later["nothing"]
        self._advice = Advice(problem, drivers, budget, aim, amounts, table, aftermath, cautions)

    def to_frame(self) -> pd.DataFrame:
        """List the plan period by period.

        Returns:
            A row for each `period`, and a column with what to spend on each driver.
        """
        names = [driver.name for driver in self._advice.drivers]
        frame = pd.DataFrame(self._advice.amounts["best"], columns=names)
        frame.insert(0, "period", labels(self.periods), allow_duplicates=True)
        return frame

    def summary(self) -> pd.DataFrame:
        """Compare the plan with simpler ones.

        Returns:
            A row each for the "best" plan, "nothing", "even" and "as before", over the horizon.
            `spend` is the total. `sales`, and `profit` if there is a margin, are medians, with 80%
            ranges in `_low` and `_high`. `gain` is what the best plan brings beyond this one, in
            what was aimed at, and `chance` is how likely that is to be above zero.
        """
        return self._advice.table.copy()

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data.

        Returns:
            The `plan`, `chance_beats_even`, the `summary`, and any warnings as `notes`.
        """
        return {
            "plan": self.plan,
            "chance_beats_even": self.chance_beats_even,
            "summary": self._advice.table.to_dict("index"),
            "notes": list(map(flagged, self._advice.cautions)),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what has been spent lately, and what the plan spends.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.spending import plot_spending

        advice = self._advice
        spending = {
            driver.name: (driver.past, planned)
            for driver, planned in zip(advice.drivers, advice.amounts["best"].T, strict=True)
        }
        even = advice.amounts["even"].sum(axis=1).mean()
        return plot_spending(self.periods, spending, even, advice.problem.period_name, ax)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"plan.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        return self.to_dict()

    def _section(self) -> Section:
        return plan_section(self._advice, self.to_frame(), self.plot)


def actions_for(problem: Problem, drivers: Sequence[Driver], amounts: np.ndarray) -> list[Action]:
    """An action for each run of periods with the same `amounts` (periods x drivers)."""
    starts = labels(problem.periods(problem.steps, problem.steps + len(amounts)))
    changes = np.flatnonzero(np.diff(amounts, axis=0).any(axis=1)) + 1
    return [
        {
            "set": {x.name: value for x, value in zip(drivers, amounts[at].tolist(), strict=True)},
            "start": starts[at],
            "periods": end - at,
        }
        for at, end in pairwise([0, *changes.tolist(), len(amounts)])
    ]


def _even(drivers: Sequence[Driver], budget: Budget) -> np.ndarray:
    """Spread the budget evenly.

    A flag cannot be a little on in every period, so its campaigns are spaced evenly.
    """
    amounts = budget.even()
    for at, driver in enumerate(drivers):
        if driver.is_flag and (budget.least[at], budget.most[at]) == (0, 1):
            total = round(amounts[:, at].sum(), 9)
            turns = np.arange(np.ceil(total))
            places = ((turns + 0.5) * budget.periods / max(len(turns), 1)).astype(int)
            amounts[:, at] = 0
            amounts[places, at] = np.minimum(total - turns, 1)
    return amounts


def _compared(
    amounts: dict[str, np.ndarray],
    sales: dict[str, np.ndarray],
    values: dict[str, np.ndarray],
    aim: Aim,
) -> pd.DataFrame:
    rows = {}
    for name, spent in amounts.items():
        gain = values["best"] - values[name]
        outcomes = {"sales": sales[name], "profit": values[name], "gain": gain}
        row = {"spend": spent.sum()}
        for kind, draws in outcomes.items():
            if kind != "profit" or aim.margin:
                found = Interval.of(draws)
                row |= zip((kind, f"{kind}_low", f"{kind}_high"), found, strict=True)
        rows[name] = row | {"chance": np.mean(gain > 0)}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("plan")
