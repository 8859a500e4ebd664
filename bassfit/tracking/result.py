"""What we said, and what happened."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.against import Record
from bassfit.periods.calendar import ordinal_of, run_of
from bassfit.results.chart import Chart, Trace
from bassfit.results.report import Medium, Section
from bassfit.results.result import Result
from bassfit.results.table import AMOUNT, HIGH, LOW, SHARE, UNITS, WHOLE, Column, Style, Table
from bassfit.results.timeline import Timeline
from bassfit.sales.series import Sales
from bassfit.tracking.archive import BACKTEST, ONLY
from bassfit.tracking.scores import last_before_today, scores_by_lead, tracked
from bassfit.tracking.since import outlook_sentences, since_sentences
from bassfit.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_SCORED = 3  # forecasts at one lead
_CHARTED, _MOST_LEADS = 12, 24
_SIGNED = Style("{:+z,.0%}".format, "+0%;-0%;0%")
_LEAST_COVERED = 0.95


class Today(NamedTuple):
    """The newest forecast.

    Attributes:
        rows: its table, `placed` as the earlier ones are.
        timeline: that of the one series or of the total, if there is one.
    """

    rows: pd.DataFrame
    timeline: Timeline | None


class Tracking(Result):
    """Earlier forecasts beside what then sold, as `track` returns them."""

    _NAME = "tracking"

    def __init__(
        self,
        table: pd.DataFrame,
        series: Mapping[str, Sales],
        today: Today | None = None,
        revisions: Sequence[str] = (),
    ) -> None:
        self._table, self._series, self._today, self._revisions = table, series, today, revisions
        self._longest = max(series.values(), key=len)

    def to_frame(self) -> pd.DataFrame:
        """List each forecast of a period that has since had its figure.

        Returns:
            The `origin`, any `series`, the `period` and how far ahead it lay, `lead`; the `actual`
            sales; the forecast's quantiles and `sales_point`; that less the actual, `error`;
            whether the 80% range `held`; and the `kind`, "forecast" or "backtest".
        """
        labels = self._rows.select_dtypes("category")
        return self._named(self._rows).astype(dict.fromkeys(self._named(labels), str))

    def summary(self) -> pd.DataFrame:
        """Score the forecasts.

        Returns:
            By `lead`: the number of `forecasts`; their absolute `error` and their `bias`, as shares
            of what sold; and how often the 80% range `held`.
        """
        return scores_by_lead(self._rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sales, with the last twelve forecasts behind them. Many series are summed.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(self._chart(), ax)

    @cached_property
    def _rows(self) -> pd.DataFrame:
        return tracked(self._table)

    @cached_property
    def _last(self) -> pd.DataFrame:
        return last_before_today(self._table, self._series)

    def _named(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.drop(columns="series", errors="ignore") if ONLY in self._series else rows

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"tracking.csv": self._named(self._rows)} if len(self._rows) else {}

    def _facts(self) -> dict[str, Any]:
        since = [said for news in self._news() for said in news.sentences]
        return {"since_last_time": since, "scores": self.summary().reset_index().to_dict("records")}

    def _news(self) -> list[Section]:
        name = (
            self._today.timeline.period_name if self._today and self._today.timeline else "period"
        )
        said = since_sentences(self._last, name if self._today else self._longest.frequency)
        if self._today:
            said += outlook_sentences(self._last, self._today.rows)
        sentences = [*said, *self._revisions]
        return [Section("Since last time", sentences)] if sentences else []

    def _section(self) -> Section:
        title, rows = "How earlier forecasts did", self._rows
        if rows.empty:
            said = "No earlier forecast is of a period whose sales are known yet."
            return Section(title, [said], media=Medium(0) if self._today else Medium.ALL)
        scores, name = self.summary(), self._longest.frequency
        enough = scores[scores["forecasts"] >= _FEWEST_SCORED].head(_MOST_LEADS)
        held, figures = rows["held"].sum(), counted(len(rows), "figure")
        sentences = [f"So far, the 80% range has held for {held:,} of {figures}."]
        notes = []
        if enough.empty:
            sentences.append(f"Errors are given once {_FEWEST_SCORED} forecasts have been scored.")
        else:
            notes.append(
                "The error and the bias are shares of what sold. A bias above zero means that we "
                "said too much. Forecasts of one product overlap, so these figures are rough."
            )
        if backtests := rows.loc[rows["kind"] == BACKTEST, "origin"].nunique():
            notes.append(
                f"Of the {counted(rows['origin'].nunique(), 'forecast date')}, {backtests:,} came "
                "from a backtest: made afterwards, from the sales up to that date alone."
            )
        columns = [
            Column(f"{name}s ahead", enough.index, WHOLE),
            Column("forecasts", enough["forecasts"], WHOLE),
            Column("error", enough["error"], SHARE),
            Column("bias", enough["bias"], _SIGNED),
            Column("range held", enough["held"], SHARE),
        ]
        tables = [table for table in (Table(columns), self._latest_table()) if len(table)]
        return Section(title, sentences, (), tables, [self._chart()], notes, sheet_name="Tracking")

    def _latest_table(self) -> Table:
        """List the last forecast's periods that have sold. Of many series, the largest misses."""
        rows = tracked(self._last)
        first = Column("period", rows["period"].tolist())
        if ONLY not in self._series:
            rows = rows.loc[rows["error"].abs().nlargest(10).index]
            first = Column("series", [f"{x.series}, {x.period}" for x in rows.itertuples()])
        figures = {"we said": "sales_point", LOW: "sales_10", HIGH: "sales_90"}
        columns = [Column(name, rows[key].tolist(), AMOUNT) for name, key in figures.items()]
        caption = (
            "Since last time" if ONLY in self._series else "The largest misses since last time"
        )
        return Table([first, *columns, Column("sold", rows["actual"].tolist(), UNITS)], caption)

    def _chart(self) -> Chart:
        if self._today and self._today.timeline:
            chart = self._today.timeline.chart()
        else:
            chart = self._chart_of_sales()
        lines = _summed(self._table, self._series, chart.periods)
        earlier = [
            Trace("earlier", f"Forecast after {origin}", line, {})
            for origin, line in list(lines.items())[-_CHARTED:]
        ]
        caption = "Each grey line is an earlier forecast, from the period after it was made."
        return replace(
            chart, measures={"sales": [*chart.measures["sales"], *earlier]}, caption=caption
        )

    def _chart_of_sales(self) -> Chart:
        like = self._longest
        alike = [x for x in self._series.values() if x.periods.dtype == like.periods.dtype]
        sold = pd.concat([pd.Series(x.values, x.periods) for x in alike], axis=1).sort_index()
        periods = run_of(sold.index, 0, len(sold) + min(int(self._table["lead"].max()), _CHARTED))
        line = sold.sum(axis=1, min_count=1).reindex(periods).to_numpy()
        title = like.name if ONLY in self._series else "Total"
        return Chart(title, periods, like.frequency, {"sales": [Trace("sold", "Sold", line, {})]})


