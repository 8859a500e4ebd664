"""`archive.csv`: every forecast that runs into one folder have made."""

import csv
import io
from collections.abc import Collection, Iterator
from itertools import batched
from pathlib import Path

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError, unreadable
from bassfit.files import typed_text
from bassfit.results.briefing import csv_pieces
from bassfit.results.quantiles import LEVELS

FORMAT = 1
ONLY = ""  # the name of the series, where there is only one
FORECAST, BACKTEST = "forecast", "backtest"
ESTIMATES = (*(f"sales_{level:02}" for level in LEVELS), "sales_point")

_LABELS = ("origin", "series", "period", "kind")
_NEEDED = ("origin", "period", "sales_10", "sales_50", "sales_90")
_REMEDY = "Restore it from a copy, or move it away to start a new archive."


def is_archive(path: Path) -> bool:
    """Whether the file has an archive's header, as bassfit or a spreadsheet saved it."""
    return path.is_file() and {"origin", "period", "format"} <= set(_header(path)[0])


def read_table(path: Path, needed: Collection[str] = _NEEDED) -> pd.DataFrame:
    """Read those columns of an archive's file that tracking uses. A `series` column is added."""
    header, delimiter = _header(path)
    numbers = [x for x in header if x in (*ESTIMATES, "last_sales", "sales", "format")]
    texts = [name for name in header if name in _LABELS]
    try:
        table = pd.read_csv(
            path,
            sep=delimiter,
            decimal="," if delimiter == ";" else ".",
            usecols=[*texts, *numbers],
            dtype=dict.fromkeys(texts, "category") | dict.fromkeys(numbers, float),
            keep_default_na=False,
            na_values=dict.fromkeys(numbers, ("",)),
            encoding_errors="replace",
        )
    except ValueError as error:
        raise BassfitError(f"{path}: it is damaged ({error}). {_REMEDY}") from error
    if "format" in table and (version := table["format"].max()) > FORMAT:
        raise BassfitError(
            f"{path}: it has format {version:g}, and this bassfit reads up to format {FORMAT}. "
            "Upgrade bassfit."
        )
    if lacking := [name for name in needed if name not in table]:
        raise BassfitError(f'{path}: it has no column "{lacking[0]}". {_REMEDY}')
    if "format" in table and (cut := table["format"].isna()).any():
        raise BassfitError(f"{path}: row {int(np.argmax(cut)) + 2} is cut short. {_REMEDY}")
    if "series" not in table:
        return table.assign(series=pd.Categorical([ONLY] * len(table)))
    return table.assign(series=table["series"].map(typed_text).astype("category"))


def archive_rows(
    frame: pd.DataFrame, origins: object, last_sales: object, kind: str
) -> pd.DataFrame:
    """Add the archive's own columns to a forecast's table."""
    rows = frame.assign(last_sales=last_sales, kind=kind, format=FORMAT)
    rows.insert(0, "origin", origins)
    return rows


def archive_pieces(old: Path | None, kept: np.ndarray, new: pd.DataFrame) -> Iterator[bytes]:
    """Write the `kept` rows of the `old` file just as they stand, and then the `new`."""
    columns = list(new.columns)
    yield (",".join(columns) + "\n").encode()
    for batch in batched(_old_rows(old, kept, columns), 5000) if old else ():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(batch)
        yield text.getvalue().encode()
    yield from csv_pieces(new, header=False)


def _old_rows(path: Path, kept: np.ndarray, columns: list[str]) -> Iterator[list[str]]:
    header, delimiter = _header(path)
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = filter(None, csv.reader(file, delimiter=delimiter))
        next(rows)
        for row, is_kept in zip(rows, kept.tolist(), strict=True):
            if is_kept and (header, delimiter) == (columns, ","):
                yield row
            elif is_kept:  # a spreadsheet has saved it
                cells = dict(zip(header, row, strict=False))
                own = ((name, cells.get(name, "")) for name in columns)
                yield [text if name in _LABELS else text.replace(",", ".") for name, text in own]


def _header(path: Path) -> tuple[list[str], str]:
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            line = file.readline(10_000).strip()
    except OSError as error:
        raise unreadable(path, error) from error
    delimiter = ";" if line.count(";") > line.count(",") else ","
    return [name.strip('"') for name in line.split(delimiter)], delimiter
