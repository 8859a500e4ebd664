"""A family's future sales, and what a plan for one member would change in them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bassfit.families.prediction import factors_of, future_of
from bassfit.families.reading import TOTAL, place_of
from bassfit.families.solution import FamilySolution, ranges
from bassfit.families.text import plan_words, range_cell, totals_table
from bassfit.fitting.forecast import Forecast, quantile_columns
from bassfit.fitting.text.display import forecast_table
from bassfit.fitting.text.sentences import range_words, total_sentence
from bassfit.inference.model.plan import Action
from bassfit.periods.calendar import labels
from bassfit.section import Presented, Section
from bassfit.wording import amount, counted, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _ByMember(Presented):
    def __init__(self, solution: FamilySolution, draws: np.ndarray) -> None:
        self._solution, self._family, self.draws = solution, solution.family, draws
        self.members = self._family.names
        self.periods = self._family.periods(self._family.steps, self._family.steps + draws.shape[2])

    def _with_total(self) -> dict[str, np.ndarray]:
        return dict(zip(self.members, self.draws, strict=True)) | {TOTAL: self.draws.sum(axis=0)}

    def _stacked(self, names: Sequence[str], table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
        frames = pd.concat({name: table(name) for name in names}, names=["series"])
        return frames.reset_index("series").reset_index(drop=True)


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
            return Forecast(self._family.whole, self.draws.sum(axis=0))
        at = place_of(self.members, name)
        return Forecast(self._family.members[at], self.draws[at])

    def to_frame(self, every: str | None = None) -> pd.DataFrame:
        """`Forecast.to_frame` for each member and then the total, named in the column `series`."""
        return self._stacked([*self.members, TOTAL], lambda name: self[name].to_frame(every))

    def shares(self) -> pd.DataFrame:
        """For each member and period, quantiles of its share of the family's sales."""
        shares = dict(zip(self.members, self._shares(), strict=True))
        period = {"period": labels(self.periods)}
        return self._stacked(
            self.members,
            lambda name: pd.DataFrame(period | quantile_columns("share", shares[name])),
        )

    def plot(self, ax: "Axes | None" = None, *, shares: bool = False) -> "Axes":
        """Each member's sales so far, or its share of them, then its median and 80% band."""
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
        """A period in which nothing sells takes the shares of that draw's whole horizon."""
        sales = np.where(self.draws.any(axis=0), self.draws, self.draws.sum(axis=2, keepdims=True))
        return sales / np.maximum(sales.sum(axis=0), 1e-300)

    def _section(self) -> Section:
        totals = {name: own.sum(axis=1) for name, own in self._with_total().items()}
        table = totals_table(totals, "sales")
        whole = np.maximum(totals[TOTAL], 1e-300)
        table["share"] = [range_cell(totals[name] / whole, "{:.0%}") for name in self.members] + [
            ""
        ]
        by_period = forecast_table(self[TOTAL].to_frame())
        sentence = total_sentence(self._family.whole, self[TOTAL].draws)
        return Section(
            "The forecast",
            [f"Together, {sentence[0].lower()}{sentence[1:]}"],
            tables=[table, by_period.rename(columns={"period": "total in"})],
            figures=[
                ("Sales so far, then each member's median and 80% range.", self.plot),
                ("Shares of the family's sales.", lambda ax: self.plot(ax, shares=True)),
                ("All members together.", self[TOTAL].plot),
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
        family, self._plan = solution.family, plan
        self._at = place_of(family.names, member)
        baseline, planned = (
            future_of(family, solution.draws, horizon, solution.seed, factors, counted=False)
            for factors in (None, factors_of(family, self._at, plan, horizon))
        )
        super().__init__(solution, planned - baseline)

    def to_frame(self) -> pd.DataFrame:
        """For each member and the total, quantiles of the extra sales and of their running sum."""
        extra = self._with_total()

        def table(name: str) -> pd.DataFrame:
            running = quantile_columns("cumulative_extra", np.cumsum(extra[name], axis=1))
            columns = quantile_columns("extra", extra[name]) | running
            return pd.DataFrame({"period": labels(self.periods), **columns})

        return self._stacked(list(extra), table)

    def summary(self) -> pd.DataFrame:
        """Extra sales over the horizon, of each member and of the total: median and 80% range."""
        rows = {name: ranges(own.sum(axis=1)) for name, own in self._with_total().items()}
        return pd.DataFrame.from_dict(rows, "index").rename_axis("series")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each member's extra sales in each period."""
        from bassfit.plots.families import plot_members

        past = {name: own.iloc[:0] for name, own in self._solution.past.items()}
        label = f"Extra sales per {self._family.first.period_name}"
        return plot_members(past, label, ax, periods=self.periods, draws=self.draws)

    def _section(self) -> Section:
        name, sums = quoted(self.members[self._at]), self.draws.sum(axis=2)
        span = counted(len(self.periods), self._family.first.period_name)

        def change(extra: np.ndarray) -> str:
            median, low, high = ranges(extra).values()
            return f"{amount(median, 2)} {range_words(low, high)}".strip()

        return Section(
            "What if",
            [f"The plan for {name}: {plan_words(self._family, self._plan)}."],
            [
                f"Over {span}, the sales of {name} change by {change(sums[self._at])}, and those "
                f"of the others by {change(sums.sum(axis=0) - sums[self._at])}."
            ],
            [
                totals_table(
                    {k: x.sum(axis=1) for k, x in self._with_total().items()}, "extra sales"
                )
            ],
            [("Sales under the plan, less the baseline's.", self.plot)],
            [
                "The plan and the baseline share the same draws. The others are taken not to "
                "respond. This follows from the equations: no past plan was observed."
            ],
        )
