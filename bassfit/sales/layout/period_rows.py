"""Which rows are periods: totals and footnotes are left out, and any other oddity is named."""

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import plain
from bassfit.periods.column import Stamps, give_years, read_dates, run_on
from bassfit.periods.label import DAYS, MONTHS, NUMBERS, UNREAD, YEARLESS
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.tables.grid import is_fault
from bassfit.wording import listed, quoted


def dated_rows(
    rows: Rows, column: int, chosen: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, Stamps]:
    stamps = Stamps(*(array[chosen] for array in rows.stamps_for(column, notes)))
    if rows.options.by is not None and not stamps.kinds.any():  # a series with its own form
        header = rows.table.names[rows.dates[0]]
        stamps = read_dates(rows.labels.take(chosen), header, rows.options, notes)
    if not ((stamps.kinds == DAYS) | (stamps.kinds == MONTHS)).any():
        _check_one_series(rows, column, chosen, stamps)
        stamps = run_on(stamps, notes)
    if (stamps.kinds == YEARLESS).any():
        headings = (rows.table.title, rows.table.names[column], rows.table.names[rows.dates[0]])
        stamps = give_years(stamps, " ".join(headings), notes)
    dated = stamps.kinds != UNREAD
    figures = rows.figures(column)
    has_figure = ~np.isnan(figures.values[chosen]) & ~figures.dashes[chosen]
    for place in chosen[~dated & (has_figure | figures.unreadable[chosen])][:1000]:
        if is_fault(rows.label(place)):
            raise rows.refuse(place, rows.dates[0], "is no period. Correct it.")
    *_, before, last = [-1, len(chosen), *np.flatnonzero(dated)[-2:]]
    if last - before > 1 and dated.sum() > 2 and not has_figure[last] and not rows.drivers:
        dated[last] = False  # a date by itself under the table
    if not dated.any():
        raise Refusal(f"{rows.table.called(rows.dates[0])} holds no periods. Check --date.")
    _account_for(rows, np.where(has_figure, figures.values[chosen], np.nan), chosen, dated, notes)
    return chosen[dated], Stamps(*(array[dated] for array in stamps))


def _account_for(
    rows: Rows, values: np.ndarray, chosen: np.ndarray, dated: np.ndarray, notes: list[str]
) -> None:
    """Account for the figures that have no date.

    Each figure without a date is a total or a note, and is reported, or else it is a fault.
    """
    if dated.all():
        return
    grid, last = rows.table.grid, np.flatnonzero(dated)[-1]
    sums = np.concatenate([[0], np.nancumsum(np.where(dated, values, 0))])
    yearless = rows.stamps.kinds[chosen] == YEARLESS
    left_out, since = [], 0
    for place in np.flatnonzero(~dated & ~np.isnan(values)):
        label, value = rows.label(chosen[place]), values[place]
        digits = sum(map(str.isdigit, label))
        next_in_line = place == last + 1 and not grid.turned and (digits or yearless[last])
        botched = digits > len(label) / 3 or next_in_line
        adds_up = any(
            abs(value - total) <= 1e-3 * value for total in sums[place] - sums[[0, since]]
        )
        heads_the_rest = not sums[place] and abs(value - sums[-1]) <= 1e-3 * value
        summary = (
            words.is_summary(label)
            or (heads_the_rest and not digits)
            or (yearless[place] and rows.stamps.lengths[chosen[place]] > 1)
            or (adds_up and not digits and place - since > 1)
        )
        if not summary and (botched or place < last) and (label or value):
            raise rows.refuse(
                chosen[place],
                rows.dates[0],
                "cannot be read as a period like the others. Correct it, or choose the dates "
                "with --date." + _order_hint(rows),
            )
        number = rows.lines[chosen[place]] + grid.first_row
        left_out.append(f"{number} ({quoted(label)})" if words.only_total(label) else str(number))
        since = int(place) + 1
    if left_out:
        word = f"{grid.row_word}s" if len(left_out) > 1 else grid.row_word
        notes.append(f"Left out as a total or a note: {word} {listed(left_out, 4)}.")


def numbered_rows(
    rows: Rows, column: int, chosen: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, Stamps]:
    figures = rows.figures(column)
    faults = [
        p
        for p in chosen[figures.unreadable[chosen]]
        if is_fault(rows.table.grid.text(rows.lines[p], column))
    ]
    present = np.flatnonzero(~np.isnan(figures.values[chosen]) | np.isin(chosen, faults))
    if not len(present):
        raise Refusal(f"{rows.table.called(column)} holds no figures. Check --sales.")
    spaced_out = len(present) > 2 and (np.diff(present) == 2).all()
    chosen = chosen[present] if spaced_out else chosen[: present[-1] + 1]
    values = figures.values[chosen]
    last_row = rows.table.grid.take(rows.lines[chosen[-1]], np.array([*rows.table.names]))
    adds_up = len(values) > 4 and np.isclose(values[-1], np.nansum(values[:-1]))
    if adds_up or any(words.TOTAL.search(plain(t)) for t in last_row.to_pylist()):
        notes.append("The last figure was left out as a total.")
        chosen = chosen[: max(len(chosen) - 1, 1)]
    ones = np.ones(len(chosen), int)
    return chosen, Stamps(NUMBERS * ones, np.cumsum(ones), ones)


def _check_one_series(rows: Rows, column: int, chosen: np.ndarray, stamps: Stamps) -> None:
    """Refuse months that start again because another series does.

    January after December is next year's, unless another column changes just there.
    """
    chosen, starts = chosen[stamps.kinds > 0], stamps.starts[stamps.kinds > 0]
    restarts = np.diff(starts) < 0
    if not restarts.any() or len(np.unique(starts)) == len(starts):
        return
    for other in sorted(rows.table.names.keys() - {column, *rows.dates, *rows.drivers})[:20]:
        changes = np.diff(rows.texts(other)[1][chosen]) != 0
        if changes.any() and restarts[changes].all():
            raise Refusal(
                f"the periods name no year, and start again where {rows.table.called(other)} "
                "changes. Keep one product's rows with --where, or give each period its year in "
                "four digits."
            )


def _order_hint(rows: Rows) -> str:
    if rows.options.dayfirst is None:
        return ""
    return f" Is --{'day' if rows.options.dayfirst else 'month'}first right?"
