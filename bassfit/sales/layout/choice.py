"""Choosing the table, and its columns of dates and of sales."""

import difflib
import re
from dataclasses import replace

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import header_words, plain
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.labels import header_labels, where_flags
from bassfit.sales.layout.survey import NONE, NUMBER, PERIOD, TEXT, sort_of
from bassfit.sales.layout.table_finding import Table
from bassfit.sales.layout.time_axis import Strength, names_time
from bassfit.sales.options import ColumnName, Options
from bassfit.sales.series import COVERS
from bassfit.tables.grid import filled
from bassfit.wording import listed, quoted


class NoSales(Refusal):
    """No column could be the sales."""


def choose_table(tables: list[Table], options: Options, notes: list[str]) -> Table:
    if not tables:
        raise Refusal("no table of figures was found. It needs a column of sales, a row a period.")
    several_sheets = len({table.grid.sheet for table in tables}) > 1
    tables = [table for table in tables if not table.grid.hidden] or tables
    if any(table.axis and table.axis.strength >= Strength.GUESSED for table in tables):
        tables = [table for table in tables if table.axis or options.date is not None]
    for name, finder in ((options.sales, matching), (options.date, _date_matches)):
        if name is not None:
            tables = [table for table in tables if finder(table, name)] or tables
    for name in options.where:
        tables = [x for x in tables if x.grid.turned or matching(x, name)] or tables
    strongest = max(map(_strength, tables))
    tables = [table for table in tables if _strength(table) == strongest]
    if len(tables) > 1:
        tables = [table for table in tables if figure_columns(table)] or tables[:1]
    sheets = list(dict.fromkeys(table.grid.sheet for table in tables))
    if any(table.origins for table in tables):  # its years alone also pass for a table
        tables = [table for table in tables if not (table.axis and table.axis.yearly)]
    if len(sheets) > 1:
        raise Refusal(
            f"several sheets hold a table: {listed([quoted(name) for name in sheets], 20)}. "
            "Choose one with --sheet."
        )
    if len(tables) > 1 and strongest > Strength.COUNTED:
        raise Refusal(
            f"there are several tables: {'; '.join(map(_described, tables[:6]))}. Choose one by "
            "giving --sales a name or number that only it has, or save it by itself."
        )
    if several_sheets and options.sheet is None:
        notes.append(f"The sheet {quoted(sheets[0])} was read. --sheet chooses another.")
    return max(tables, key=lambda table: (not table.grid.turned, len(table.rows)))


def _strength(table: Table) -> int:
    if table.axis is None:
        return -1 + (table.grid.turned and len(table.names) == 1)
    return min(table.axis.strength, Strength.GUESSED) - (table.axis.variety < 2)


def _described(table: Table) -> str:
    if table.origins:
        return f"years against parts of the year from {table.origins[1]}"
    start = table.grid.place(table.rows.start, min(table.names))
    return f"{_menu(table, figure_columns(table), 4)} from {start}"


def _menu(table: Table, columns: list[int], most: int = 20) -> str:
    return listed(
        [table.called(c) + (f" ({table.number(c)})" if table.names[c] else "") for c in columns],
        most,
    )


def matching(table: Table, name: ColumnName) -> list[int]:
    """The columns that a name or a number from 1 may mean. A header beats a number."""
    text = str(name).strip()
    numbered = [c for c in table.names if str(table.number(c)) == text and not table.origins]
    if not isinstance(name, str) and numbered:
        return numbered
    for spelling in (str, plain):
        wanted = spelling(text)
        found = [c for c, own in table.names.items() if spelling(own) == wanted] or [
            c
            for c, parts in table.headers.items()
            if wanted in map(spelling, (*parts, " ".join(parts)))
        ]
        if found and text:
            return found
    return numbered


def _or_where(table: Table, columns: list[int]) -> str:
    """Offer the other way out: to choose among rows by their labels, or to count orders."""
    if not table.axis:
        return ""
    if not table.grid.turned:
        are_orders = table.axis.daily and table.axis.variety < len(table.axis.rows)
        return " Or count the rows with --count." if are_orders else ""
    labels = header_labels(table, table.axis.columns, columns)
    flags = where_flags(labels, np.zeros(len(columns))) if len(labels) > 1 else ""
    return f" Or choose by the labels, as with: {flags}" if flags else ""


