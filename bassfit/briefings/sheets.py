"""The sheets of a forecast's workbook: the history beside the forecast, and totals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import FutureSales, future_of, history_of, timeline_of
from bassfit.periods.calendar import frequency_of, labels
from bassfit.periods.timescales import TIMESCALES
from bassfit.periods.years import within
from bassfit.results.render.sheets import number_format, rounded
from bassfit.results.report import Section, SheetChart, Sheets
from bassfit.results.table import Column, Style, Table, amounts
from bassfit.results.timeline import Timeline
from bassfit.sales.series import Sales
from bassfit.wording import counted

RANGES = (
    "There is one chance in ten of selling less than the low figure, and one in ten of selling "
    "more than the high one. The forecasts add up across periods. Lows and highs do not: each "
    "total's is taken from whole possible futures."
)
DATE = Style(str, "yyyy-mm-dd")
ENDS = {"Low (10%)": 10, "High (90%)": 90}
ESTIMATES = {"Forecast": "point", **ENDS}

_DAY_ZERO = pd.Period("1899-12-30", "D").ordinal
_FIRST_DAY, _LAST_DAY = 61, 2_958_465  # March 1900 to 9999, the dates that spreadsheets agree on


def forecast_sheets(forecast: FutureSales) -> Sheets:
    """Return the sheets Forecast and Totals, with the horizon's total and a chart for the first."""
    timeline, whole = timeline_of(forecast), horizon_table(forecast)
    notes = []
    if isinstance(timeline.future, pd.PeriodIndex):
        notes.append(
            "A forecast includes what has already sold in its row. A last period that the horizon "
            "does not cover in full is left out."
        )
    if timeline.sales.frequency == "week":
        notes.append("A week counts where most of its days fall.")
    totals = Section("Totals", [RANGES], tables=[whole, *total_tables(forecast)], notes=notes)
    # All that sold before the figures begin would dwarf the rest of the chart.
    first_row = int(timeline.sales.opening_total)
    return Sheets(
        {"Forecast": _period_table(timeline), "Totals": totals},
        Table([column for column in whole.columns if column.name != "Sold"]),
        SheetChart("Forecast", f"Sales per {timeline.period_name}", first_row),
    )


def horizon_table(forecast: FutureSales) -> Table:
    """Return one row, for all the forecast's periods together."""
    count = counted(len(forecast.periods), timeline_of(forecast).period_name)
    span = f"{'Next' if forecast.sales.total else 'First'} {count}"
    total = np.array(future_of(forecast).total)[:, None]
    estimates = _estimates(dict(zip(ESTIMATES, total, strict=True)))
    return Table([Column("Period", [span]), _figures("Sold", [np.nan]), *estimates])


def total_tables(forecast: FutureSales) -> list[Table]:
    """Return a table by year and so on, from the first sales to the end of the forecast."""
    timeline, tables = timeline_of(forecast), []
    sales, past = timeline.sales, timeline.past
    for every in TIMESCALES[sales.frequency].totals:
        names = list(within(sales.periods[:past], every, history_of(forecast).year_starts))
        frame = forecast.to_frame(None if every == sales.frequency else every).set_index("period")
        sold = pd.Series(sales.values[:past], names).groupby(level=0, sort=False).sum(min_count=1)
        rows = list(dict.fromkeys([*names, *frame.index]))
        estimates = {name: frame[f"sales_{x}"].reindex(rows) for name, x in ESTIMATES.items()}
        columns = [Column(every.capitalize(), rows), _figures("Sold", sold.reindex(rows))]
        tables.append(Table([*columns, *_estimates(estimates)], f"By {every}"))
    return tables


def date_columns(periods: pd.Index) -> list[Column]:
    """Return the periods' labels and, if they have them, their first days as spreadsheet dates."""
    if frequency_of(periods) == "period":
        return [Column("Period", periods, Style(str, "0"))]
    days = periods.asfreq("D", how="start").asi8 - _DAY_ZERO
    days = np.where((days >= _FIRST_DAY) & (days <= _LAST_DAY), days, np.nan)
    return [Column("Period", labels(periods)), Column("Starts on", days, DATE)]


def figure_notes(sales: Sales) -> list[str]:
    """Say for each period what its figure covers, if that is more than the period."""
    notes = [f"Sum of {span} periods" if span > 1 else "" for span in sales.spans.tolist()]
    return ["All since launch", *notes[1:]] if sales.opening_total else notes


def _period_table(timeline: Timeline) -> Table:
    sales, frame, past = timeline.sales, timeline.frame, timeline.past
    before, after = np.full(past, np.nan), np.full(len(frame), np.nan)
    sold = timeline.sold_before + sales.total
    running = {
        "": np.r_[timeline.running_total(sales)[:past], sold + frame["sales_point"].cumsum()],
        ", low": np.r_[before, rounded(frame["cumulative_10"], sold)],
        ", high": np.r_[before, rounded(frame["cumulative_90"], sold)],
    }
    running_style = amounts(cell_format=number_format(running[", high"]))
    columns = [
        *date_columns(timeline.periods),
        _figures("Sold", np.r_[sales.values[:past], after]),
        *_estimates({name: np.r_[before, frame[f"sales_{x}"]] for name, x in ESTIMATES.items()}),
        *(Column(f"Running total{name}", own, running_style) for name, own in running.items()),
    ]
    if (uncut := sales.uncut) is not None:
        later = pd.Series(uncut.values, uncut.periods).reindex(timeline.future)
        columns.append(_figures("What happened", np.r_[before, later]))
    if sales.against is not None:
        own = sales.against.reindex(timeline.periods).to_numpy()
        columns.append(_figures(f"Against: {sales.against.name}", own))
    promoted = timeline.promoted.items()
    notes = [
        ". ".join(filter(None, [odd, *(f"Promoted: {name}" for name, on in promoted if on[at])]))
        for at, odd in enumerate([*figure_notes(sales)[:past], *[""] * len(frame)])
    ]
    return Table([*columns, Column("Note", notes)] if any(notes) else columns)


def _figures(name: str, values: object) -> Column:
    return Column(name, values, amounts(cell_format=number_format(values)))


def _estimates(values: Mapping[str, np.ndarray]) -> list[Column]:
    """Round the ends of the range. The figures to plan on stay exact, so that they add up."""
    shown = {name: rounded(own) if name in ENDS else own for name, own in values.items()}
    style = amounts(cell_format=number_format(rounded(shown["Forecast"])))
    return [Column(name, own, style) for name, own in shown.items()]
