"""Dated rows that must not count as sales: subtotals among the regions or days, and plans."""

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import header_words
from bassfit.periods.column import Stamps
from bassfit.periods.label import DAYS, MONTHS
from bassfit.periods.spacing import month_of
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.layout.totals_beside_parts import counted_once
from bassfit.wording import listed, quoted


def actual_sales(
    rows: Rows, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
) -> np.ndarray:
    """Which rows to keep. Where months stand among days, the stamps are brought to one kind."""
    values = rows.figures(column).values[chosen]
    values[np.isnan(values)] = 0
    kept = ~_months_among_days(rows, values, chosen, stamps, notes)
    for other in rows.label_columns:
        kept &= ~_planned(rows, other, chosen, notes)
    for other in rows.label_columns if rows.options.every else ():
        texts, codes = rows.texts(other)
        if (codes[chosen] == codes[chosen[0]]).all():
            continue
        _refuse_measures(rows, other, chosen)
        kept[kept] = counted_once(
            texts, codes[chosen[kept]], stamps.starts[kept], values[kept], notes
        )
        _report_what_is_summed(rows, other, chosen[kept], notes)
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


def _refuse_measures(rows: Rows, column: int, chosen: np.ndarray) -> None:
    is_measure = words.MEASURE.fullmatch(header_words(rows.table.names[column]))
    if is_measure and (examples := _several_labels(rows, column, chosen)):
        raise Refusal(
            f"{rows.table.called(column)} holds {examples}, which cannot be summed together. Keep "
            "only the rows of sales."
        )


def _report_what_is_summed(rows: Rows, column: int, chosen: np.ndarray, notes: list[str]) -> None:
    if examples := _several_labels(rows, column, chosen):
        notes.append(f"The sums take in every {rows.table.called(column)}: {examples}.")


def _several_labels(rows: Rows, column: int, chosen: np.ndarray) -> str:
    texts, codes = rows.texts(column)
    if len(texts) > 30 or len(used := np.unique(codes[chosen])) < 2:
        return ""
    return listed(sorted(quoted(texts[code]) for code in used), 3)
