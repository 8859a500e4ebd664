"""The user's own number, such as a budget, beside the forecast."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.periods.calendar import labels, span_words
from bassfit.periods.timescales import TIMESCALES
from bassfit.periods.years import within
from bassfit.results.future import Future
from bassfit.results.report import Section, Tile
from bassfit.results.result import Result
from bassfit.results.table import AMOUNT, CHANCE, UNITS, Column, Table
from bassfit.results.timeline import Timeline
from bassfit.sales.series import per_period
from bassfit.wording import amount, counted, percent, quoted, units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Record(NamedTuple):
    """What we forecast for past periods, and in words when we did."""

    points: pd.Series
    basis: str


class Comparison(Result):
    """A budget or another forecast beside ours, as `Forecast.against` returns it."""

    _NAME = "against"

    def __init__(
        self, timeline: Timeline, future: Future, year_starts: str | None, record: Record | None
    ) -> None:
        self._timeline, self._future, self._record = timeline, future, record
        self._year_starts, sales = year_starts, timeline.sales
        assert sales.against is not None
        self._name = str(sales.against.name)
        self._theirs = sales.against.reindex(timeline.periods).to_numpy()
        sold = np.where(sales.spans == 1, per_period(sales), np.nan)[: timeline.past]
        self._sold = np.r_[sold, np.full(len(future.periods), np.nan)]

    def to_frame(self) -> pd.DataFrame:
        """List the periods for which the user has a figure.

        Returns:
            By `period`: their figure, `against`; the `actual` sales; ours, `sales_point`; and for
            a future period the `chance` of selling at least their figure.
        """
        past, periods = self._timeline.past, self._timeline.periods
        chances = np.mean(self._future.draws >= self._theirs[past:], axis=0)
        ours = np.full(past, np.nan)
        if self._record:
            ours = self._record.points.reindex(periods[:past]).to_numpy()
        columns = {
            "period": labels(periods),
            "against": self._theirs,
            "actual": self._sold,
            "sales_point": np.r_[ours, self._future.points],
            "chance": np.r_[np.full(past, np.nan), chances],
        }
        return pd.DataFrame(columns).dropna(subset="against").reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """Total each year that is not over, as far as both the user's figures and ours go.

        Returns:
            By `year`: the `periods` that count, their total `against`, ours `sales_point`, which
            includes what has already sold, and the `chance` of meeting theirs.
        """
        past, periods = self._timeline.past, self._timeline.periods
        years = pd.Index(["all"] * len(periods))
        if "year" in TIMESCALES[self._timeline.sales.frequency].totals:
            years = within(periods, "year", self._year_starts)
        is_future = np.arange(len(periods)) >= past
        known, rows = ~np.isnan(self._theirs) & (is_future | ~np.isnan(self._sold)), []
        for year in years[known & is_future].unique():
            own = known & (years == year)
            sold, goal = np.nansum(self._sold[own]), self._theirs[own].sum()
            chance = np.mean(sold + self._future.draws[:, own[past:]].sum(axis=1) >= goal)
            point = sold + self._future.points[own[past:]].sum()
            rows.append((year, span_words(periods[own]), goal, point, chance))
        columns = ["year", "periods", "against", "sales_point", "chance"]
        return pd.DataFrame(rows, columns=columns).set_index("year")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sales and the forecast, with the user's figures.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(self._timeline.chart(), ax)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"against.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        years = self.summary().reset_index().to_dict("records")
        return {"years": years, "periods": self.to_frame().to_dict("records")}

    def _tiles(self) -> list[Tile]:
        return [
            Tile(
                f"Chance of meeting {quoted(self._name)}",
                percent(row.chance).capitalize(),
                [f"{units(row.against)} for {row.periods}"],
            )
            for row in self.summary().head(1).itertuples()
        ]

    def _section(self) -> Section:
        name, frame, years = quoted(self._name), self.to_frame(), self.summary()
        sentences = [
            f"The chance of meeting {name} for {row.periods}, {units(row.against)}, is "
            f"{percent(row.chance)}. We expect {amount(row.sales_point)}."
            for row in years.itertuples()
        ] or [
            f"{name} has no figure for the periods ahead. Add future rows for it. In a total, "
            "every product of the file needs both those and some sales."
        ]
        ahead = frame.dropna(subset="chance")
        tables = [
            _table("year", years.index, years, name, "By year, with what has already sold"),
            _table("period", ahead["period"], ahead, name, f"By {self._timeline.period_name}"),
        ]
        sentences += self._who_was_closer(frame)
        return Section(f"Against {name}", sentences, tables=tables, sheet_name="Against")

    def _who_was_closer(self, frame: pd.DataFrame) -> list[str]:
        past = frame.dropna(subset="actual")
        both = past.dropna(subset="sales_point")
        scored = both if len(both) else past
        if not scored["actual"].sum():
            return []

        def miss(column: str) -> float:
            return (scored[column] - scored["actual"]).abs().sum() / scored["actual"].sum()

        name, span = quoted(self._name), counted(len(scored), self._timeline.period_name)
        if self._record is None or not len(both):
            return [f"Over {span} so far, {name} missed sales by {miss('against'):.0%}."]
        theirs, ours = f"{miss('against'):.0%}", f"{miss('sales_point'):.0%}"
        closer = name if miss("against") < miss("sales_point") else "our forecast"
        return [
            f"Over {span} so far, {'neither' if theirs == ours else closer} has been closer: "
            f"{name} missed sales by {theirs}, and ours by {ours}. {self._record.basis}"
        ]


def _table(heading: str, names: Any, rows: pd.DataFrame, theirs: str, caption: str) -> Table:
    columns = [
        Column(heading, list(names)),
        Column(theirs, rows["against"].tolist(), UNITS),
        Column("our forecast", rows["sales_point"].tolist(), AMOUNT),
        Column("chance of meeting it", rows["chance"].tolist(), CHANCE),
    ]
    return Table(columns, caption)
