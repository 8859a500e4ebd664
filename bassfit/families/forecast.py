"""A family's future sales, and what a plan for one member would change in them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.families.reading import TOTAL, place_of
from bassfit.families.solution import FamilySolution
from bassfit.fitting.forecast import Forecast, timeline_of
from bassfit.fitting.text.display import forecast_table
from bassfit.fitting.text.plans import plan_words
from bassfit.fitting.text.sentences import total_sentence
from bassfit.inference.model.plan import Action
from bassfit.periods.calendar import labels
from bassfit.results.future import Future
from bassfit.results.interval import Interval, interval_frame
from bassfit.results.quantiles import quantile_columns
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result
from bassfit.results.table import AMOUNT, HIGH, LOW, SHARE, Column, IntervalColumn, Table
from bassfit.wording import counted, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _ByMember(Result):
    def __init__(self, solution: FamilySolution, draws: np.ndarray) -> None:
        self._solution, self._family, self.draws = solution, solution.family, draws
        self.members = self._family.names
        self.periods = self._family.periods(self._family.steps, self._family.steps + draws.shape[2])
        named = [*zip(self.members, draws, strict=True), (TOTAL, draws.sum(axis=0))]
        self._futures = {name: Future(self.periods, own) for name, own in named}

    def summary(self) -> pd.DataFrame:
        """Sum each member's draws, and the total's, over the horizon.

        Returns:
            By `series`: the `median`, and the 80% range from `low` to `high`.
        """
        return interval_frame({name: own.total for name, own in self._futures.items()}, "series")

    def _total_columns(self, heading: str) -> list[Column]:
        summary, ends = self.summary(), {"low": LOW, "median": heading, "high": HIGH}
        figures = (Column(name, summary[key], AMOUNT) for key, name in ends.items())
        return [Column("member", summary.index), *figures]


class FamilyForecast(_ByMember):
    """Future sales, as `FamilyFit.forecast` returns them.

    `forecast[name]` is one member's `Forecast`, and `forecast["total"]` that of their sum.

    Attributes:
        draws: members x draws x periods. A draw is one possible future of the whole family.
        members: their names, in order of launch.
        periods: the future periods.
    """

    def __getitem__(self, name: str) -> Forecast:
        if name == TOTAL:
            return Forecast(self._family.whole, self._futures[TOTAL].draws)
        at = place_of(self.members, name)
        return Forecast(self._family.members[at], self.draws[at])

    def to_frame(self, every: str | None = None) -> pd.DataFrame:
        """List the forecast period by period.

        Args:
            every: as for `Forecast.to_frame`.

        Returns:
            That table for each member and then the total, named in the column `series`.
        """
        return _stacked(self._futures, lambda name: self[name].to_frame(every))

    def shares(self) -> pd.DataFrame:
        """List each member's share of the family's sales.

        Returns:
            A row for each `series` and `period`, with the quantiles `share_05` to `share_95`.
        """
        shares = dict(zip(self.members, self._shares(), strict=True))
        period = {"period": labels(self.periods)}
        return _stacked(
            shares, lambda x: pd.DataFrame(period | quantile_columns("share", shares[x]))
        )

    def plot(self, ax: "Axes | None" = None, *, shares: bool = False) -> "Axes":
        """Draw each member's sales so far, and then its median and 80% band.

        Args:
            ax: where to draw; by default a new figure.
            shares: draw its share of the family's sales instead.

        Returns:
            The axes.
        """
        from bassfit.plots.families import plot_members

        past, draws = self._solution.past, self.draws
        label = f"Sales per {self._family.first.period_name}"
        if shares:
            total = pd.DataFrame(past).sum(axis=1)
            past = {name: own / total[own.index] for name, own in past.items()}
            draws, label = self._shares(), "Share of sales"
        # Before its launch, a member has no line.
        waiting = np.arange(draws.shape[2]) < (self._family.starts - self._family.steps)[:, None]
        draws = np.where(waiting[:, None], np.nan, draws)
        return plot_members(past, label, ax, periods=self.periods, draws=draws, percent=shares)

    def _shares(self) -> np.ndarray:
        """Divide by the total. A period in which nothing sells takes the whole horizon's shares."""
        sales = np.where(self.draws.any(axis=0), self.draws, self.draws.sum(axis=2, keepdims=True))
        return sales / np.maximum(sales.sum(axis=0), 1e-300)

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"forecast.csv": self.to_frame(), "shares.csv": self.shares()}
        if self._family.relation == "generations":
            tables["split.csv"] = self._solution.split(self.draws).reset_index()
        return tables

    def _facts(self) -> dict[str, Any]:
        return {
            name.removesuffix(".csv"): x.to_dict("records") for name, x in self._tables().items()
        }

    def _section(self) -> Section:
        whole = np.maximum(self._futures[TOTAL].totals, 1e-300)
        shares = [Interval.of(self._futures[name].totals / whole) for name in self.members]
        members = [*self._total_columns("sales"), IntervalColumn("share", [*shares, None], SHARE)]
        total, sentence = self[TOTAL], total_sentence(self._family.whole, self._futures[TOTAL])
        return Section(
            "The forecast",
            [f"Together, {sentence[0].lower()}{sentence[1:]}"],
            tables=[Table(members), forecast_table(total.to_frame(), "total in")],
            figures=[
                Picture("Sales so far, then each member's median and 80% range.", self.plot),
                Picture("Shares of the family's sales.", partial(self.plot, shares=True)),
                timeline_of(total).chart("All members together."),
            ],
        )


class FamilyWhatIf(_ByMember):
    """What a plan for one member would change, as `FamilyFit.what_if` returns it.

    Attributes:
        draws: the extra sales, members x draws x periods; negative where a member loses.
        members, periods: as for a forecast.
    """

    def __init__(
        self, solution: FamilySolution, member: str, plan: Sequence[Action], horizon: int
    ) -> None:
        self._at, self._plan = place_of(solution.family.names, member), plan
        planned, baseline = (solution.sales(horizon, x, member, counted=False) for x in (plan, ()))
        super().__init__(solution, planned - baseline)

    def to_frame(self) -> pd.DataFrame:
        """List the extra sales period by period.

        Returns:
            `WhatIf.to_frame` for each member and then the total, named in the column `series`.
        """
        futures = self._futures
        return _stacked(futures, lambda name: futures[name].to_frame("extra", "cumulative_extra"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each member's extra sales in each period.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.families import plot_members

        past = {name: own.iloc[:0] for name, own in self._solution.past.items()}
        label = f"Extra sales per {self._family.first.period_name}"
        return plot_members(past, label, ax, periods=self.periods, draws=self.draws)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"what_if.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        return {"what_if": self.to_frame().to_dict("records")}

    def _section(self) -> Section:
        member, first = self.members[self._at], self._family.first
        own, others = self._futures[member], self._futures[TOTAL] - self._futures[member]
        span = counted(len(self.periods), first.period_name)
        return Section(
            "What if",
            [f"The plan for {quoted(member)}: {plan_words(first, self._plan)}."],
            [
                f"Over {span}, the sales of {quoted(member)} change by {own.total.words()}, and "
                f"those of the others by {others.total.words()}."
            ],
            [Table(self._total_columns("extra sales"))],
            [Picture("Sales under the plan, less the baseline's.", self.plot)],
            [
                "The plan and the baseline share the same draws. The others are taken not to "
                "respond. This follows from the equations: no past plan was observed."
            ],
        )


def _stacked(names: Iterable[str], table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    frames = pd.concat({name: table(name) for name in names}, names=["series"])
    return frames.reset_index("series").reset_index(drop=True)
