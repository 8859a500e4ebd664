"""Excel and OpenDocument workbooks to grids."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from xml.etree.ElementTree import ParseError, fromstring

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from bassfit.errors import Refusal
from bassfit.matching import plain
from bassfit.tables import limits
from bassfit.tables.cell_faults import Faults, column_number, ods_faults, xls_faults, xlsx_faults
from bassfit.tables.grid import Grid, NotATable, as_text, check_cells, grid_of
from bassfit.wording import listed, quoted


def read_workbook(content: bytes, sheet: str | int | None, notes: list[str]) -> list[Grid]:
    """Read the chosen sheet, or every sheet. One that cannot be read is noted if another can."""
    try:
        zipped = content.startswith(b"PK")
        faults, reaches, from_1904 = _inspect(content) if zipped else ({}, {}, False)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if not zipped:
            faults, from_1904 = xls_faults(content)
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            sheets = [sheets[_find([entry.name for entry in sheets], sheet)]]
        grids, unread = [], []
        for entry in sheets:
            try:
                check_cells(reaches.get(entry.name, 0))  # before the parser makes room for them
                grid = _grid_of(book.get_sheet_by_name(entry.name), faults.get(entry.name, {}))
            except Refusal as refusal:
                unread.append(f"sheet {quoted(entry.name)}: {refusal}")
                continue
            hidden = entry.visible != SheetVisibleEnum.Visible
            grids.append(replace(grid, sheet=entry.name, hidden=hidden, from_1904=from_1904))
        if unread and not any(grid.shape[0] for grid in grids):
            raise Refusal(unread[0])
        notes += [f"Did not read the {cause}" for cause in unread]
        return grids
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        ParseError,
    ) as error:
        raise NotATable(
            "this is not a workbook that can be opened. It may be damaged, locked with a password "
            "or an archive of other files. Save it again as .xlsx or CSV."
        ) from error


def _grid_of(cells: CalamineSheet, faults: Faults) -> Grid:
    height, width = (max(ends) + 1 for ends in zip(cells.end or (0, 0), *faults, strict=True))
    check_cells(height * width)
    try:
        typed = cells.to_python(skip_empty_area=False)
    except BaseException as error:
        # The parser's panic is no Exception, and its class cannot be imported.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise Refusal(
            "a cell is formatted as a date or a time, but its number is far too large for one. It "
            "shows as #####. Format it as a number, or clear it."
        ) from error
    typed += [[] for _ in range(height - len(typed))]
    for (row, column), text in faults.items():
        typed[row] += [""] * (width - len(typed[row]))
        typed[row][column] = text
    return grid_of([*map(as_text, row)] for row in typed)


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


def _inspect(content: bytes) -> tuple[dict[str, Faults], dict[str, int], bool]:
    """Return each sheet's faults and reach, and whether the workbook counts days from 1904."""
    faults, reaches = {}, {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise Refusal(
                f"the workbook unpacks to more than {limits.UNPACKED_BYTES // 10**6:,} MB, which "
                "is the limit. Save the sheet with the sales as CSV."
            )
        if "content.xml" in archive.namelist():
            xml = _part(archive, "content.xml")
            return ods_faults(xml), {}, bool(re.search(rb'null-date [^>]*"1904-', xml))
        paths = _sheet_paths(archive)
        settings = _part(archive, "xl/workbook.xml") if paths else b""
        for name, path in paths.items():
            xml = _part(archive, path)
            reaches[name] = _reach_of(xml)
            faults[name] = xlsx_faults(xml, stale=_is_set(b"fullCalcOnLoad", settings))
    return faults, reaches, _is_set(b"date1904", settings)


def _is_set(name: bytes, settings: bytes) -> bool:
    return bool(re.search(name + rb"=.(1|true)", settings))


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    with archive.open(path) as stream:
        return stream.read(archive.getinfo(path).file_size)


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    names, index = set(archive.namelist()), ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not names.issuperset(index):
        return {}
    book, links = (fromstring(_part(archive, path)) for path in index)
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
    paths = {
        sheet.get("name", ""): f"xl/{targets.get(link)}"
        for sheet in book.iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    return {name: path for name, path in paths.items() if path in names}


def _reach_of(xml: bytes) -> int:
    """Count the cells of the rectangle that holds all of a sheet, out to any stray far cell."""
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml)) or {b"Z"}
    last = xml.rfind(b'<c r="', 0, max(xml.rfind(b"</c>"), 0))
    row = re.match(rb'<c r="[A-Z]+(\d{1,9})', xml[last : last + 30])
    return max(map(column_number, far)) * int(row[1]) if row else 0
