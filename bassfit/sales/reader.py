"""`read_sales` and `read_many`: a file or a table in, dated sales out."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError, Refusal
from bassfit.matching import plain
from bassfit.sales.cleaning.assembly import assemble
from bassfit.sales.cleaning.cut_off import cut_off
from bassfit.sales.layout import choice
from bassfit.sales.layout.extraction import entries_of
from bassfit.sales.layout.groups import Found, groups_by_headers, groups_by_rows
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.layout.selection import selected
from bassfit.sales.layout.table_finding import Table, find_tables
from bassfit.sales.options import ColumnName, Options, checked_where
from bassfit.sales.python_objects import as_series, series_entries
from bassfit.sales.series import Sales
from bassfit.sales.vocabulary import only_total
from bassfit.tables.grid import as_typed
from bassfit.tables.sources import is_file, open_grids, source_name
from bassfit.wording import quoted


def read_sales(
    path_or_frame: Any,
    date: ColumnName | None = None,
    sales: ColumnName | None = None,
    *,
    sheet: str | int | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    every: str | None = None,
    decimal: str | None = None,
    drivers: ColumnName | Sequence[ColumnName] | None = None,
    missing: str | None = None,
    until: Any = None,
    where: Mapping[Any, Any] | None = None,
    count: bool | None = None,
    against: ColumnName | None = None,
) -> Sales:
    """Read one product's sales as they were saved. `notes` on the result says what was assumed.

    Args:
        path_or_frame: a CSV, TSV, workbook or Parquet file; "-" for standard input; a DataFrame; a
            Series on periods, dates or integers; a list or array of figures; or `Sales`.
        date: the column of dates, by name or by number from 1; or several, as "Year+Quarter".
        sales: the column of sales; the row, where periods run across the columns.
        sheet: the workbook's sheet, by name or by number from 1.
        cumulative: whether the figures are a running total. By default the header decides.
        dayfirst: whether 01/02/2024 is 1 February. By default the whole column decides.
        every: sum the rows by "day", "week", "month", "quarter" or "year".
        decimal: the decimal mark, "." or ",". By default the figures decide.
        drivers: further columns, such as a price or a yes/no flag, for `Sales.drivers`.
        missing: a period without a figure sold nothing, "zero", or is unknown, "gap". By default it
            is a gap, unless the file lists orders or a weekday is closed.
        until: the last period to keep, for a forecast as it would have been made then.
        where: read only the rows that have these values, as in `{"region": "North"}`. A list allows
            any of several.
        count: count the rows, as in a list of payments with no quantity.
        against: a column with a budget or your own forecast, in past and future rows.

    Returns:
        The sales, on a regular run of periods.

    Raises:
        BassfitError: where the data are ambiguous or unreadable. It says what settles that.

    Example:
        >>> import bassfit, pandas
        >>> bassfit.read_sales(pandas.Series([3, 5, 9], index=[2022, 2023, 2024])).frequency
        'year'
    """
    options = Options(
        date,
        sales,
        sheet,
        cumulative,
        decimal,
        _names(drivers),
        missing=missing,
        dayfirst=dayfirst,
        every=every,
        until=until,
        where=checked_where(where),
        count=count,
        against=against,
    )
    source = source_name(path_or_frame)
    try:
        if isinstance(path_or_frame, Sales):
            return cut_off(_again(path_or_frame, options), until)
        data = _tabular(path_or_frame)
        if isinstance(data, pd.Series):
            name = "sales" if data.name is None else str(data.name)
            if not (options.drivers or where or count or against) and (
                quick := series_entries(data)
            ):
                whole = assemble(quick[0], options, name, source, [], spacing=quick[1])
                return cut_off(whole, until)
            index = data.index.rename("period") if data.index.dtype.kind in "iu" else data.index
            data = data.set_axis(index).to_frame(name)
            options = options if count else replace(options, sales=name)
        table, notes = open_table(data, options)
        rows = _rows(table, options, notes)
        column = _sales_column(rows, rows.drivers, notes)
        return _series(rows, column, np.arange(len(rows.lines)), source, notes)
    except Refusal as refusal:
        raise refusal.about(source) from refusal.__cause__


def read_many(
    path_or_frame: Any, by: ColumnName | None, **options: Any
) -> dict[str, Sales | BassfitError]:
    """Read every series of a file, in the order of the file, with the keywords of `read_sales`.

    In a long file, `by` is the column that names each row's series. Where each product has a row,
    `by` is the header above their names. With `by=None`, each column of figures is a series.

    A series that cannot be read has its error in place of its sales. A fault of the whole file
    is raised.
    """
    return read_grouped(path_or_frame, by, None, **options)[0]


def read_grouped(
    path_or_frame: Any, by: ColumnName | None, group: ColumnName | None, **options: Any
) -> tuple[dict[str, Sales | BassfitError], dict[str, str]]:
    """What `read_many` gives, and each series' entry in the column `group`."""
    options["drivers"] = _names(options.get("drivers"))
    chosen = Options(by=by, group=group, **options)
    source = source_name(path_or_frame)
    try:
        data = _tabular(path_or_frame)
        table, notes = open_table(data.to_frame() if isinstance(data, pd.Series) else data, chosen)
        find = _by_rows if by is not None and not table.grid.turned else _by_columns
        rows, found, groups = find(table, chosen, notes)
    except Refusal as refusal:
        raise refusal.about(source) from refusal.__cause__

    def read(name: str, column: int, places: np.ndarray) -> Sales | BassfitError:
        try:
            return replace(_series(rows, column, places, source, [*notes]), name=name)
        except Refusal as refusal:
            return refusal.about(f"{source}, series {quoted(name)}")

    return {name: read(name, *where) for name, where in found.items()}, groups


