"""A first look at a sheet: what sort of thing each of its top cells holds."""

from dataclasses import dataclass

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import distinct
from bassfit.periods.label import is_period
from bassfit.tables import limits
from bassfit.tables.grid import Grid, is_fault
from bassfit.tables.numbers import is_dash, is_missing, is_number

BLANK, NONE, NUMBER, PERIOD, TEXT = range(5)


@dataclass(frozen=True)
class Survey:
    grid: Grid
    texts: np.ndarray
    sorts: np.ndarray
    reserved: frozenset[str | int] = frozenset()  # columns that the user named as something else

    @classmethod
    def of(cls, grid: Grid, known: dict[str, int], most_columns: int | None = None) -> "Survey":
        """Survey a table's columns.

        `known` keeps the sorts of texts from one survey to the next.
        """
        height, width = grid.shape
        width = min(width, most_columns or width)
        if width > limits.COLUMNS:
            raise Refusal(
                f"the table has {width:,} {grid.column_word}s, and the limit is "
                f"{limits.COLUMNS:,}. Save it with one row a period and product."
            )
        height = min(height, max(40, min(2000, 60_000 // max(width, 1))))
        texts, codes = distinct(grid.take(np.arange(height)[:, None], np.arange(width)))
        known.update({text: sort_of(text) for text in texts if text not in known})
        codes = codes.reshape(height, width)
        sorts = np.array([known[text] for text in texts], np.int8)
        return cls(grid, np.array(texts, object)[codes], sorts[codes])


def sort_of(text: str) -> int:
    if not text:
        return BLANK
    if is_number(text) or is_fault(text):
        return NUMBER
    if is_dash(text) or is_missing(text):
        return NONE
    return PERIOD if len(text) <= 60 and is_period(text) else TEXT
