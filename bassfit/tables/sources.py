"""Opening a path, a stream or a DataFrame as grids. A file's bytes decide its kind."""

import gzip
import io
import os
import sys
import zlib
from pathlib import Path
from typing import Any

import pandas as pd

from bassfit.errors import Refusal, cause_of
from bassfit.tables import limits
from bassfit.tables.delimited import FIGURES, Dialect, read_delimited
from bassfit.tables.frames import read_frame
from bassfit.tables.grid import Grid, check_cells


def is_file(data: object) -> bool:
    if isinstance(data, pd.DataFrame | pd.Series):
        return False
    return isinstance(data, str | os.PathLike) or hasattr(data, "read")


def source_name(data: Any) -> str:
    if not isinstance(data, str | os.PathLike):
        return "the data"
    if data == "-":
        return "standard input"
    # Bytes of a name that are not in the system's encoding could not be written to any file.
    return (Path(data).name or str(data)).encode(errors="replace").decode()


def open_grids(
    data: Any, sheet: str | int | None, notes: list[str], dialect: Dialect = FIGURES
) -> list[Grid]:
    content = b"" if isinstance(data, pd.DataFrame) else _content(data)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from bassfit.tables.workbooks import read_workbook

        return read_workbook(content, sheet, notes)
    if sheet is not None:
        raise Refusal("this is not a workbook, so it has no sheets. Leave out --sheet.")
    if isinstance(data, pd.DataFrame):
        return [read_frame(data)]
    if content.startswith(b"PAR1"):
        return [read_frame(_parquet(content))]
    if not content.strip():
        raise Refusal("the file is empty.")
    return [read_delimited(content, notes, dialect)]


def _content(data: Any) -> bytes:
    try:
        if hasattr(data, "read"):
            content = _bounded(data)
        elif data == "-":
            content = _bounded(getattr(sys.stdin, "buffer", sys.stdin))
        else:
            path = Path(data).expanduser()
            check_bytes(path.stat().st_size)
            with path.open("rb") as stream:
                content = _bounded(stream)
        if content.startswith(b"\x1f\x8b"):
            return _bounded(gzip.GzipFile(fileobj=io.BytesIO(content)))
        return content
    except FileNotFoundError as error:
        raise Refusal(f"there is no such file. Check the path {data}.") from error
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise Refusal(f"cannot read it ({cause_of(error)}).") from error


def _bounded(stream: Any) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 24):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
        check_bytes(size)
    return b"".join(pieces)


def check_bytes(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise Refusal(
            f"the file holds more than {limits.FILE_BYTES // 10**6:,} MB, which is the limit. "
            "Keep only the dates and sales, or sum the rows by day first."
        )


def _parquet(content: bytes) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        check_cells(file.metadata.num_rows * file.metadata.num_columns)
        return file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise Refusal("this Parquet file is damaged or cut short. Export it again.") from error
