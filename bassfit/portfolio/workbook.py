"""A portfolio's forecast.xlsx: its total as for one product, and then its groups and series."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import batched
from typing import Any, NamedTuple

import numpy as np

from bassfit.periods.calendar import run_of
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.total.result import Total, Totals
from bassfit.report import workbook
from bassfit.report.sheets import ANY_SIZE, SIGNED, Book, Column, Sheet, rounded
from bassfit.report.timeline import timeline_of
from bassfit.report.workbook import ENDS, LEVELS, PLANNED
from bassfit.section import Section
from bassfit.wording import counted

# What keeps the workbook quick to write and to open, however many series there are.
_MOST_ROWS, _MOST_GROUPS_IN_DETAIL = 250_000, 50
_BATCH = 100  # series
_EXTRA = "Extra with the plan"


class Words(NamedTuple):
    title: str
    subtitle: str
    warnings: Sequence[str]
    opening: Sequence[str]
    sections: Sequence[Section]  # each gets a sheet
    method: Section


def portfolio_workbook(
    words: Words, totals: Totals, outlooks: Mapping[str, Outlook], failures: Mapping[str, str],
    groups: Mapping[str, str],
) -> bytes:  # fmt: skip
    """`outlooks` are in order of size, the largest first."""
    book = Book()
    summary = workbook.summary_sheet(book, *words[:4])
    if totals.whole is not None:
        workbook.add_forecast(summary, totals.whole, timeline_of(totals.whole))
    if totals.groups:
        _groups_sheet(book, totals.groups)
    _series_sheet(book, outlooks, failures, groups)
    summary.row += 1
    summary.say(_periods_sheet(book, outlooks), "quiet")
    for section in words.sections:
        workbook.result_sheet(book, section)
    workbook.section_sheet(book, "Assumptions", words.method)
    return book.content()


def _groups_sheet(book: Book, totals: Mapping[str, Total]) -> None:
    sheet = _list_sheet(book, "Groups", [28, 18, 16, 16, 16, 16])
    for name, total in totals.items():
        tables = [workbook.horizon_columns(total, total._history.period_name)]
        if len(totals) <= _MOST_GROUPS_IN_DETAIL:
            everys = workbook.longer_periods(total.sales)
            tables += [workbook.total_columns(total, total.sales, every) for every in everys]
        for columns in tables:
            columns = [Column("Group", [name] * len(columns[0].values)), *columns]
            if not sheet.row:
                sheet.header(columns)
            sheet.rows(columns)
    sheet.add_filter()


def _series_sheet(
    book: Book, outlooks: Mapping[str, Outlook], failures: Mapping[str, str],
    groups: Mapping[str, str],
) -> None:  # fmt: skip
    planned = next(iter(outlooks.values())).what_if is not None
    last = 11 + bool(groups) + planned
    sheet = _list_sheet(book, "Series", [28, *[15] * last, 60])
    batches = (
        _series_columns(
            {name: outlooks[name] for name in names if name in outlooks},
            {name: failures[name] for name in names if name in failures},
            groups,
            planned,
        )
        for names in batched([*outlooks, *failures], _BATCH)
    )
    sheet.long_table(batches, len(outlooks) + len(failures))
    sheet.cells.print_area(0, 0, sheet.row - 1, last)  # the notes would shrink the page


def _series_columns(
    outlooks: Mapping[str, Outlook], failures: Mapping[str, str], groups: Mapping[str, str],
    planned: bool,
) -> list[Column]:  # fmt: skip
    names, found = [*outlooks, *failures], outlooks.values()

    def figure(key: str) -> list[Any]:
        return [own.figures[key] for own in found] + [None] * len(failures)

    def estimate(name: str, key: str) -> Column:
        return Column(name, rounded(figure(key)), SIGNED if name == _EXTRA else ANY_SIZE)

    statuses = ["ok" if own.converged else "unconverged" for own in found]
    return [
        Column("Series", names),
        *([Column("Group", [groups[name] for name in names])] if groups else []),
        Column("Status", statuses + ["failed"] * len(failures)),
        Column("Last figure", figure("last")),
        Column("Sold", figure("sold"), ANY_SIZE),
        Column("Forecast", np.array(figure("total_point"), float), PLANNED),
        *(estimate(name, f"total_{level}") for name, level in ENDS.items()),
        *([estimate(_EXTRA, "extra_sales_50")] if planned else []),
        Column("Peak", [*map(_peak, found), *[None] * len(failures)]),
        Column("Peak, early (10%)", figure("peak_period_10")),
        Column("Peak, late (90%)", figure("peak_period_90")),
        Column("Chance it has peaked", np.array(figure("chance_peaked"), float).round(2), "0%"),
        estimate("Market size", "market_size_50"),
        Column("Notes", [" ".join(own.notes) for own in found] + list(failures.values())),
    ]


def _peak(outlook: Outlook) -> str:
    return outlook.figures["peak_period_50"] if outlook.figures["peak_is_dated"] else "too early"


def _periods_sheet(book: Book, outlooks: Mapping[str, Outlook]) -> list[str]:
    """Write a row for each series and period, and return what to say of those left out."""
    first = next(iter(outlooks.values()))
    horizon = len(first.forecast.periods)
    names = list(outlooks)[: _MOST_ROWS // horizon]
    lengths = np.array([len(outlooks[name].sales) for name in names])
    kept = lengths.max()
    while (count := np.minimum(lengths, kept).sum() + horizon * len(names)) > _MOST_ROWS:
        kept -= 1
    widths = [28, 12, 12, *[16] * (4 + (first.what_if is not None)), 20]
    sheet = _list_sheet(book, "Series by period", widths)
    sheet.long_table(_period_batches(names, outlooks, kept), int(count))

    cuts = [f"only the {len(names):,} largest series"] * (len(names) < len(outlooks))
    if kept < lengths.max():
        cuts.append(f"only the last {counted(kept, 'period')} of history" if kept else "no history")
    said = f'The sheet "Series by period" has {" and ".join(cuts)}, to keep this file small.'
    return [f"{said} forecast.csv has every forecast."] if cuts else []


def _period_batches(
    names: Sequence[str], outlooks: Mapping[str, Outlook], kept: int
) -> Iterator[list[Column]]:
    calendars: dict[tuple[Any, ...], list[Any]] = {}
    for batch in batched(names, _BATCH):
        rows = [_rows_of(name, outlooks[name], kept, calendars) for name in batch]
        series, label, day, sold, note, points, *estimates = map(
            np.concatenate, zip(*rows, strict=True)
        )
        yield [
            Column("Series", series),
            Column("Period", label),
            Column("Starts on", day, workbook.DATE),
            Column("Sold", sold, ANY_SIZE),
            Column("Forecast", points, PLANNED),
            *(
                Column(name, rounded(values), SIGNED if name == _EXTRA else ANY_SIZE)
                for name, values in zip([*ENDS, _EXTRA], estimates, strict=False)
            ),
            Column("Note", note),
        ]


def _rows_of(
    name: str, outlook: Outlook, kept: int, calendars: dict[tuple[Any, ...], list[Any]]
) -> list[np.ndarray]:
    """`calendars` keeps the labels and dates, which series share and pandas is slow to make."""
    sales, horizon = outlook.sales, len(outlook.forecast.periods)
    start = max(len(sales) - kept, 0)
    if (key := (sales.periods.dtype, sales.periods[-1], len(sales) - start)) not in calendars:
        label, *day = workbook.date_columns(run_of(sales.periods, start, len(sales) + horizon))
        days = day[0].values if day else np.full(len(label.values), np.nan)
        calendars[key] = [np.array(label.values, object), days]
    estimates = [outlook.forecast.column(f"sales_{level}") for level in LEVELS.values()]
    if outlook.what_if is not None:
        estimates.append(outlook.what_if.column("extra_50"))
    before = np.full(len(sales) - start, np.nan)
    return [
        np.array([name] * (len(before) + horizon), object),
        *calendars[key],
        np.concatenate([sales.values[start:], np.full(horizon, np.nan)]),
        np.array(workbook.figure_notes(sales)[start:] + [""] * horizon, object),
        *(np.concatenate([before, values]) for values in estimates),
    ]


def _list_sheet(book: Book, name: str, widths: Sequence[int]) -> Sheet:
    sheet = Sheet(book, name, widths)
    sheet.cells.set_landscape()
    return sheet
