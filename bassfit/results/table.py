"""Tables whose cells stay numbers until a renderer shows them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.results.interval import Show
from bassfit.wording import amount, percent, units

BY_SIZE = "by size"  # in place of a number format: each cell gets the decimals that it needs
LOW, HIGH = "low (10%)", "high (90%)"


class Style(NamedTuple):
    """How a column's values are written as text, and their number format in a workbook."""

    show: Show
    cell_format: str = ""  # without one, a workbook gets the text


def amounts(digits: int = 3, cell_format: str = BY_SIZE) -> Style:
    """Return the style of figures that are shown to so many significant digits."""
    return Style(partial(amount, digits=digits), cell_format)


TEXT = Style(str)
AMOUNT, ROUGH = amounts(3), amounts(2)
WHOLE = Style("{:,.0f}".format, "#,##0")
UNITS = Style(units, BY_SIZE)
SHARE = Style("{:z,.0%}".format, "0%")
CHANCE = Style(percent, "0%")


@dataclass(frozen=True, eq=False)
class Column:
    """A heading and its values. None and NaN leave a cell empty.

    Attributes:
        marks: text to show after each value, such as a star.
        is_detail: it is left out where width is short: in a terminal, and in a printed sheet.
    """

    name: str
    values: Any
    style: Style = TEXT
    marks: Sequence[str] | None = field(default=None, kw_only=True)
    is_detail: bool = field(default=False, kw_only=True)

    @property
    def is_words(self) -> bool:
        """Whether it reads best from the left."""
        return self.style is TEXT

    def texts(self) -> list[str]:
        """Write each cell for reading."""
        texts = ["" if is_blank(value) else self._text(value) for value in self.values]
        if self.marks is None:
            return texts
        return [text + mark for text, mark in zip(texts, self.marks, strict=True)]

    def plain(self) -> list["Column"]:
        """Return the same as columns of single values, for a workbook."""
        return [self]

    def rows(self, chosen: slice) -> "Column":
        """Keep some of the rows."""
        marks = None if self.marks is None else self.marks[chosen]
        return replace(self, values=list(self.values)[chosen], marks=marks)

    def _text(self, value: Any) -> str:
        return self.style.show(value)


class RangeColumn(Column):
    """Intervals, of which only the ends are shown."""

    def plain(self) -> list[Column]:
        """Return a column for each end."""
        prefix = self.name.removesuffix("80% range")
        return _ends_of(self, prefix, self.style)

    def _text(self, value: Any) -> str:
        return value.ends(self.style.show)


@dataclass(frozen=True, eq=False)
class IntervalColumn(Column):
    """Intervals, each shown as its median and then its ends, which may be rounded further."""

    end_style: Style | None = None

    @property
    def is_words(self) -> bool:
        """Never: dates, too, are compared down the column."""
        return False

    def medians(self) -> Column:
        """Return the medians alone."""
        values = [None if own is None else own.median for own in self.values]
        return Column(self.name, values, self.style, marks=self.marks)

    def ranges(self) -> Column:
        """Return the ends alone."""
        return RangeColumn(self.name, self.values, self.end_style or self.style)

    def plain(self) -> list[Column]:
        """Return a column for the median, and one for each end."""
        return [self.medians(), *_ends_of(self, f"{self.name}, ", self.style)]

    def _text(self, value: Any) -> str:
        return value.text(self.style.show, (self.end_style or self.style).show, label="")


class SparklineColumn(Column):
    """Small plots, which only a page shows. Each value is the sales and an interval by period."""

    def plain(self) -> list[Column]:
        """Return no column."""
        return []


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length.

    Attributes:
        open_rows: how many rows a page shows before it folds the rest away.
    """

    columns: Sequence[Column]
    caption: str = ""
    open_rows: int = 24

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Table":
        """Show a frame's numbers as amounts, and all else as text."""
        return cls(
            [
                Column(str(name), own.tolist(), AMOUNT if own.dtype.kind in "iuf" else TEXT)
                for name, own in frame.items()
            ]
        )

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def rows(self, chosen: slice) -> "Table":
        """Keep some of the rows."""
        return replace(self, columns=[column.rows(chosen) for column in self.columns])

    def plain(self) -> list[Column]:
        """Return the columns as ones of single values, for a workbook."""
        return [part for column in self.columns for part in column.plain()]


class LongTable(NamedTuple):
    """A table too long to hold, for a workbook. No column may have the format `BY_SIZE`."""

    length: int
    batches: Callable[[], Iterator[Table]]


def is_blank(value: Any) -> bool:
    """Whether a cell has nothing to show."""
    return value is None or (isinstance(value, float) and np.isnan(value))


def _ends_of(column: Column, prefix: str, style: Style) -> list[Column]:
    return [
        Column(prefix + name, [None if own is None else own[at] for own in column.values], style)
        for at, name in ((1, LOW), (2, HIGH))
    ]
