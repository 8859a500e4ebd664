"""Excel and OpenDocument workbooks to grids."""

import io
import re
import zipfile
import zlib
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bassfit.sales import limits
from bassfit.sales.grid import Grid, as_text, check_cells, grid_of
from bassfit.sales.phrases import Refusal, listed, quoted
from bassfit.sales.vocabulary import plain


def read_workbook(content: bytes, sheet: str | int | None) -> list[Grid]:
    """The chosen sheet, or every sheet."""
    try:
        if content.startswith(b"PK"):
            _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            sheets = [sheets[_find([entry.name for entry in sheets], sheet)]]
        grids = []
        for entry in sheets:
            cells = book.get_sheet_by_name(entry.name)
            last_row, last_column = cells.end or (0, 0)
            check_cells((last_row + 1) * (last_column + 1))
            rows = ([*map(as_text, row)] for row in cells.to_python(skip_empty_area=False))
            hidden = entry.visible != SheetVisibleEnum.Visible
            grids.append(replace(grid_of(rows), sheet=entry.name, hidden=hidden))
        return grids
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise Refusal(
            "this is not a workbook that can be opened. It may be damaged, locked with a password "
            "or an archive of other files. Save it again as .xlsx or CSV."
        ) from error


def _find(names: list[str], sheet: str | int) -> int:
    wanted = str(sheet)
    if isinstance(sheet, str):
        for spelling in (str, plain):
            if spelling(wanted) in (spelt := [spelling(name) for name in names]):
                return spelt.index(spelling(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if wanted in names:
        return names.index(wanted)
    raise Refusal(
        f"there is no sheet {quoted(sheet)}. Give --sheet a number from 1, or one of "
        f"{listed([quoted(name) for name in names], 20)}."
    )


def _check_size(content: bytes) -> None:
    """Refuse before the parser allocates the whole rectangle out to a stray far cell."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise Refusal(
                f"the workbook unpacks to more than {limits.UNPACKED_BYTES // 10**6:,} MB, which "
                "is the limit. Save the sheet with the sales as CSV."
            )
        for part in archive.infolist():
            if not re.search(r"worksheets/[^/]+\.xml$", part.filename):
                continue
            with archive.open(part) as stream:
                xml = stream.read(part.file_size)
            far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml)) or {b"Z"}
            width = max(sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in far)
            last = xml.rfind(b'<c r="', 0, max(xml.rfind(b"</c>"), 0))
            if row := re.match(rb'<c r="[A-Z]+(\d{1,9})', xml[last : last + 30]):
                check_cells(width * int(row[1]))
