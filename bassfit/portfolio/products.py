"""The table of products: a row for each series, with what is known of it alone."""

import difflib
import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bassfit.errors import BassfitError, Refusal
from bassfit.files import typed_text
from bassfit.matching import header_words, plain
from bassfit.sales.vocabulary import only_total
from bassfit.tables.delimited import Dialect
from bassfit.tables.grid import TEXT, Grid, as_typed
from bassfit.tables.numbers import evident_decimal, is_dash, is_missing, is_number, read_figures
from bassfit.tables.sources import is_file, open_grids, source_name
from bassfit.tables.typed_numbers import typed_number, typed_service_level
from bassfit.wording import listed, quoted

MODEL_COLUMNS = ("like", "market_size", "successor", "ignore")
ORDER_COLUMNS = (
    "price", "cost", "salvage", "on_hand", "lead_time", "periods", "service_level", "pack",
)  # fmt: skip
COLUMNS = (*MODEL_COLUMNS, *ORDER_COLUMNS, "launch")

_SYNONYMS = {
    "kind": "like", "market": "market_size", "unit price": "price", "selling price": "price",
    "unit cost": "cost", "salvage value": "salvage", "stock": "on_hand", "in stock": "on_hand",
    "stock on hand": "on_hand", "inventory": "on_hand", "pack size": "pack", "case pack": "pack",
    "launch date": "launch", "successor date": "successor",
}  # fmt: skip
_HEADERS = {name.replace("_", ""): name for name in COLUMNS} | {
    words.replace(" ", ""): name for words, name in _SYNONYMS.items()
}
_NAMING = ("series", "product", "name", "item", "sku", "model")
_ROWS_ABOVE_HEADER = 20

type Product = dict[str, Any]


def read_products(
    given: Any, names: Collection[str], by: object = None
) -> tuple[dict[str, Product], dict[str, str]]:
    """Return each product's filled cells, and its place in the table for messages.

    A product must be one of the series' `names`, unless it has a `launch`.
    """
    source = source_name(given) if is_file(given) else "the products"
    try:
        grid, top, columns = _table_in(_as_table(given))
        rows = np.arange(top + 1, grid.shape[0])
        key = _name_column(grid, top, columns, names, by)
        cells = _cells(grid, rows, columns)
        found, places = dict[str, Product](), dict[str, str]()
        by_plain = {plain(name): name for name in names}
        for at, row in enumerate(rows.tolist()):
            text, place = typed_text(grid.text(row, key)), f"row {row + grid.first_row}"
            own = {name: values[at] for name, values in cells.items() if values[at] is not None}
            name = text if text in names else by_plain.get(plain(text), text)
            if not own or (only_total(text) and name not in names):
                continue
            if name not in names and not (name and "launch" in own):
                raise _no_such_series(text, place, names)
            if name in found:
                raise Refusal(f"{quoted(name)} is there again in {place}. Keep one row for each.")
            found[name], places[name] = own, f"{source}, {place} ({quoted(name)})"
    except Refusal as refusal:
        raise refusal.about(source) from refusal.__cause__
    return found, places


def _as_table(given: Any) -> Any:
    if isinstance(given, Mapping) and all(isinstance(own, Mapping) for own in given.values()):
        return pd.DataFrame([{"series": name, **own} for name, own in given.items()], dtype=object)
    if isinstance(given, pd.DataFrame):
        return given.reset_index(drop=_is_counter(given.index))
    if isinstance(given, Mapping | list):
        return pd.DataFrame(given)
    if not is_file(given):
        raise Refusal("give a file, a DataFrame, or a dict from each name to its own values.")
    return given


