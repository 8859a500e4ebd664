"""Excel and OpenDocument workbooks to grids."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from xml.etree.ElementTree import ParseError, fromstring

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bassfit.errors import Refusal
from bassfit.matching import plain
from bassfit.tables import limits
from bassfit.tables.grid import Grid, NotATable, as_text, check_cells, grid_of
from bassfit.wording import listed, quoted

# A cell that shows an error such as #DIV/0!, or a formula that was never calculated.
_FAULT = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)</v>'
    rb'|(?: s="\d+")?><f>([^<]+)</f>(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(content: bytes, sheet: str | int | None) -> list[Grid]:
    """The chosen sheet, or every sheet."""
    try:
        faults = _inspect(content) if content.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            sheets = [sheets[_find([entry.name for entry in sheets], sheet)]]
        grids = []
        for entry in sheets:
            cells = book.get_sheet_by_name(entry.name)
            last_row, last_column = cells.end or (0, 0)
            check_cells((last_row + 1) * (last_column + 1))
            typed = cells.to_python(skip_empty_area=False)
            for (row, column), text in faults.get(entry.name, {}).items():
                if row < len(typed) and column < len(typed[row]):
                    typed[row][column] = text
            rows = ([*map(as_text, row)] for row in typed)
            hidden = entry.visible != SheetVisibleEnum.Visible
            grids.append(replace(grid_of(rows), sheet=entry.name, hidden=hidden))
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


def _inspect(content: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """Check the sizes, and find each sheet's faulty cells, which the parser shows as blank."""
    faults = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise Refusal(
                f"the workbook unpacks to more than {limits.UNPACKED_BYTES // 10**6:,} MB, which "
                "is the limit. Save the sheet with the sales as CSV."
            )
        for name, path in _sheet_paths(archive).items():
            xml = _part(archive, path)
            _check_reach(xml)
            found = _FAULT.findall(xml) if b't="e"' in xml or b"<f>" in xml else []
            faults[name] = {
                (int(row) - 1, _number(column) - 1): (error or b"=" + formula).decode()
                for column, row, error, formula in found
            }
    return faults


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


def _check_reach(xml: bytes) -> None:
    """Refuse before the parser allocates the whole rectangle out to a stray far cell."""
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml)) or {b"Z"}
    last = xml.rfind(b'<c r="', 0, max(xml.rfind(b"</c>"), 0))
    if row := re.match(rb'<c r="[A-Z]+(\d{1,9})', xml[last : last + 30]):
        check_cells(max(map(_number, far)) * int(row[1]))


def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