def named_column(table: Table, name: ColumnName, flag: str) -> int:
    found, word = matching(table, name), table.grid.column_word
    if len(found) > 1:
        raise Refusal(
            f"several {word}s are called {quoted(name)}: {_menu(table, found)}. Give {flag} the "
            f"number of one.{_or_where(table, found)}"
        )
    if not found:
        close = difflib.get_close_matches(str(name), table.names.values(), 1)
        columns = [c for c, own in table.names.items() if own] or list(table.names)
        raise Refusal(
            f"there is no {word} {quoted(name)} for {flag}. "
            + (f"Is it {quoted(close[0])}? " if close else "")
            + f"There are {_menu(table, columns)}."
        )
    return found[0]


def _date_parts(table: Table, name: ColumnName) -> list[ColumnName]:
    return [name] if matching(table, name) else [*str(name).split("+")]


def _date_matches(table: Table, name: ColumnName) -> bool:
    return all(matching(table, part) for part in _date_parts(table, name))


def date_columns(table: Table, options: Options, notes: list[str]) -> tuple[int, ...]:
    if options.date is None:
        counter = (
            table.axis.columns if table.axis and table.axis.strength == Strength.COUNTED else ()
        )
        if options.sales is not None and set(counter) & set(matching(table, options.sales)):
            table = replace(table, axis=None)
        return _found_dates(table, notes)
    columns = [named_column(table, part, "--date") for part in _date_parts(table, options.date)]
    if table.axis and set(columns) == set(table.axis.columns):
        return table.axis.columns
    is_part = table.axis and len(table.axis.columns) > 1 and columns[0] in table.axis.columns
    if table.axis and is_part and len(columns) == 1 and options.every is None:
        notes.append(f"The periods were read from {_menu(table, list(table.axis.columns))}.")
        return table.axis.columns
    years = [axis.columns[0] for axis in (table.axis, *table.other_axes) if axis and axis.yearly]
    return tuple(sorted(columns, key=lambda column: column not in years))


def _found_dates(table: Table, notes: list[str]) -> tuple[int, ...]:
    if table.axis is None:
        _refuse_unread_dates(table)
        notes.append("No dates were found, so the figures were numbered in the order of the file.")
        return ()
    rivals = [axis for axis in table.other_axes if axis.strength == Strength.DATED]
    if table.axis.strength == Strength.COUNTED:
        _refuse_unread_dates(table)
    if len(table.axis.columns) > 1 or rivals or table.axis.strength == Strength.COUNTED:
        source = listed([table.called(column) for column in table.axis.columns])
        notes.append(f"The periods were read from {source}. --date chooses otherwise.")
    return table.axis.columns


def _refuse_unread_dates(table: Table) -> None:
    """Refuse a column of dates that could not be read.

    Labels that could not be read may be out of order or have gaps, so they are not ignored.
    """
    for column, name in table.names.items():
        rows = slice(table.rows.start, table.rows.stop)
        texts, sorts = table.survey.texts[rows, column], table.survey.sorts[rows, column]
        labels = np.flatnonzero(np.isin(sorts, (TEXT, PERIOD)))
        if len(set(texts[labels])) <= max((sorts == NUMBER).sum(), 1):
            continue
        digits = sum(any(map(str.isdigit, text)) for text in texts[labels])
        if names_time(name) or (digits > len(labels) / 2 and not table.axis):
            row = next((row for row in labels if sorts[row] == TEXT), labels[0])
            raise Refusal(
                f"{table.place(table.rows.start + int(row), column)} holds "
                f"{quoted(texts[row])}, which cannot be read as a period. Write periods "
                "such as 2024, 2024Q1, 2024-02 or 2024-02-29, and sales as plain numbers."
            )


def sample(table: Table, column: int) -> list[str]:
    """The column's first filled cells, wherever they start."""
    lines = table.lines
    for rows in (lines[:400], lines):
        cells = table.grid.take(rows, column)
        if len(cells := cells.filter(filled(cells))) >= 200:
            break
    return cells[:200].to_pylist()


def figure_columns(table: Table, dates: tuple[int, ...] | None = None) -> list[int]:
    """The columns of numbers, other than dates."""
    if dates is None:
        dates = table.axis.columns if table.axis else ()
    timing = {axis.columns[0] for axis in table.other_axes if axis.strength > Strength.GUESSED}
    found = []
    for column, name in table.names.items():
        if column in (*dates, *timing, *table.selecting) or name == COVERS:
            continue
        sorts = [sort_of(text) for text in sample(table, column)[:50]]
        if sorts.count(NUMBER) > (len(sorts) - sorts.count(NONE)) / 3:
            found.append(column)
    return found


