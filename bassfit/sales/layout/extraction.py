"""One series' entries, taken from a table's rows."""

import re

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.column import Stamps, hours_of
from bassfit.sales.cleaning.entries import OPENING, Entries
from bassfit.sales.layout.excluded_rows import actual_sales, without_totals
from bassfit.sales.layout.labels import where_flags
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.layout.period_rows import dated_rows, numbered_rows
from bassfit.sales.layout.units import unit_of
from bassfit.sales.series import SINCE_LAUNCH
from bassfit.tables.numbers import read_figures
from bassfit.wording import quoted


def entries_of(rows: Rows, column: int, chosen: np.ndarray, notes: list[str]) -> Entries:
    """The figures of one column in the `chosen` rows, which count from the table's first."""
    figures = rows.figures(column)
    notes += rows.notes + figures.notes
    if rows.dates:
        chosen, stamps = dated_rows(rows, column, chosen, notes)
    else:
        chosen, stamps = numbered_rows(rows, column, chosen, notes)
    for read in (column, *rows.drivers):
        _check_readable(rows, read, chosen)
    _check_not_split(rows, column, chosen)
    kept = actual_sales(rows, column, chosen, stamps, notes)
    chosen, stamps = chosen[kept], Stamps(*(array[kept] for array in stamps))
    unit = unit_of(rows, column, chosen, stamps.starts)
    if rows.options.every:
        kept = without_totals(rows, column, chosen, stamps.starts, notes)
        chosen, stamps = chosen[kept], Stamps(*(array[kept] for array in stamps))
    drivers = np.array([rows.figures(driver).values[chosen] for driver in rows.drivers])
    grid = rows.table.grid

    def hours(numbers: np.ndarray) -> np.ndarray:
        return hours_of(rows.labels.take(np.searchsorted(rows.lines, numbers - grid.first_row)))

    def flags() -> str:
        labels = [own.among(chosen) for own in rows.labels_of_panel(chosen, stamps.starts)]
        return where_flags(labels, stamps.starts, quoting=rows.options.by is None)

    return Entries(
        int(stamps.kinds[0]),
        stamps.starts,
        stamps.lengths,
        _with_dashes(rows, column, chosen, stamps, notes),
        rows.lines[chosen] + grid.first_row,
        drivers.reshape(len(rows.drivers), len(chosen)).T,
        _covered(rows, chosen),
        grid.row_word,
        tuple(rows.table.names[c] or rows.table.called(c) for c in rows.drivers),
        hours,
        rows.fiscal,
        rows.closing,
        rows.table_starts(int(stamps.kinds[0])),
        unit,
        rows.lists_orders,
        flags,
        rows.options.against is not None,
    )


def _check_readable(rows: Rows, column: int, chosen: np.ndarray) -> None:
    unreadable = chosen[rows.figures(column).unreadable[chosen]]
    if len(unreadable):
        more = f" {len(unreadable) - 1:,} more cannot either." if len(unreadable) > 1 else ""
        raise rows.refuse(
            unreadable[0],
            column,
            f"cannot be read as a number like the others.{more} Correct it, or leave it blank.",
        )


def _check_not_split(rows: Rows, column: int, chosen: np.ndarray) -> None:
    """An unquoted 1,200 in a comma file makes its row longer than the header."""
    table, grid = rows.table, rows.table.grid
    if grid.delimiter not in (",", " ") or table.origins:
        return
    if not grid.turned and table.names.get(column + 1) == "" and column + 1 not in rows.dates:
        (heads, own), (tails, codes) = rows.texts(column), rows.texts(column + 1)
        rest = chosen[np.array([bool(tail) for tail in tails])[codes[chosen]]][:1000]
        joined = (f"{heads[own[row]]},{tails[codes[row]]}" for row in rest)
        if 0 < len(rest) < len(chosen) + bool(table.names[column]) and all(
            re.fullmatch(r"\D?\d{1,3},\d{3}(\.\d+)?", text) for text in joined
        ):
            raise _split(rows.lines[rest[0]])
    if not table.header_rows:
        return
    if grid.turned:
        lines, width = np.array([column]), grid.lengths[rows.dates[0] if rows.dates else column]
    else:
        lines, width = rows.lines[chosen], grid.lengths[table.header_rows[-1]]
    sheet = grid.turn() if grid.turned else grid
    for line in lines[grid.lengths[lines] > width][:1000]:
        if re.fullmatch(r"[\d.]+", sheet.text(line, width)):
            raise _split(line)


def _with_dashes(
    rows: Rows, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
) -> np.ndarray:
    """Read dashes among the figures.

    A dash is no sales, except at the end, where it may be a period still to come.
    """
    figures = rows.figures(column)
    values, dashes = figures.values[chosen], figures.dashes[chosen]
    stated = stamps.starts[~dashes & ~np.isnan(values)]
    if not dashes.any() or not len(stated):
        return values
    late = dashes & (stamps.starts > stated.max())
    if late.any() and rows.table.grid.turned:  # where other products sold, this one has ended
        late[late] = ~_others_sold(rows, column, chosen[late])
    values[late] = np.nan
    if (dashes & (values == 0) & (stamps.starts > stated.min())).any():
        notes.append("A dash was read as no sales. Leave a cell blank if its figure is unknown.")
    return values


def _others_sold(rows: Rows, column: int, chosen: np.ndarray) -> np.ndarray:
    others = [c for c in rows.table.names if c != column and c not in rows.dates][:200]
    beside = rows.table.grid.take(rows.lines[chosen, None], np.array(others, int))
    sold = read_figures(beside, None, None, "").values > 0
    return sold.reshape(len(chosen), len(others)).any(axis=1)


def _covered(rows: Rows, chosen: np.ndarray) -> np.ndarray | None:
    if not rows.covers:
        return None
    texts, codes = rows.texts(rows.covers[0])
    known = {"": 1, SINCE_LAUNCH: OPENING}
    covers = [int(t) if re.fullmatch(r"\d{1,6}", t) else known.get(t, 0) for t in texts]
    spans = np.array(covers)[codes[chosen]]
    if not spans.all():
        cause = f"is neither a count of periods nor {quoted(SINCE_LAUNCH)}. Correct it."
        raise rows.refuse(chosen[np.argmin(spans != 0)], rows.covers[0], cause)
    return spans


def _split(line: int) -> Refusal:
    return Refusal(
        f"row {line + 1} has more cells than the header. If a figure such as 1,200 was split, put "
        "it in quotes or remove its comma; otherwise name every column."
    )
