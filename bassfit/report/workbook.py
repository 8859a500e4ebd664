"""forecast.xlsx: a summary with a chart, the history and forecast, totals, and the assumptions."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import Forecast, FutureSales
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import DECIDERS, statements
from bassfit.periods.calendar import frequency_of, labels
from bassfit.report.method import further_sections, method_section, titles, warnings_in
from bassfit.report.opening import opening_sentences
from bassfit.report.sheets import ANY_SIZE, SIGNED, Book, Column, Sheet, number_format, rounded
from bassfit.report.timeline import Timeline, timeline_of
from bassfit.sales.series import Sales
from bassfit.section import Presented, Section
from bassfit.wording import counted

RANGES = (
    "There is one chance in ten of selling less than the low figure, and one in ten of selling "
    "more than the high one. The forecasts add up across periods. Lows and highs do not: each "
    "total's is taken from whole possible futures."
)
DATE = "yyyy-mm-dd"
PROSE_WIDTHS = (26, 18, 18, 18, 18)

ENDS = {"Low (10%)": 10, "High (90%)": 90}
LEVELS = {"Forecast": "point", **ENDS}
PLANNED = "[>=100]#,##0;0.0#"  # the figures to plan on are not rounded, so that they add up
_TOTALS = {"day": ("year", "quarter", "month"), "year": ("year",), "period": ()}
_DAY_ZERO = pd.Period("1899-12-30", "D").ordinal
_FIRST_DAY, _LAST_DAY = 61, 2_958_465  # March 1900 to 9999, the dates that spreadsheets agree on
_CHART_ROWS = 18
_SIZES = {"": 1, " million": 1e6, " billion": 1e9, " trillion": 1e12}
_AMOUNT = re.compile(rf"(-?\d[\d,]*\.?\d*(?:e[-+]\d+)?)({'|'.join(_SIZES)})")


def workbook_bytes(fit: Fit, forecast: Forecast, include: Sequence[Presented] = ()) -> bytes:
    """With a further sheet for each result in `include`, such as a what-if."""
    problem, timeline, book = solution_of(fit).problem, timeline_of(forecast, fit.sales), Book()
    method = method_section(fit, len(forecast.periods))
    summary = summary_sheet(
        book, *titles(fit), warnings_in(method), opening_sentences(fit, forecast)
    )
    add_forecast(summary, forecast, timeline)
    for found in statements(problem, solution_of(fit).findings):
        summary.heading(f"{found.topic}: {found.headline}")
        summary.say([f"{found.text} {DECIDERS[found.decided_by]}"])

    for section in further_sections(fit, len(forecast.periods), include):
        result_sheet(book, section)
    last = section_sheet(book, "Assumptions", method)
    last.heading("The model's parameters")
    last.say(
        [f"Rates and times are by the {problem.period_name}; peak time counts the launch as 1."],
        "quiet",
    )
    table = fit.summary()
    last.table(
        [
            Column("Quantity", [name.replace("_", " ") for name in table.index]),
            *(
                Column(name, rounded(table[end]), ANY_SIZE)
                for name, end in zip(("Median", *ENDS), table, strict=False)
            ),
            Column("Decided by", table["decided_by"]),
        ]
    )
    return book.content()


def summary_sheet(
    book: Book, title: str, subtitle: str, warnings: Sequence[str], opening: Sequence[str]
) -> Sheet:
    sheet = Sheet(book, "Summary", PROSE_WIDTHS)
    sheet.say([title], "title")
    sheet.say([subtitle], "quiet")
    sheet.say(warnings, "warning")
    sheet.say(opening[:1], "strong")
    sheet.say(opening[1:])
    return sheet


def section_sheet(book: Book, name: str, section: Section) -> Sheet:
    widths = [
        [max(len(str(text)) + 3 for text in [heading, *own]) for heading, own in table.items()]
        for table in section.tables
    ]
    widest = map(max, zip_longest(PROSE_WIDTHS, *widths, fillvalue=0))
    sheet = Sheet(book, name, [min(width, 60) for width in widest])
    sheet.say([section.title], "title")
    sheet.say([*section.sentences, *section.points])
    sheet.say(section.notes, "quiet")
    return sheet


def add_forecast(summary: Sheet, forecast: FutureSales, timeline: Timeline) -> None:
    """The sheets Forecast and Totals; and on `summary`, the horizon's total and the chart."""
    period_name, whole = timeline.period_name, horizon_columns(forecast, timeline.period_name)
    summary.row += 1
    summary.table([whole[0], *whole[2:]])

    columns = period_columns(timeline)
    sheet = Sheet(summary.book, "Forecast", [_width(column) for column in columns])
    sheet.cells.set_landscape()
    sheet.table(columns)
    _chart(summary, columns, period_name, first=1 + timeline.sales.opening_total)

    totals = Sheet(summary.book, "Totals", PROSE_WIDTHS)
    totals.say(["Totals"], "title")
    totals.say([RANGES], "quiet")
    totals.table(whole)
    for every in longer_periods(timeline.sales):
        totals.heading(f"By {every}")
        totals.table(total_columns(forecast, timeline.sales, every))
    if isinstance(timeline.future, pd.PeriodIndex):
        totals.row += 1
        note = (
            "A forecast includes what has already sold in its row. A last period that the horizon "
            "does not cover in full is left out."
        )
        weeks = " A week counts where most of its days fall." * (period_name == "week")
        totals.say([note + weeks], "quiet")