def _is_counter(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind == "i"


def _table_in(data: Any) -> tuple[Grid, int, dict[str, int]]:
    """Find the sheet and the row with the most of our headers, and each one's column."""
    found = []
    for grid in open_grids(data, None, [], Dialect(words=True)):
        for row in range(min(grid.shape[0], _ROWS_ABOVE_HEADER)):
            headers = [_key(grid.text(row, column)) for column in range(min(grid.shape[1], 200))]
            found.append((sum(header in _HEADERS for header in headers), grid, row, headers))
    if not any(count for count, *_ in found):
        raise Refusal(f"it has none of the columns {', '.join(COLUMNS)}. Add a row of headers.")
    _, grid, row, headers = max(found, key=lambda each: each[0])
    columns: dict[str, int] = {}
    lacking = [key for key, name in _HEADERS.items() if name not in map(_HEADERS.get, headers)]
    for column, header in enumerate(headers):
        text = quoted(grid.text(row, column))
        if (name := _HEADERS.get(header)) in columns:
            raise Refusal(f"two columns give the {name}; the second is {text}. Keep one.")
        if name:
            columns[name] = column
        elif close := difflib.get_close_matches(header, lacking, 1, cutoff=0.85):
            raise Refusal(f"is the column {text} meant to be {_HEADERS[close[0]]}? Rename it.")
    return grid, row, columns


def _key(header: str) -> str:
    """Reduce "Lead time (months)" to "leadtime"."""
    return re.sub(r"\(.*\)|\[.*\]|\W", "", header_words(header))


def _name_column(
    grid: Grid, top: int, columns: Mapping[str, int], names: Collection[str], by: object
) -> int:
    known, rows = {plain(name) for name in names}, np.arange(top + 1, grid.shape[0])

    def merit(column: int) -> tuple[int, bool, int]:
        cells = (plain(as_typed(text)) for text in grid.take(rows, column).to_pylist())
        header = plain(grid.text(top, column))
        return len(known.intersection(cells)), header in (plain(str(by)), *_NAMING), -column

    others = [column for column in range(min(grid.shape[1], 200)) if column not in columns.values()]
    if not others:
        raise Refusal("no column names the products. Add one, with the names of the sales file.")
    return max(others, key=merit)


def _cells(grid: Grid, rows: np.ndarray, columns: Mapping[str, int]) -> dict[str, list[Any]]:
    """Read each column: numbers with one decimal mark, other cells as text, and blanks as None."""
    texts = {name: grid.take(rows, column).to_pylist() for name, column in columns.items()}
    likely = evident_decimal([x for own in texts.values() for x in own if is_number(x)][:2000])
    found: dict[str, list[Any]] = {}
    for name, own in texts.items():
        own = ["" if is_missing(text) or is_dash(text) else text for text in own]
        if name not in (*ORDER_COLUMNS, "market_size"):
            found[name] = [as_typed(text).removesuffix("T00:00:00") or None for text in own]
            continue
        figures = read_figures(pa.array(own, TEXT), None, likely, grid.delimiter).values.tolist()
        found[name] = []
        for row, text, figure in zip(rows.tolist(), own, figures, strict=True):
            value = typed_number(text) if np.isnan(figure) else figure
            if text and value is None and name != "market_size":  # which may be a range
                raise Refusal(
                    f"{grid.place(row, columns[name])} ({name}) holds {quoted(text)}, which is no "
                    "number. Correct it, or leave it blank."
                )
            found[name].append(text or None if value is None else _tidied(name, value))
    return found


def _tidied(name: str, value: float) -> float:
    if name == "service_level":
        return typed_service_level(value)
    return int(value) if name in ("lead_time", "periods") and value.is_integer() else value


def _no_such_series(text: str, place: str, names: Collection[str]) -> BassfitError:
    if not text:
        return Refusal(f"{place} names no product. Fill in its name.")
    close = difflib.get_close_matches(text, list(names), 1, cutoff=0)
    return Refusal(
        f"{place} is about {quoted(text)}, but no series has that name. Is it "
        f"{listed(list(map(quoted, close)))}? If it has no sales yet, give it a launch date."
    )
