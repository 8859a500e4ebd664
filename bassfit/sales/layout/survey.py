"""A first look at a sheet: what sort of thing each of its top cells holds."""

from dataclasses import dataclass

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import distinct, header_words
from bassfit.periods.label import is_period
from bassfit.periods.time_words import MONTH
from bassfit.sales import vocabulary as words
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
        cells, sorts = np.array(texts, object)[codes], sorts[codes]
        _unmark_codes(*((cells.T, sorts.T) if grid.turned else (cells, sorts)))
        return cls(grid, cells, sorts)


def _unmark_codes(texts: np.ndarray, sorts: np.ndarray) -> None:
    """Mark as text the months that are only some of a column's words, as MAR is among countries."""
    has_figure = (sorts == NUMBER).any(axis=1)
    for column in np.flatnonzero((sorts[has_figure] == PERIOD).any(axis=0)):
        cells, own = texts[:, column], sorts[:, column]
        periods = set(cells[has_figure & (own == PERIOD)])
        if not all(text.isalpha() for text in periods):
            continue
        first = int(np.argmax(has_figure & (own == PERIOD)))
        headers = cells[:first][own[:first] == TEXT][-1:]
        header = header_words("".join(headers))
        is_code = len(periods) < 3 and words.CODE.search(header) and not MONTH.search(header)
        others = {x for x in cells[has_figure & (own == TEXT)] if not words.is_summary(x)}
        if is_code or len(others) > max(len(periods), (own == NUMBER).sum()):
            own[has_figure & (own == PERIOD)] = TEXT


def sort_of(text: str) -> int:
    if not text:
        return BLANK
    if is_number(text) or is_fault(text):
        return NUMBER
    if is_dash(text) or is_missing(text):
        return NONE
    return PERIOD if len(text) <= 60 and is_period(text) else TEXT
