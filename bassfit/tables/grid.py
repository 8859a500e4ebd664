"""A sheet of text cells, whatever it came from."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import batched

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bassfit.errors import Refusal
from bassfit.tables import limits

# Ends a fraction that was stored as a number, so that its point is never taken for grouping.
EXACT = "e0"
UNCALCULATED = " (never calculated)"  # follows a formula that has no result
TEXT = pa.large_string()
_ERROR = re.compile(r"#[A-Z/0]+[!?]|Err:\d+")
_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"


class NotATable(Refusal):
    """The file is of some other kind."""


@dataclass(frozen=True)
class Grid:
    """A sheet's cells, as text.

    Rows may differ in length. Cell (r, c) is `cells[starts[r] + c * stride]`.

    A turned grid shows the sheet's rows as columns, so that one code reads both layouts.
    """

    cells: pa.Array
    starts: np.ndarray
    lengths: np.ndarray
    stride: int = 1
    sheet: str = ""
    hidden: bool = False
    delimiter: str = ""
    first_row: int = 1
    first_column: int = 1
    turned: bool = False
    from_1904: bool = False  # a workbook that counts its days from 1904, not 1900

    @property
    def shape(self) -> tuple[int, int]:
        height, width = len(self.starts), int(self.lengths.max(initial=0))
        return (width, height) if self.turned else (height, width)

    @property
    def row_word(self) -> str:
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    def turn(self) -> "Grid":
        return replace(
            self, turned=not self.turned, first_row=self.first_column, first_column=self.first_row
        )

    def take(self, rows: np.ndarray | int, columns: np.ndarray | int) -> pa.Array:
        """The cells at the broadcast positions, flat; "" beyond a row's end."""
        down, along = (columns, rows) if self.turned else (rows, columns)
        places = self.starts[down] + along * self.stride
        return self.cells.take(np.where(along < self.lengths[down], places, -1).ravel() + 1)

    def rows(self) -> list[list[str]]:
        """Each row's own cells, for a table that is read line by line."""
        cells = self.cells.to_pylist()
        bounds = zip(self.starts + 1, self.starts + 1 + self.lengths * self.stride, strict=True)
        return [cells[start : stop : self.stride] for start, stop in bounds]

    def text(self, row: int, column: int) -> str:
        return as_typed(self.take(int(row), int(column))[0].as_py())

    def place(self, row: int, column: int) -> str:
        """Where a cell is, as the user's spreadsheet counts."""
        parts = [
            f"{self.row_word} {row + self.first_row}",
            f"{self.column_word} {column + self.first_column}",
        ]
        return ", ".join(parts[::-1] if self.turned else parts)


def tidied(chunks: Sequence[pa.Array]) -> pa.Array:
    """The store of a grid: one blank cell, then the chunks' cells without padding."""
    trimmed = [pc.utf8_trim(chunk.fill_null(""), _PADDING) for chunk in chunks]
    return pa.concat_arrays([pa.array([""], TEXT), *trimmed])


def grid_of(rows: Iterable[Sequence[str]]) -> Grid:
    chunks, counts, cells = [], [np.zeros(0, int)], 0
    # Small batches keep the Python strings few, and out of the garbage collector's way.
    for batch in batched(rows, 500):
        lists = pa.array(batch, pa.large_list(TEXT))
        chunks.append(lists.flatten())
        counts.append(np.diff(lists.offsets.to_numpy()))
        cells += len(chunks[-1]) + len(batch)
        check_cells(cells)
    lengths = np.concatenate(counts)
    return Grid(tidied(chunks), np.cumsum(lengths) - lengths, lengths)


def check_cells(count: int) -> None:
    if count > limits.CELLS:
        raise Refusal(
            f"the table reaches over more than {limits.CELLS:,} cells, which is the limit. "
            "Save the dates and sales by themselves."
        )


def filled(cells: pa.Array) -> np.ndarray:
    return pc.binary_length(cells).to_numpy() > 0


def is_fault(text: str) -> bool:
    """Whether a spreadsheet shows an error or a bare formula where a value should be."""
    return text.endswith(UNCALCULATED) or bool(_ERROR.fullmatch(text))


def as_text(value: object) -> str:
    """A typed cell as text that can be read in only one way."""
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        text = str(value)
        return text + EXACT if "." in text and "e" not in text else text
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value)


def as_typed(text: str) -> str:
    """A cell as its user knows it."""
    return text[: -len(EXACT)] if re.fullmatch(rf"-?\d+\.\d+{EXACT}", text) else text
