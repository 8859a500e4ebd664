"""A plan beside the baseline, on the same draws and the same luck."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.fitting.cautions import PlanWarning, plan_cautions, wait_for
from bassfit.fitting.forecast import quantile_columns
from bassfit.fitting.other_networks import LocalGain, local_gain
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.sentences import about, range_words
from bassfit.inference.model.plan import RATES, Action
from bassfit.inference.prediction.course import span_of
from bassfit.periods.calendar import labels
from bassfit.section import Presented, Section
from bassfit.wording import amount, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ACTIONS = 4  # that are spelt out
_DEPENDS_ON_R = 0.2  # a rank correlation with r above this is worth a warning


class WhatIf(Presented):
    """What a plan would change, as `Fit.what_if` returns it.

    Attributes:
        draws: the extra sales, draws x periods. Units given away are not sales.
        periods: the future periods.
    """

    def __init__(
        self, solution: Solution, plan: Sequence[Action], horizon: int, warn: bool = True
    ) -> None:
        problem, draws, findings = solution.problem, solution.draws, solution.findings
        self._problem, self._plan, self._seed = problem, plan, solution.seed
        self._baseline, planned = (
            solution.paths.sales(horizon, actions, counted=False).T for actions in ((), plan)
        )
        self.draws = planned - self._baseline
        self._totals = {"plan": planned.sum(axis=1), "baseline": self._baseline.sum(axis=1)}
        self.periods = problem.periods(problem.steps, problem.steps + horizon)

        before, after = (solution.peak(actions, horizon) for actions in ((), plan))
        running, usual = np.cumsum(self.draws, axis=1), self._totals["baseline"]
        self._effects = {
            "extra_sales": running[:, -1],
            "extra_share": running[:, -1] / np.where(usual > 0, usual, np.inf),
            "brought_forward": np.maximum(running.max(axis=1), 0) - np.maximum(running[:, -1], 0),
            "peak_shift": after.position - before.position,
        }
        self._rests_on_r = findings.table.loc["r", "decided_by"] in ("prior", "both") and (
            any("r" in action for action in plan)
            or _moves_with(self._effects["extra_share"], draws.rates[:, 2])
        )
        self._cautions = plan_cautions(problem, plan, horizon)
        for caution in self._cautions * warn:
            warnings.warn(f"{problem.sales.source}: {caution}", PlanWarning, stacklevel=3)

    def to_frame(self) -> pd.DataFrame:
        """A row for each period, with quantiles of its extra sales and of their running total."""
        columns = quantile_columns("extra", self.draws)
        columns |= quantile_columns("cumulative_extra", np.cumsum(self.draws, axis=1))
        return pd.DataFrame({"period": labels(self.periods), **columns})

    def summary(self) -> pd.DataFrame:
        """Medians and 80% ranges, over the horizon.

        `extra_sales` is the net gain, and `extra_share` the same as a share of the baseline.
        `brought_forward` is gained early and lost again by the end. `peak_shift` is in periods,
        and negative if the peak comes sooner.
        """
        rows = {
            name: np.percentile(values, (50, 10, 90), method="inverted_cdf").astype(float)
            for name, values in self._effects.items()
        }
        table = pd.DataFrame.from_dict(rows, "index", columns=["median", "low", "high"])
        return table.rename_axis("quantity")

    def totals(self) -> pd.DataFrame:
        """Sales over the horizon under the `plan` and the `baseline`: medians and 80% ranges."""
        rows = {name: np.percentile(x, (50, 10, 90)) for name, x in self._totals.items()}
        return pd.DataFrame.from_dict(rows, "index", columns=["median", "low", "high"])

    def if_local(self, networks: Any = None) -> LocalGain:
        """How much of the gain would survive if people heard only from their neighbours.

        The same sales are fitted on each of `networks`, as in `network_corrections`.
        """
        return local_gain(self._problem, self._plan, self.draws, self._seed, networks)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The extra sales in each period."""
        from bassfit.plots.forecast import plot_extra

        return plot_extra(self.periods, self.to_frame(), self._problem.period_name, ax)

    def _section(self) -> Section:
        summary, name = self.summary(), self._problem.period_name
        span = counted(len(self.periods), name)

        def described(quantity: str) -> str:
            median, low, high = summary.loc[quantity]
            return f"{amount(median, 2)} {range_words(low, high)}".strip()

        shift, low, high = summary.loc["peak_shift"].astype(int)
        moved = f"comes {counted(abs(shift), name)} {'sooner' if shift < 0 else 'later'}"
        planned, baseline = (about(total, 3) for total in self._totals.values())
        points = [
            f"Over {span}, expect {planned} with the plan, and {baseline} without it.",
            f"So sales change by {described('extra_sales')}, which is "
            f"{summary.loc['extra_share', 'median']:+.1%}.",
        ]
        if summary.loc["brought_forward", "median"] > 0:
            points.append(
                f"Not counted in that, {described('brought_forward')} are only brought forward: "
                f"gained early, and lost again within the {span}."
            )
        elif summary.loc["extra_sales", "median"] > 0 and self._moves_adoption():
            points.append(
                f"Most likely none of the gain is lost again within the {span}. Some will be "
                "later, since those who adopt sooner cannot adopt again: try a longer horizon."
            )
        points.append(
            f"The peak {moved if shift else 'most likely stays where it is'}"
            + (f" (80% range of the shift: {low} to {high} {name}s)." if low != high else ".")
        )
        notes = [
            "The plan and the baseline share the same luck, so their difference is surer than "
            "either total."
        ]
        if any("give_away" in action for action in self._plan):
            notes.append("Units given away are not sales.")
        if self._rests_on_r:
            notes.append(
                "This answer rests on the prior for r, how soon adopters stop influencing others, "
                "which these sales do not settle. If you know it, set influence in the model."
            )
        frame = self.to_frame()
        columns = {"extra_10": "low (10%)", "extra_50": "extra sales", "extra_90": "high (90%)",
                   "cumulative_extra_50": "extra by then"}  # fmt: skip
        table = frame[list(columns)].map(amount, digits=2).rename(columns=columns)
        plan = "; ".join(map(self._words, self._plan[:_MOST_ACTIONS])) or "no change"
        if (more := len(self._plan) - _MOST_ACTIONS) > 0:
            plan += f"; and {counted(more, 'more change')}"
        sentences = [f"The plan: {plan}.", *self._cautions]
        waits = [wait_for(self._problem, action) for action in self._plan]
        if min(waits, default=0) >= len(self.periods):  # its zeros would read as "no effect"
            return Section("What if", sentences)
        return Section(
            "What if",
            sentences,
            points,
            [pd.concat([frame["period"], table], axis=1)],
            [("Sales under the plan, less the baseline's.", self.plot)],
            notes,
        )

    def _moves_adoption(self) -> bool:
        """A successor or a driver on the sales changes what sells, but not who has adopted."""
        problem = self._problem
        on_rates = {
            driver.name.casefold()
            for driver in problem.drivers
            if driver.target != "sales" or problem.is_bounded
        }
        return any(
            set(action) & {*RATES, "give_away"}
            or on_rates & set(map(str.casefold, action.get("set", ())))
            for action in self._plan
        )

    def _words(self, action: Action) -> str:
        changes = [f"multiply {rate} by {action[rate]:g}" for rate in RATES if rate in action]
        changes += [
            f'set "{name}" to {amount(value, 6)}' for name, value in action.get("set", {}).items()
        ]
        if "give_away" in action:
            changes.append(f"give away {amount(action['give_away'], 6)}")
        if "successor" in action:
            changes.append(
                f"move the successor from {self._problem.spec.successor} to {action['successor']}"
            )
            if len(changes) == 1:
                return changes[0]
        start, stop = span_of(self._problem, action)
        first = labels(self._problem.periods(start, start + 1))[0]
        length = "on" if stop is None else f"for {counted(stop - start, self._problem.period_name)}"
        return f"{' and '.join(changes) or 'no change'}, from {first} {length}"


def cautions_of(what_if: WhatIf) -> list[str]:
    return what_if._cautions


def _moves_with(effect: Any, rate: Any) -> bool:
    if not np.ptp(effect) or not np.ptp(rate):
        return False
    ranks = [values.argsort().argsort() for values in (effect, rate)]
    return bool(abs(np.corrcoef(ranks)[0, 1]) > _DEPENDS_ON_R)
