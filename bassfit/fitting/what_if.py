"""A plan beside the baseline, on the same draws and the same innovations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.fitting.cautions import plan_warnings, wait_for
from bassfit.fitting.networks.local_gain import LocalGain, local_gain
from bassfit.fitting.solution import Solution
from bassfit.fitting.text.plans import plan_words
from bassfit.inference.model.plan import RATES, Action
from bassfit.results.chart import Chart, Trace
from bassfit.results.interval import Interval, interval_frame
from bassfit.results.report import Section, Tile
from bassfit.results.result import Result
from bassfit.results.table import HIGH, LOW, ROUGH, Column, Table
from bassfit.wording import amount, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEPENDS_ON_R = 0.2  # a rank correlation with r above this is worth a warning
_ASSUMED = (
    " That holds only if the plan has the effect that you assumed, which your sales do not show."
)


class WhatIf(Result):
    """What a plan would change, as `Fit.what_if` returns it.

    Attributes:
        draws: the extra sales, draws x periods. Units given away are not sales.
        periods: the future periods.
    """

    def __init__(self, solution: Solution, plan: Sequence[Action], horizon: int) -> None:
        self._solution, self._problem, self._plan = solution, solution.problem, plan
        self._planned, self._baseline = solution.plan_and_baseline(plan, horizon)
        self._extra = self._planned - self._baseline
        self.draws, self.periods = self._extra.draws, self._extra.periods

        before, after = (solution.peak(actions, horizon) for actions in ((), plan))
        running, usual = self._extra.running(), self._baseline.totals
        self._effects = {
            "extra_sales": running[:, -1],
            "extra_share": running[:, -1] / np.where(usual > 0, usual, np.inf),
            "brought_forward": np.maximum(running.max(axis=1), 0) - np.maximum(running[:, -1], 0),
            "peak_shift": after.position - before.position,
        }

    def to_frame(self) -> pd.DataFrame:
        """List the extra sales period by period.

        Returns:
            A row for each `period`, with quantiles of its extra sales (`extra_05` to `extra_95`)
            and of their running total (`cumulative_extra_05` and so on).
        """
        return self._extra.to_frame("extra", "cumulative_extra")

    def summary(self) -> pd.DataFrame:
        """Sum up what the plan changes over the horizon.

        Returns:
            Medians and 80% ranges. `extra_sales` is the net gain, and `extra_share` the same as a
            share of the baseline. `brought_forward` is gained early and lost again by the end.
            `peak_shift` is in periods, and negative if the peak comes sooner.
        """
        return interval_frame(self._intervals, "quantity")

    def totals(self) -> pd.DataFrame:
        """Sum the sales over the horizon.

        Returns:
            Medians and 80% ranges under the `plan` and the `baseline`.
        """
        return interval_frame(self._totals)

    def if_local(self, networks: Any = None) -> LocalGain:
        """Find how much of the gain would survive if people heard only from their neighbours.

        Args:
            networks: those on which to fit the same sales, as for `network_corrections`.

        Returns:
            The gain on each network.
        """
        return local_gain(self._solution, self._plan, self._extra, networks)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the extra sales in each period.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(self._chart(self.to_frame()), ax)

    @cached_property
    def _intervals(self) -> dict[str, Interval]:
        found = {name: self._solution.interval_of(x) for name, x in self._effects.items()}
        return found | {"peak_shift": found["peak_shift"].map(round)}

    @cached_property
    def _totals(self) -> dict[str, Interval]:
        horizon, plans = len(self.periods), {"plan": self._plan, "baseline": ()}
        return {k: Interval.of(self._solution.totals_under(x, horizon)) for k, x in plans.items()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"what_if.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        tables = {"what_if": self.summary(), "what_if_totals": self.totals()}
        return {name: table.to_dict("index") for name, table in tables.items()}

    def _section(self) -> Section:
        problem, horizon = self._problem, len(self.periods)
        opening = Section(
            "What if",
            [f"The plan: {plan_words(problem, self._plan)}."],
            warnings=plan_warnings(problem, self._plan, horizon),
        )
        if min((wait_for(problem, action) for action in self._plan), default=0) >= horizon:
            return opening  # its zeros would read as "no effect"
        frame = self.to_frame()
        columns = {"extra_10": LOW, "extra_50": "extra sales", "extra_90": HIGH,
                   "cumulative_extra_50": "extra by then"}  # fmt: skip
        figures = (Column(name, frame[key], ROUGH) for key, name in columns.items())
        return replace(
            opening,
            points=self._points(),
            tables=[Table([Column("period", frame["period"]), *figures])],
            figures=[self._chart(frame)],
            notes=self._notes(),
        )

    def _chart(self, frame: pd.DataFrame) -> Chart:
        prefixes = {"sales": "extra", "cumulative": "cumulative_extra"}
        return Chart(
            "Extra sales",
            self.periods,
            self._problem.period_name,
            {name: [Trace.of_quantiles("Extra sales", frame, x)] for name, x in prefixes.items()},
            signed=True,
            caption="Sales under the plan, less the baseline's.",
            key="plan",
        )

    def _points(self) -> list[str]:
        found, name = self._intervals, self._problem.period_name
        span, (shift, low, high) = counted(len(self.periods), name), found["peak_shift"]
        planned, baseline = (f"about {own.words(3)}" for own in self._totals.values())
        caveat = _ASSUMED if self._sets_rates() else ""
        points = [
            f"Over {span}, expect {planned} with the plan, and {baseline} without it.",
            f"So sales change by {found['extra_sales'].words()}, which is "
            f"{found['extra_share'].median:+.1%}.{caveat}",
        ]
        if found["brought_forward"].median > 0:
            points.append(
                f"Not counted in that, {found['brought_forward'].words()} are only brought "
                f"forward: gained early, and lost again within the {span}."
            )
        elif found["extra_sales"].median > 0 and self._moves_adoption():
            points.append(
                f"Most likely none of the gain is lost again within the {span}. Some will be "
                "later, since those who adopt sooner cannot adopt again: try a longer horizon."
            )
        moved = f"comes {counted(abs(shift), name)} {'sooner' if shift < 0 else 'later'}"
        ends = f" (80% range of the shift: {low} to {high} {name}s)" if low != high else ""
        return [*points, f"The peak {moved if shift else 'most likely stays where it is'}{ends}."]

    def _notes(self) -> list[str]:
        notes = [
            "The plan and the baseline share the same chance events, so their difference is "
            "surer than either total."
        ]
        if any("give_away" in action for action in self._plan):
            notes.append("Units given away are not sales.")
        if self._solution.findings.decided_by("r") in ("prior", "both") and (
            any("r" in action for action in self._plan)
            or _moves_with(self._effects["extra_share"], self._solution.draws.rates[:, 2])
        ):
            notes.append(
                "This answer rests on how soon adopters stop influencing others, which these sales "
                "do not settle. If you know it, set influence in the model."
            )
        return notes

    def _sets_rates(self) -> bool:
        return any(action.get(rate, 1) != 1 for action in self._plan for rate in RATES)

    def _tiles(self) -> list[Tile]:
        if min((wait_for(self._problem, x) for x in self._plan), default=0) >= len(self.periods):
            return []
        extra, span = (
            self._intervals["extra_sales"],
            counted(len(self.periods), self._problem.period_name),
        )
        details = [
            extra.range_words().strip("()"),
            "if it works as you assume" if self._sets_rates() else "",
        ]
        return [
            Tile(
                f"Extra with the plan, {span}", amount(extra.median, 2), list(filter(None, details))
            )
        ]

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


def _moves_with(effect: Any, rate: Any) -> bool:
    if not np.ptp(effect) or not np.ptp(rate):
        return False
    ranks = [values.argsort().argsort() for values in (effect, rate)]
    return bool(abs(np.corrcoef(ranks)[0, 1]) > _DEPENDS_ON_R)
