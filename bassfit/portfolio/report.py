"""A portfolio's report: its total, and then its series."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import pandas as pd

from bassfit.briefings.opening import hindsight_of, opening_tiles, planning_sentence
from bassfit.fitting.forecast import timeline_of
from bassfit.fitting.text.display import forecast_table
from bassfit.periods.calendar import labels
from bassfit.portfolio.exceptions import exception_sections, order_section, order_tiles
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.pooled import pooling_section
from bassfit.portfolio.sheets import portfolio_sheets
from bassfit.results.chart import BAND_CAPTION
from bassfit.results.interval import Interval
from bassfit.results.report import Medium, Picture, Report, Section
from bassfit.results.table import AMOUNT, ROUGH, Column, IntervalColumn, SparklineColumn, Table
from bassfit.wording import printable, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What keeps the page and the terminal's text short, however many series there are.
_RANKED, _CHARTED, _PRINTED, _OPEN_FAILURES = 15, 6, 20, 10
# A browser lays out only the open rows, but must still read every small plot.
_OPEN_ROWS, _SPARKLINES = 250, 1000
_RANGES = (
    "There is one chance in ten of selling less than a range's low end, and one in ten of selling "
    "more than its high end. Ranges do not add up across series or periods: use the total."
)


def portfolio_report(overview: Overview) -> Report:
    """Return the report. A terminal gets only the largest series, and a workbook all periods."""
    total, (answer, *omissions) = overview.totals.whole, overview.totals.sentences()
    lead = [answer, overview.opening()]
    if total is not None:
        lead += [planning_sentence(total), *hindsight_of(total)]
    settings, notes = overview.settings(), overview.notes()
    stem = overview.source.rpartition(".")[0].replace("_", " ")
    files = "series.csv has every series' estimates and notes, and forecast.csv its periods."
    method = Section("What was read, and how it was fitted", settings, notes)
    news, exceptions = exception_sections({x: own.alerts for x, own in overview.outlooks.items()})
    orders, newest = overview.orders, next(iter(overview.current.values())).figures["last"]
    if total is not None:
        newest = labels(total.sales.periods[-1:])[0]
    sections = [
        *exceptions,
        None if orders is None else order_section(orders, bool(overview.spec.plan)),
        _total_section(overview),
        brief_section(overview, [*settings]),
        _series_section(overview),
        pooling_section(overview.outlooks, overview.ahead),
        _chart_section(overview),
        replace(method, notes=[files], media=Medium.PAGE),
        replace(method, notes=overview.method(), media=Medium.WORKBOOK, sheet_name="Assumptions"),
    ]
    return Report(
        f"Forecasts of {len(overview.outlooks):,} series" + (f": {stem}" if stem else ""),
        f"From {overview.source}, up to {newest}",
        list(filter(None, sections)),
        warnings=[
            *overview.failure_warnings(),
            *overview.convergence_warnings(),
            *overview.plan_warnings(),
        ],
        lead=[*lead, *omissions],
        chart=None if total is None else timeline_of(total).chart(BAND_CAPTION),
        sheets=partial(portfolio_sheets, overview),
        news=news,
        tiles=[*(opening_tiles(total) if total else ()), *order_tiles(orders)],
    )


def brief_section(overview: Overview, sentences: list[str]) -> Section:
    """Return the groups and the largest series, after these `sentences`."""
    failures = islice(overview.failures.items(), _OPEN_FAILURES)
    notes = [*overview.ended_notes(), _RANGES, *overview.method(), *overview.notes()]
    if (rest := len(overview.current) - _PRINTED) > 0:
        notes.insert(0, f"And {rest:,} smaller series.")
    return Section(
        "The series",
        sentences,
        [f"{quoted(name)}: {cause}" for name, cause in failures],
        [*overview.totals.subtotals(), _series_table(overview, _PRINTED)],
        [_totals_picture(overview)],
        notes,
        media=Medium.BRIEF,
    )


def plot_totals(overview: Overview, ax: "Axes | None" = None) -> "Axes":
    """Draw the largest series' totals side by side."""
    from bassfit.plots import portfolio

    largest = dict(islice(overview.current.items(), _RANKED))
    totals = pd.DataFrame([outlook.figures for outlook in largest.values()], index=list(largest))
    doubtful = [not outlook.converged for outlook in largest.values()]
    return portfolio.plot_totals(totals, doubtful, f"Sales in the {overview.ahead}", ax)


