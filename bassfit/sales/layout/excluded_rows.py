"""Dated rows that must not count as sales: subtotals among the regions or days, and plans."""

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import header_words
from bassfit.periods.column import Stamps
from bassfit.periods.label import DAYS, MONTHS
from bassfit.periods.spacing import month_of
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.wording import listed, quoted


def actual_sales(
    rows: Rows, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
) -> np.ndarray:
    """Which rows to keep. Where months stand among days, the stamps are brought to one kind."""
    values = np.nan_to_num(rows.figures(column).values[chosen])
    kept = ~_months_among_days(rows, values, chosen, stamps, notes)
    for other in rows.label_columns:
        kept &= ~_planned(rows, other, chosen, notes)
    for other in rows.label_columns if rows.options.every else ():
        _report_what_is_summed(rows, other, chosen, notes)
        texts, codes = rows.texts(other)
        suspects = rows.marked(other, words.TOTAL) | rows.marked(other, words.EVERYTHING)
        for code in np.flatnonzero(suspects):
            marked = codes[chosen] == code
            equal = np.isclose(values[marked].sum(), values[kept & ~marked].sum(), rtol=0.05)
            shared = np.isin(stamps.starts[marked], stamps.starts[kept & ~marked]).any()
            if shared and (equal or words.only_total(texts[code])):
                notes.append(f"Rows marked {quoted(texts[code])} were left out as totals.")
                kept &= ~marked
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
    if plans.any() and (rows.marked(column, words.ACTUAL)[codes] & ~plans).mean() > 0.2:
        mark = quoted(texts[codes[plans][0]])
        notes.append(f"Rows marked {mark} were left out, since they are not actual sales.")
        return plans
    return np.zeros(len(chosen), bool)


def _report_what_is_summed(rows: Rows, column: int, chosen: np.ndarray, notes: list[str]) -> None:
    texts, codes = rows.texts(column)
    if len(texts) > 30 or len(used := np.unique(codes[chosen])) < 2:
        return
    examples = listed(sorted(quoted(texts[code]) for code in used), 3)
    if words.MEASURE.fullmatch(header_words(rows.table.names[column])):
        raise Refusal(
            f"{rows.table.called(column)} holds {examples}, which cannot be summed together. Keep "
            "only the rows of sales."
        )
    notes.append(f"The sums take in every {rows.table.called(column)}: {examples}.")