def record_of(tracking: Tracking, periods: pd.Index) -> Record | None:
    """Return, for each of the `periods`, what the last forecast before it said."""
    lines = _summed(tracking._table, tracking._series, periods)
    if not lines:
        return None
    points = pd.DataFrame(lines, periods).ffill(axis=1).iloc[:, -1]
    return Record(points, "Ours is the last forecast before each period, so it knew more.")


def _summed(
    table: pd.DataFrame, series: Mapping[str, Sales], periods: pd.Index
) -> dict[str, np.ndarray]:
    """Sum each series' latest figures to plan on, as they stood at each origin, the oldest first.

    A sum is NaN where it lacks series that made up a noticeable share of that origin's sales.
    """
    names = table["series"].astype("category").cat
    offsets = np.full(len(names.categories), np.nan)
    sold = np.zeros((len(offsets), len(periods)), np.float32)
    for at, name in enumerate(names.categories):
        if name in series and series[name].periods.dtype == periods.dtype:
            offsets[at] = start = ordinal_of(series[name].periods[0]) - ordinal_of(periods[0])
            values = series[name].values
            inside = values[max(-start, 0) : max(len(periods) - start, 0)]
            sold[at, max(start, 0) :][: len(inside)] = np.nan_to_num(inside)
    codes = names.codes.to_numpy()
    places = table["place"].to_numpy() + offsets[codes]
    inside = (places >= 0) & (places < len(periods))
    own = table.loc[inside, ["origin", "lead", "sales_point"]].assign(
        place=places[inside].astype(int), code=codes[inside]
    )
    lines, latest = {}, np.full(sold.shape, np.nan)
    for origin, rows in own.groupby(own["place"] - own["lead"]):
        latest[rows["code"].unique()], latest[:, : max(origin + 1, 0)] = np.nan, np.nan
        latest[rows["code"], rows["place"]] = rows["sales_point"]
        known, weights = ~np.isnan(latest), sold[:, max(origin, 0)]
        is_whole = known.any(axis=0) & (weights @ known >= _LEAST_COVERED * weights.sum())
        if is_whole.any():
            lines[str(rows["origin"].iloc[0])] = np.where(is_whole, np.nansum(latest, 0), np.nan)
    return lines