def _total_section(overview: Overview) -> Section | None:
    if (total := overview.totals.whole) is None:
        return None
    periods = forecast_table(total.to_frame())
    folded = replace(periods, caption="The total, period by period", open_rows=0)
    tables = [*overview.totals.subtotals(), folded]
    return Section("The total", tables=tables, notes=overview.method(), media=Medium.PAGE)


def _series_section(overview: Overview) -> Section:
    failures, count = overview.failures, len(overview.current)
    causes = [Column("series", list(failures)), Column("cause", list(failures.values()))]
    every = replace(_series_table(overview, count), caption="Every series, largest forecast first")
    notes = [
        *overview.ended_notes(),
        _RANGES,
        "A * marks a figure that rests on earlier launches more than on the data. Each small plot "
        "has its own scale, and cuts off a very high band.",
    ]
    if count > _SPARKLINES:
        notes.append(f"The {count - _SPARKLINES:,} smallest series have no plot.")
    return Section(
        "The series",
        tables=[Table(causes, "Why they failed", _OPEN_FAILURES), every],
        figures=[_totals_picture(overview)],
        notes=notes,
        media=Medium.PAGE,
    )


def _series_table(overview: Overview, count: int) -> Table:
    outlooks = list(islice(overview.current.values(), count))
    figures = [outlook.figures for outlook in outlooks]
    flags = ["" if outlook.converged else " (unconverged)" for outlook in outlooks]
    stars = ["*" if own["market_size_decided_by"] == "prior" else "" for own in figures]
    plots = [
        (own.sales, own.bands) if at < _SPARKLINES else None for at, own in enumerate(outlooks)
    ]
    sizes = [own["market_size_50"] for own in figures]
    columns = [
        Column("series", list(map(printable, islice(overview.current, count))), marks=flags),
        SparklineColumn("sales and forecast", plots, is_detail=True),
        Column("sold", [own["sold"] for own in figures], AMOUNT),
        Column("by", [own["last"] for own in figures], is_detail=True),
        IntervalColumn(f"{overview.ahead} (80% range)", [x.total for x in outlooks], AMOUNT),
        IntervalColumn("peak", list(map(_peak, outlooks))),
        Column("market size", sizes, ROUGH, marks=stars, is_detail=True),
    ]
    if overview.spec.plan:
        extra = [outlook.interval("extra_sales") for outlook in outlooks]
        columns.append(IntervalColumn("extra with the plan", extra, ROUGH))
    return Table(columns, open_rows=_OPEN_ROWS)


def _peak(outlook: Outlook) -> Interval:
    peak = outlook.interval("peak_period")
    return peak if outlook.figures["peak_is_dated"] else peak._replace(median="too early to say")


def _totals_picture(overview: Overview) -> Picture:
    which = "Each series'" if len(overview.current) <= _RANKED else f"The {_RANKED} largest series'"
    caption = f"{which} totals: the median, and its 80% range."
    return Picture(caption, partial(plot_totals, overview))


def _chart_section(overview: Overview) -> Section:
    charts = [
        outlook.timeline.chart("" if outlook.converged else "It did not converge.")
        for outlook in islice(overview.current.values(), _CHARTED)
    ]
    is_all = len(overview.current) <= _CHARTED
    title = "Each series" if is_all else f"The {_CHARTED} largest series"
    return Section(title, figures=charts, media=Medium.PAGE)