def period_columns(timeline: Timeline) -> list[Column]:
    sales, frame, periods, past = timeline.sales, timeline.frame, timeline.periods, timeline.past
    before, after = np.full(past, np.nan), np.full(len(frame), np.nan)
    sold = timeline.sold_before + sales.total
    running = {
        "": np.r_[timeline.running_total(sales)[:past], sold + frame["sales_point"].cumsum()],
        ", low": np.r_[before, rounded(frame["cumulative_10"], sold)],
        ", high": np.r_[before, rounded(frame["cumulative_90"], sold)],
    }
    columns = [
        *date_columns(periods),
        Column("Sold", np.r_[sales.values[:past], after], number_format(sales.values)),
        *_estimates({name: np.r_[before, frame[f"sales_{x}"]] for name, x in LEVELS.items()}),
        *(
            Column(f"Running total{name}", values, number_format(running[", high"]))
            for name, values in running.items()
        ),
    ]
    promoted = timeline.promoted.items()
    said = [
        ". ".join(filter(None, [odd, *(f"Promoted: {name}" for name, on in promoted if on[at])]))
        for at, odd in enumerate([*figure_notes(sales)[:past], *[""] * len(frame)])
    ]
    return [*columns, Column("Note", said)] if any(said) else columns


def date_columns(periods: pd.Index) -> list[Column]:
    if frequency_of(periods) == "period":
        return [Column("Period", periods, "0")]
    days = periods.asfreq("D", how="start").asi8 - _DAY_ZERO
    days = np.where((days >= _FIRST_DAY) & (days <= _LAST_DAY), days, np.nan)
    return [Column("Period", labels(periods)), Column("Starts on", days, DATE)]


def _width(column: Column) -> int:
    """Enough for its heading and its widest cell, which would else show as ####."""
    if not column.format or column.format == DATE:
        return min(max(12, *(len(str(text)) + 2 for text in column.values)), 60)
    largest = np.nanmax(np.asarray(column.values, float), initial=0)
    return max(len(column.name), len(f"{largest:,.0f}") + len(column.format) - 5, 9) + 3


def figure_notes(sales: Sales) -> list[str]:
    """For each period, what its figure covers if that is more than the period."""
    notes = [f"Sum of {span} periods" if span > 1 else "" for span in sales.spans.tolist()]
    return ["All since launch", *notes[1:]] if sales.opening_total else notes


def _estimates(values: Mapping[str, np.ndarray]) -> list[Column]:
    shown = {name: rounded(own) if name in ENDS else own for name, own in values.items()}
    style = number_format(rounded(shown["Forecast"]))
    return [Column(name, own, style) for name, own in shown.items()]


def longer_periods(sales: Sales) -> tuple[str, ...]:
    return _TOTALS.get(sales.frequency, ("year", "quarter"))


