"""Dated rows that must not count as sales: subtotals among the regions or days, and plans."""

import re

import numpy as np

from bassfit.matching import plain
from bassfit.periods.column import Stamps
from bassfit.periods.label import DAYS, MONTHS
from bassfit.periods.spacing import month_of
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.layout.totals_beside_parts import counted_once
from bassfit.wording import listed, quoted

_MOST_LABELS = 30  # more name orders or customers, which nobody would choose among
_ONLY_ACTUAL = re.compile(f"^(?:{words.ACTUAL.pattern})$")  # "A Short History of Tea" is a book


def actual_sales(
    rows: Rows, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
) -> np.ndarray:
    """Which rows to keep. Where months stand among days, the stamps are brought to one kind."""
    values = rows.figures(column).values[chosen]
    values[np.isnan(values)] = 0
    kept = ~_months_among_days(rows, values, chosen, stamps, notes)
    for other in rows.label_columns:
        kept &= ~_planned(rows, other, chosen, notes)
    return kept if kept.any() else ~kept


def without_totals(
    rows: Rows, column: int, chosen: np.ndarray, dates: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Which rows to sum: not a total that stands beside its parts."""
    values, kept = np.nan_to_num(rows.figures(column).values[chosen]), np.ones(len(chosen), bool)
    numbers, mixed = rows.lines[chosen] + rows.table.grid.first_row, []
    for other in rows.label_columns:
        labels = rows.labels_in(other).among(chosen)
        if (labels.codes == labels.codes[0]).all():
            continue
        kept[kept] = counted_once(
            labels.among(kept), numbers[kept], dates[kept], values[kept], notes
        )
        if len(labels.texts) <= _MOST_LABELS and len(np.unique(labels.codes[kept])) > 1:
            mixed.append(rows.table.called(other))
    if mixed:
        notes.append(f"The sums take in every {listed(mixed)}. --where keeps only some rows.")
    return kept if kept.any() else ~kept


def _months_among_days(
    rows: Rows, values: np.ndarray, chosen: np.ndarray, stamps: Stamps, notes: list[str]
) -> np.ndarray:
    days, months = stamps.kinds == DAYS, stamps.kinds == MONTHS
    if days.any() and months.any():
        within = month_of(stamps.starts[days])
        if len(np.unique(within)) < len(np.unique(stamps.starts[days])):
            if (alone := months & ~np.isin(stamps.starts, within) & (values != 0)).any():
                cause = "is a month or longer, among days. Give every row the same kind of date."
                raise rows.refuse(chosen[np.argmax(alone)], rows.dates[0], cause)
            notes.append("Left out as totals: the months that stand among the days.")
            return months
        stamps.starts[days], stamps.kinds[days] = within, MONTHS  # a spreadsheet converted some
    return np.zeros(len(chosen), bool)


def _planned(rows: Rows, column: int, chosen: np.ndarray, notes: list[str]) -> np.ndarray:
    """The rows marked as a forecast or a budget, in a column that marks others as actual."""
    texts, codes = rows.texts(column)
    codes = codes[chosen]
    plans = rows.marked(column, words.PLANNED)[codes]
    if plans.any() and (rows.marked(column, _ONLY_ACTUAL)[codes] & ~plans).mean() > 0.2:
        text = texts[codes[plans][0]]
        mark = quoted(text) if words.PLANNED.fullmatch(plain(text)) else "as a plan"
        notes.append(f"Rows marked {mark} were left out, since they are not actual sales.")
        return plans
    return np.zeros(len(chosen), bool)