def sales_columns(table: Table, dates: tuple[int, ...], taken: list[int]) -> list[int]:
    """The columns that could be sales: no counter, price, share or part of a date."""
    figures = [column for column in figure_columns(table, dates) if column not in taken]
    if not figures:
        raise NoSales(
            "no column of numbers was found beside the dates. Name the sales with --sales; or, "
            "with one row an order, count the rows with --count."
        )
    likely = [column for column in figures if not _is_something_else(table, column)]
    if not likely:
        raise NoSales(
            f"{_menu(table, figures)} can only be taken for a counter, a price or the like, not "
            "sales. If sales are there, name them with --sales." + _or_where(table, figures)
        )
    return likely


def _is_something_else(table: Table, column: int) -> bool:
    name, texts = header_words(table.names[column]), sample(table, column)
    name = re.sub(r"\b(excl?|incl?|ex|after|before|net of)(uding|\.)? \w+", "", name)  # "excl. tax"
    if words.SALES.fullmatch(name):
        return False
    if table.grid.turned and table.axis:  # the names are products, and "Galaxy Index" is no counter
        return bool(re.search(r"\b(price|asp|growth|share|change)\b|%", name))
    if words.NOT_SALES.search(name) or words.COUNTER.search(name) or "%" in texts[0]:
        return True
    timing = any(axis.columns[0] == column for axis in table.other_axes)
    if words.SALES.search(name) and not timing:
        return False
    steps = np.diff([int(text) for text in texts if text.isdecimal() and len(text) < 18])
    counts = len(steps) >= max(2, len(texts) - 3) and abs(steps.sum()) == len(steps)
    return timing or bool(counts and (steps == steps[0]).all())


def choose_sales(
    table: Table, dates: tuple[int, ...], taken: list[int], options: Options, notes: list[str]
) -> int:
    word = table.grid.column_word
    if options.sales is not None:
        column = named_column(table, options.sales, "--sales")
        if column in dates:
            raise Refusal(f"{table.called(column)} holds the dates. Give --sales another {word}.")
        return column
    likely = sales_columns(table, dates, taken)
    names = {column: header_words(table.names[column]) for column in likely}
    running = [column for column in likely if words.says_cumulative(names[column])]
    if len(likely) == 2 and len(running) == 1:
        likely = running if options.cumulative else [c for c in likely if c not in running]
    parts = [column for column in likely if not words.only_total(names[column])]
    if len(parts) == 1 and len(likely) == 2 and len({(*sample(table, c),) for c in likely}) == 1:
        likely = parts
    if not table.grid.turned:
        selling = [c for c in likely if words.SALES.search(names[c]) and c not in running]
        money = [c for c in likely if words.TAKINGS.search(names[c]) and c not in running]
        if len(selling) == 1 and not money and words.SALES.fullmatch(names[selling[0]]):
            likely = selling
    if len(likely) > 1:
        raise Refusal(
            f"several {word}s could be the sales: {_menu(table, likely)}. Choose one with --sales."
            + _or_where(table, likely)
        )
    if len(set(figure_columns(table, dates)) - set(taken)) > 1:
        notes.append(
            f"{table.called(likely[0])} was taken as the sales. --sales chooses otherwise."
        )
    return likely[0]


def series_names(
    table: Table, dates: tuple[int, ...], taken: list[int], by: ColumnName | None
) -> dict[str, int]:
    """The series of a table that gives each its own column or row. `by` heads their names."""
    names = table.names
    if by is not None:
        corner = table.headers[dates[-1]] if dates else ()
        places = [
            place
            for place, (text, row) in enumerate(zip(corner, table.header_rows, strict=False))
            if str(by) == str(row + table.grid.first_row) or plain(str(by)) == plain(text)
        ]
        if not places:
            raise Refusal(
                f"there is no column {quoted(by)} for --by. Give the header or the number of the "
                "column that names the products."
            )
        names = {column: parts[places[0]] for column, parts in table.headers.items()}
    found: dict[str, int] = {}
    for column in sales_columns(table, dates, taken):
        name = names[column] or table.called(column)
        if name in found:
            raise Refusal(
                f"{table.grid.column_word}s {table.number(found[name])} and {table.number(column)} "
                f"are both called {quoted(name)}. Give each series its own name."
                + _or_where(table, [found[name], column])
            )
        found[name] = column
    return found