def horizon_columns(forecast: FutureSales, period_name: str) -> list[Column]:
    ends = np.percentile(forecast.draws.sum(axis=1), [*ENDS.values()])
    total = np.array([forecast._points.sum(), *ends])
    count = counted(len(forecast.periods), period_name)
    span = f"{'Next' if forecast.sales.total else 'First'} {count}"
    estimates = _estimates(dict(zip(LEVELS, total[:, None], strict=True)))
    return [Column("Period", [span]), Column("Sold", [np.nan], "0"), *estimates]


def total_columns(forecast: FutureSales, sales: Sales, every: str) -> list[Column]:
    """A row for each year or the like, from the start of `sales` to the end of the forecast."""
    past = len(sales) if sales.total else 0
    groups = sales.periods[:past]
    if every != sales.frequency:
        middles = groups.asfreq("D", how="start") + 3 * (sales.frequency == "week")
        groups = middles.asfreq(every[0].upper())
    names, frame = (
        labels(groups),
        forecast.to_frame(None if every == sales.frequency else every).set_index("period"),
    )
    sold = pd.Series(sales.values[:past], names).groupby(level=0, sort=False).sum(min_count=1)
    rows = list(dict.fromkeys([*names, *frame.index]))
    return [
        Column(every.capitalize(), rows),
        Column("Sold", sold.reindex(rows), number_format(sold)),
        *_estimates({name: frame[f"sales_{x}"].reindex(rows) for name, x in LEVELS.items()}),
    ]


def _chart(summary: Sheet, columns: Sequence[Column], period_name: str, first: int) -> None:
    """From the row `first`, since all that sold before the figures begin would dwarf the rest."""
    count, names = len(columns[0].values), [column.name for column in columns]
    chart = summary.book.workbook.add_chart({"type": "line"})
    edge = {"color": "#56B4E9", "width": 1.25, "dash_type": "dash"}
    lines = {
        "Sold": {"color": "#222222", "width": 1.5},
        "Forecast": {"color": "#0072B2", "width": 2.25},
        "Low (10%)": edge,
        "High (90%)": edge,
    }
    for name, line in lines.items():
        at, colour = names.index(name), {"color": line["color"]}
        known = np.isfinite(columns[at].values)
        # A figure with no neighbour makes no line.
        dots = {"type": "circle", "size": 4, "fill": colour, "border": colour}
        if known.any():
            chart.add_series(
                {
                    "name": ["Forecast", 0, at],
                    "categories": ["Forecast", first, 0, count, 0],
                    "values": ["Forecast", first, at, count, at],
                    "line": line,
                    "marker": None if (known[1:] & known[:-1]).any() else dots,
                }
            )
    step, grey = -(-count // 8), {"color": "#8A8A8A"}
    chart.set_title({"name": f"Sales per {period_name}", "name_font": {"size": 12}})
    chart.set_x_axis({"interval_unit": step, "interval_tick": step, "line": grey})
    chart.set_y_axis(
        {
            "min": 0,
            "num_format": ANY_SIZE,
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
        }
    )
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 7 * sum(PROSE_WIDTHS), "height": 20 * _CHART_ROWS})
    described = {"description": "The sales so far, and the forecast with its 80% range."}
    summary.cells.insert_chart(summary.row + 1, 0, chart, described)
    summary.row += _CHART_ROWS + 1


def result_sheet(book: Book, section: Section) -> None:
    name = re.sub(r"[^\w ]", "", section.title)[:28].strip() or "More"
    taken = [sheet.name.casefold() for sheet in book.workbook.worksheets()]
    sheet = section_sheet(
        book,
        f"{name} {len(taken)}" if name.casefold() in (*taken, "assumptions", "history") else name,
        section,
    )
    for table in section.tables:
        sheet.row += 1
        sheet.table(
            [_read_back(str(name), own, not at) for at, (name, own) in enumerate(table.items())]
        )


def _read_back(name: str, shown: pd.Series, is_label: bool) -> Column:
    """A column of a section's table, as numbers if `amount` wrote it."""
    texts = list(map(str, shown))
    found = [x for x in map(_AMOUNT.fullmatch, texts) if x]
    if is_label or len(found) < len(texts):
        return Column(name, texts)
    values = [float(f"{float(x[1].replace(',', '')) * _SIZES[x[2]]:.12g}") for x in found]
    return Column(name, values, ANY_SIZE if min(values, default=0) >= 0 else SIGNED)
