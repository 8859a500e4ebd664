"""DataFrames to grids."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bassfit.periods.label import FIRST_YEAR, LAST_YEAR
from bassfit.tables.grid import EXACT, TEXT, Grid, as_text, check_cells, tidied


def read_frame(frame: pd.DataFrame) -> Grid:
    """The header, then the rows. An index that means something comes first, as column 0."""
    check_cells(frame.size)
    index, depth = frame.index, frame.columns.nlevels
    levels = [index.get_level_values(n) for n in range(index.nlevels)]
    if _only_counts_rows(index, frame.shape[1]):
        levels = []
    names = [(_index_name(level), *[""] * (depth - 1)) for level in levels]
    names += [name if depth > 1 else (name,) for name in frame.columns]
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        names[len(levels) :] = [("",)] * frame.shape[1]
    chunks = []
    for name, column in zip(names, [*levels, *(cells for _, cells in frame.items())], strict=True):
        header = ["" if str(part).startswith("Unnamed: ") else _text(part) for part in name]
        chunks += [pa.array(header, TEXT), _texts(column)]
    height = len(frame) + depth
    return Grid(
        tidied(chunks),
        np.arange(height),
        np.full(height, len(names)),
        stride=height,
        first_row=1 - depth,
        first_column=1 - len(levels),
    )


def _only_counts_rows(index: pd.Index, width: int) -> bool:
    if index.dtype.kind not in "iu" or index.name is not None:
        return False
    if not len(index) or index.equals(pd.RangeIndex(len(index))):
        return True
    years = index.min() >= FIRST_YEAR and index.max() <= LAST_YEAR
    return width > 1 and not years


def _index_name(level: pd.Index) -> object:
    return "period" if level.name is None and level.dtype.kind in "iu" else level.name


def _text(value: object) -> str:
    return "" if pd.isna(value) is True else as_text(value)


def _texts(column: pd.Series | pd.Index) -> pa.Array:
    if column.dtype.kind == "M" and column.dtype.name.startswith("datetime64"):
        clock = pd.DatetimeIndex(column).tz_localize(None).floor("s").as_unit("s")
        texts = pa.array(clock).cast(TEXT)
        in_utc = str(getattr(column.dtype, "tz", "")) == "UTC"
        return pc.replace_substring_regex(texts, r"(\d)$", r"\1Z") if in_utc else texts
    if column.dtype.kind == "f":
        texts = pa.array(column.to_numpy(float, na_value=np.nan), from_pandas=True).cast(TEXT)
        return pc.replace_substring_regex(texts, r"^(-?\d+\.\d+)$", rf"\1{EXACT}")
    if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype):
        texts = pa.array(column).cast(TEXT)
        return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # cells that are lists
        codes, values = pd.factorize(column.map(str))
    return pa.array(["", *map(as_text, values)], TEXT).take(codes + 1)
