"""A report as a workbook: a summary, the sheets of figures, and a sheet for each section."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from bassfit.results.render.sheets import Book, Sheet, width_of
from bassfit.results.report import (
    Medium,
    Report,
    Section,
    SheetChart,
    dateline,
    flagged,
    without_flags,
)
from bassfit.results.table import LongTable, Table

_PROSE_WIDTHS = (26, 18, 18, 18, 18)
_CHART_ROWS = 18
_EDGE = {"color": "#56B4E9", "width": 1.25, "dash_type": "dash"}
_LINES = {
    "Sold": {"color": "#222222", "width": 1.5},
    "Forecast": {"color": "#0072B2", "width": 2.25},
    "Low (10%)": _EDGE,
    "High (90%)": _EDGE,
    "What happened": {"color": "#D55E00", "width": 1.5},
    "Against": {"color": "#A8487F", "width": 1.5, "dash_type": "long_dash"},
}


def workbook_bytes(report: Report) -> bytes:
    """Render the report without its figures, but for the one chart that it asks for."""
    book, sheets = Book(), report.sheets()
    summary = Sheet(book, "Summary", _PROSE_WIDTHS)
    summary.say([report.title], "title")
    summary.say([dateline(report)], "quiet")
    summary.say((flagged(without_flags(warning)) for warning in report.warnings), "warning")
    for news in report.news:
        summary.say(news.sentences)
        for table in news.tables:
            summary.heading(table.caption)
            summary.table(table.plain())
        summary.say(news.notes, "quiet")
        summary.row += 1
    summary.say(report.lead[:1], "strong")
    summary.say(report.lead[1:])
    if sheets.headline is not None:
        summary.row += 1
        summary.table(sheets.headline.plain())
    if sheets.chart and isinstance(drawn := sheets.by_name[sheets.chart.sheet], Table):
        _add_chart(summary, sheets.chart, drawn)
    for card in report.cards:
        summary.heading(f"{card.topic}: {card.headline}")
        summary.say([f"{card.text} {card.basis}"])
    summary.row += 1
    summary.say(sheets.notes, "quiet")

    for name, content in sheets.by_name.items():
        if isinstance(content, Section):
            _section_sheet(book, name, content)
        else:
            _list_sheet(book, name, content)
    for section in report.sections_for(Medium.WORKBOOK):
        _section_sheet(book, _free_name(book, section.sheet_name or section.title), section)
    return book.content()


def _section_sheet(book: Book, name: str, section: Section) -> None:
    widths = [list(map(width_of, table.plain())) for table in section.tables]
    sheet = Sheet(book, name, list(map(max, zip_longest(_PROSE_WIDTHS, *widths, fillvalue=0))))
    sheet.say([section.title], "title")
    sheet.say(map(flagged, section.warnings), "warning")
    sheet.say([*section.sentences, *section.points])
    for table in section.tables:
        if table.caption:
            sheet.heading(table.caption)
        else:
            sheet.row += 1
        sheet.table(table.plain())
    sheet.row += 1
    sheet.say(section.notes, "quiet")


def _list_sheet(book: Book, name: str, table: Table | LongTable) -> None:
    """Write a sheet that is one table, with its headings on the first row and a filter."""
    batches = table.batches() if isinstance(table, LongTable) else iter([table])
    columns = next(batches).plain()
    sheet = Sheet(book, name, list(map(width_of, columns)))
    sheet.cells.set_landscape()
    if isinstance(table, LongTable):
        sheet.long_table(columns, (batch.plain() for batch in batches), table.length)
    else:
        sheet.table(columns)
    sheet.add_filter()
    if columns[-1].is_detail:  # it would shrink the printed page
        sheet.cells.print_area(0, 0, sheet.row - 1, len(columns) - 2)


def _free_name(book: Book, title: str) -> str:
    """Make a name that Excel allows, and that no sheet has yet."""
    name = re.sub(r"[^\w ]", "", title)[:28].strip() or "More"
    taken = [sheet.name.casefold() for sheet in book.workbook.worksheets()]
    return f"{name} {len(taken)}" if name.casefold() in (*taken, "history") else name


def _add_chart(summary: Sheet, described: SheetChart, table: Table) -> None:
    sheet, first, last = described.sheet, 1 + described.first_row, len(table)
    chart = summary.book.workbook.add_chart({"type": "line"})
    for at, column in enumerate(table.columns):
        if (line := _LINES.get(column.name.partition(":")[0])) and np.isfinite(column.values).any():
            chart.add_series(
                {
                    "name": [sheet, 0, at],
                    "categories": [sheet, first, 0, last, 0],
                    "values": [sheet, first, at, last, at],
                    "line": line,
                    "marker": _marker(column.values, line["color"]),
                }
            )
    step = -(-last // 8)
    chart.set_title({"name": described.title, "name_font": {"size": 12}})
    chart.set_x_axis({"interval_unit": step, "interval_tick": step, "line": {"color": "#8A8A8A"}})
    chart.set_y_axis(
        {
            "min": 0,
            "num_format": "[>=1000]#,##0;General",
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
        }
    )
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 7 * sum(_PROSE_WIDTHS), "height": 20 * _CHART_ROWS})
    alternative = {"description": "The sales so far, and the forecast with its 80% range."}
    summary.cells.insert_chart(summary.row + 1, 0, chart, alternative)
    summary.row += _CHART_ROWS + 1


def _marker(values: Sequence[float], colour: object) -> dict[str, object] | None:
    """Return dots for figures of which none has a neighbour, since those make no line."""
    known = np.isfinite(values)
    if (known[1:] & known[:-1]).any():
        return None
    return {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