type _Found = tuple[Rows, Found, dict[str, str]]


def _by_rows(table: Table, options: Options, notes: list[str]) -> _Found:
    assert options.by is not None
    key = choice.named_column(table, options.by, "--by")
    second = [] if options.group is None else [choice.named_column(table, options.group, "--group")]
    rows = _rows(table, options, notes)
    column = _sales_column(rows, [*rows.drivers, key, *second], notes)
    names, codes = rows.series_names(key, column)
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.searchsorted(codes[order], np.arange(len(names) + 1)))[1:-1]
    found = {
        as_typed(name): (column, places)
        for name, places in zip(names, groups, strict=True)
        if len(places) and not only_total(name)
    }
    found, in_groups = groups_by_rows(rows, found, second[0]) if second else (found, {})
    return rows, found, in_groups


def _by_columns(table: Table, options: Options, notes: list[str]) -> _Found:
    if options.count:
        raise Refusal("--count needs one row for each sale. Give --by the column of products.")
    rows = _rows(table, options, notes)
    names = choice.series_names(table, rows.dates, rows.drivers, options.by)
    everything = np.arange(len(rows.lines))
    found = {name: (c, everything) for name, c in names.items() if not only_total(name)}
    grouped = options.group is not None
    return rows, found, groups_by_headers(rows, found, str(options.group)) if grouped else {}


def _names(drivers: ColumnName | Sequence[ColumnName] | None) -> tuple[ColumnName, ...]:
    if drivers is None:
        return ()
    return (drivers,) if isinstance(drivers, str | int) else tuple(drivers)


def _tabular(data: Any) -> Any:
    if is_file(data) or isinstance(data, pd.DataFrame | pd.Series):
        return data
    try:
        table = as_series(data)
    except (TypeError, ValueError) as error:
        raise Refusal(f"this cannot be laid out as a table ({error}).") from error
    if table is None:
        raise Refusal(
            f"sales cannot be read from {type(data).__name__}. Give a path, a DataFrame, a Series "
            "or a list of figures."
        )
    return table


def _again(sales: Sales, options: Options) -> Sales:
    """Read `Sales` again under new options.

    Sales that are already read stay so, unless they are to be summed, differenced or filled.
    """
    missing = [name for name in options.drivers if name not in sales.drivers]
    if options.against is not None and sales.against is None:
        missing.append(options.against)
    if missing:
        raise BassfitError(
            f"{sales.source}: these sales were read without the column {quoted(missing[0])}. "
            "Read the file again with drivers= or against=."
        )
    asked = options.keywords()
    if any(asked.get(x) and asked[x] != sales.reading.get(x) for x in ("where", "count")):
        raise BassfitError(f"{sales.source}: give where= and count= when reading the file.")
    filling = options.missing == "zero" and np.isnan(sales.values).any()
    if not options.cumulative and not filling and options.every in (None, sales.frequency):
        return sales
    if not sales.drivers.empty or sales.against is not None:
        raise BassfitError(
            f"{sales.source}: give every=, cumulative= and missing= when reading the file."
        )
    text = io.StringIO(sales.to_csv())
    again = read_sales(
        text, cumulative=bool(options.cumulative), every=options.every, missing=options.missing
    )
    return replace(
        again,
        name=sales.name,
        source=sales.source,
        notes=sales.notes + again.notes,
        unit=sales.unit,
    )


def open_table(data: Any, options: Options) -> tuple[Table, list[str]]:
    notes: list[str] = []
    grids = open_grids(data, options.sheet, notes)
    named = (
        options.by,
        options.group,
        options.sales,
        options.against,
        *options.drivers,
        *options.where,
    )
    reserved = frozenset[str | int](plain(name) for name in named if isinstance(name, str))
    reserved |= {int(str(x)) for x in (options.by, options.group) if str(x).isdecimal()}
    tables = [table for grid in grids for table in find_tables(grid, reserved)]
    table = choice.choose_table(tables, options, notes)
    if table.origins:
        notes.append("The table of years against months or quarters was read as one series.")
    elif table.grid.turned:
        notes.append("The periods run across the columns.")
    return selected(table, options.where, notes), notes


def _rows(table: Table, options: Options, notes: list[str]) -> Rows:
    drivers = list(
        dict.fromkeys(choice.named_column(table, n, "a driver") for n in options.drivers)
    )
    if options.against is not None:  # it is read as the last driver is, but summed
        drivers.append(choice.named_column(table, options.against, "--against"))
    dates = choice.date_columns(table, options, notes)
    return Rows(table, dates, drivers, options)


def _sales_column(rows: Rows, taken: list[int], notes: list[str]) -> int:
    if rows.options.count:
        if rows.table.grid.turned or not rows.dates:
            raise Refusal("--count needs a column of dates, with one row for each sale.")
        notes.append("Each row was counted as one sale.")
        return rows.dates[0]
    try:
        return choice.choose_sales(rows.table, rows.dates, taken, rows.options, notes)
    except choice.NoSales:
        if not rows.options.every or not rows.repeats_dates():
            raise
    notes.append("No column holds quantities, so each row was counted as one sale.")
    return rows.dates[0]


def _series(rows: Rows, column: int, places: np.ndarray, source: str, notes: list[str]) -> Sales:
    table = rows.table
    entries = entries_of(rows, column, places, notes)
    name, header = table.names[column] or "sales", " ".join(table.headers[column]).strip()
    if column in rows.dates:
        name = header = "orders"
    whole = assemble(entries, rows.options, name, source, notes, header=header, title=table.title)
    return cut_off(whole, rows.options.until)
