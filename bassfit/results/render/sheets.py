"""A workbook written from the top down, in one look, in which text always stays text."""

import datetime
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from bassfit import __version__
from bassfit.results.render.long_tables import Rows, with_rows
from bassfit.results.table import BY_SIZE, Column, is_blank

_LINE = 15  # points
_TALLEST_ROW, _WIDEST = 409, 60
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 12},
    "plain": {},
    "strong": {"bold": True},
    "quiet": {"font_color": "#5C5C5C"},
    "warning": {"bold": True, "bg_color": "#FDF0E7"},
}


class Book:
    def __init__(self) -> None:
        self.long_tables: dict[int, Rows] = {}
        self._content = io.BytesIO()
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.workbook = Workbook(self._content, {"in_memory": True})
        # A fixed date makes the file repeatable, and shows that nobody has saved it since.
        self.workbook.set_properties(
            {
                "author": "bassfit",
                "created": datetime.datetime(2000, 1, 1),
                "comments": f"Made with bassfit {__version__}",
            }
        )

    def format(self, **look: Any) -> Any:
        if (key := tuple(look.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format(look)
        return self._formats[key]

    def content(self) -> bytes:
        self.workbook.close()
        content = self._content.getvalue()
        return with_rows(content, self.long_tables) if self.long_tables else content


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float]) -> None:
        self.book, self.name, self._widths, self.row = book, name, widths, 0
        self.cells = book.workbook.add_worksheet(name)
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)
        self.cells.hide_gridlines(2)
        self.cells.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for at, width in enumerate(widths):
            self.cells.set_column(at, at, width)

    def say(self, texts: Iterable[str], look: str = "plain") -> None:
        """A paragraph for each text, across all the columns."""
        style = self.book.format(text_wrap=True, valign="top", **_LOOKS[look])
        size = _LOOKS[look].get("font_size", 11) / 11
        for text in texts:
            # No spreadsheet fits a row to merged cells. Wide scripts take two places a letter.
            length = size * sum(1 + (letter >= "\u2e80") for letter in text)
            lines = math.ceil(1.05 * length / sum(self._widths)) + text.count("\n")
            self.cells.set_row(self.row, min(_LINE * size * lines + 4, _TALLEST_ROW))
            self.cells.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", style)
            self._text(self.row, 0, text, style)
            self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.say([text], "heading")

    def table(self, columns: Sequence[Column]) -> None:
        self.header(columns)
        self.rows(columns)

    def long_table(
        self, first: Sequence[Column], rest: Iterator[Sequence[Column]], count: int
    ) -> None:
        """Fill the sheet with `count` rows. The batches are drawn only as the file is written."""
        self.header(first)
        self.rows([replace(column, values=[0], marks=None) for column in first])
        self.row = count + 1
        self.book.long_tables[self.cells.index + 1] = Rows(
            count, (list(map(_cells, columns)) for columns in chain([first], rest))
        )

    def header(self, columns: Sequence[Column]) -> None:
        look = {"bold": True, "bottom": 1, "bg_color": "#E5F1F7", "text_wrap": True}
        for at, column in enumerate(columns):
            self._text(self.row, at, column.name, self.book.format(**look, **_aligned(column, at)))
        self.row += 1
        if self.row == 1:
            self.cells.freeze_panes(1, 1)
            self.cells.repeat_rows(0)

    def add_filter(self) -> None:
        self.cells.autofilter(0, 0, self.row - 1, len(self._widths) - 1)

    def rows(self, columns: Sequence[Column]) -> None:
        for values in zip(*map(_cells, columns), strict=True):
            for at, (column, value) in enumerate(zip(columns, values, strict=True)):
                if isinstance(value, str):
                    self._text(self.row, at, value, self._style(column, at, "@"))
                elif value is not None and math.isfinite(value):
                    own = column.style.cell_format
                    style = self._style(
                        column, at, number_format([value]) if own == BY_SIZE else own
                    )
                    self.cells.write_number(self.row, at, value, style)
            self.row += 1

    def _style(self, column: Column, at: int, cell_format: str) -> Any:
        return self.book.format(num_format=cell_format, **_aligned(column, at))

    def _text(self, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            self.cells.write_rich_string(row, column, text[0], text[1], text[2:], style)
        elif text:
            self.cells.write_string(row, column, text, style)


def rounded(values: Any, start: float = 0.0) -> np.ndarray:
    """Round to three significant figures of the rise from `start`, as the text does."""
    values = np.asarray(values, float)
    with np.errstate(all="ignore"):
        powers = np.floor(np.log10(np.abs(values - start)))
        places = np.clip(2 - powers, -20, 12)
        scale = 10.0 ** np.abs(places)
        return np.where(
            places > 0, np.round(values * scale) / scale, np.round(values / scale) * scale
        )


def number_format(values: Any) -> str:
    """Choose a format with the decimals that a typical value needs to show three figures."""
    values = np.abs(np.asarray(values, float))
    values = values[np.isfinite(values) & (values > 0)]
    if (values == values.round()).all():
        return "#,##0"
    places = int(np.clip(2 - np.floor(np.log10(np.median(values))), 0, 8))
    return f"#,##0.{'0' * places}".rstrip(".")


def width_of(column: Column) -> int:
    """Return room for the heading and the widest cell, which would else show as ####."""
    cells = [cell for cell in _cells(column) if cell is not None]
    if column.style.cell_format:
        largest = max(map(abs, filter(math.isfinite, cells)), default=0)
        return max(len(column.name), len(f"{largest:,.0f}") + 2, 11) + 3
    return min(max(len(text) for text in [column.name, *cells]) + 4, _WIDEST) if cells else 20


def _cells(column: Column) -> list[Any]:
    if not column.style.cell_format:
        return [None if is_blank(x) else column.style.show(x) for x in column.values]
    values = np.array(column.values, object)
    values[values != values] = None  # NaN
    return values.tolist()


def _aligned(column: Column, at: int) -> dict[str, Any]:
    if column.style.cell_format and at:
        return {"align": "right"}
    return {"align": "left", "indent": min(at, 1)}
