"""A file's columns, and which the reader takes for what, for someone who may correct that."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import distinct
from bassfit.sales.layout import choice
from bassfit.sales.layout.labels import Labels
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.layout.table_finding import Table, find_tables
from bassfit.sales.options import Options
from bassfit.sales.reader import open_table
from bassfit.tables.grid import as_typed
from bassfit.tables.sources import open_grids

_ROWS, _MOST_LABELS = 4, 12
_MOSTLY_ONE_A_DATE = 0.8
_MOST_TRIED = 30  # columns, as the one that names the series


class Column(NamedTuple):
    key: str  # what a flag calls it: its name, or its number if the name would not do
    name: str
    cells: list[str]  # the first few
    is_figures: bool
    labels: list[str]  # its commonest texts, if it is no column of figures


@dataclass
class Preview:
    """What a file seems to hold.

    As much as could be found. Why the rest could not is for `read_sales` to say.
    """

    sheets: list[str] = field(default_factory=list)
    word: str = "column"  # or "row", where the periods run across
    columns: list[Column] = field(default_factory=list)
    dates: list[Column] = field(default_factory=list)
    sales: Column | None = None
    series: Column | None = None  # tells apart the rows that share a date


def preview_of(path: Any, options: Options, most_columns: int) -> Preview:
    try:
        table, _ = open_table(path, options)
    except Refusal:
        return _undecided(path, options, most_columns)
    columns = _columns(table, most_columns)
    sheets = _sheets(path) if table.grid.sheet else []
    found = Preview(sheets, table.grid.column_word, list(columns.values()))
    with suppress(Refusal):
        dates = choice.date_columns(table, options, [])
        found.dates = [columns[date] for date in dates if date in columns]
        named = [
            name for name in (options.by, options.against, *options.drivers) if name is not None
        ]
        taken = [column for name in named for column in choice.matching(table, name)]
        if dates and options.by is None:
            found.series = columns.get(_series_column(Rows(table, dates, [], options)))
        found.sales = columns.get(choice.choose_sales(table, dates, taken, options, []))
    return found


def _undecided(path: Any, options: Options, most_columns: int) -> Preview:
    """Preview a file that has several tables.

    No one table stands out, so any sheet, or any column of the chosen sheet, may be meant.
    """
    found = Preview()
    with suppress(Refusal):
        found.sheets = _sheets(path)
        if options.sheet is not None or len(found.sheets) < 2:
            for table in find_tables(open_grids(path, options.sheet, [])[0]):
                found.columns += _columns(table, most_columns - len(found.columns)).values()
    return found


def _sheets(path: Any) -> list[str]:
    return [grid.sheet for grid in open_grids(path, None, []) if grid.sheet]


def _columns(table: Table, most: int) -> dict[int | None, Column]:
    figures, top = set(choice.figure_columns(table)), table.lines[:_ROWS]
    columns: dict[int | None, Column] = {}
    for column, name in list(table.names.items())[:most]:
        number = str(table.number(column))
        # It has no key if its name is shared and its number is another column's name.
        if keys := [key for key in (name, number) if choice.matching(table, key) == [column]]:
            cells = [as_typed(cell) for cell in table.grid.take(top, column).to_pylist()]
            shown = name or f"{table.grid.column_word} {number}"
            texts = (
                []
                if column in figures
                else Labels("", *distinct(table.grid.take(table.lines, column))).used()
            )
            columns[column] = Column(keys[0], shown, cells, column in figures, texts[:_MOST_LABELS])
    return columns


def _series_column(rows: Rows) -> int | None:
    """The first column that gives each of its names several dates, and none of them twice."""
    dated = np.flatnonzero(rows.stamps.kinds)
    starts, dates = np.unique(rows.stamps.starts[dated], return_inverse=True)
    if len(starts) >= _MOSTLY_ONE_A_DATE * len(dated):  # a stray repeat is a mistake
        return None
    for column in [column for column in rows.table.names if column not in rows.dates][:_MOST_TRIED]:
        names, codes = rows.texts(column)
        pairs = codes[dated].astype(np.int64) * len(starts) + dates
        if 3 * len(names) <= len(rows.lines) and len(np.unique(pairs)) == len(dated):
            return column
    return None
