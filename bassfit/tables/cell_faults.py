"""A workbook's errors and formulas that were never calculated. Its parser shows them as blanks."""

import io
import re
from xml.etree.ElementTree import Element, iterparse

from bassfit.tables import limits
from bassfit.tables.grid import UNCALCULATED

type Faults = dict[tuple[int, int], str]  # the text to show, by row and column from 0

_SUSPECT = re.compile(rb"""t=["']e["']|f>\s*</|f [^>]*/>\s*</|v ?/>|v></(\w+:)?v>""")


def xlsx_faults(xml: bytes, stale: bool) -> Faults:
    """One sheet's faults. A `stale` workbook asks to be calculated when it is opened."""
    if not _SUSPECT.search(xml) and not (stale and re.search(rb"<(\w+:)?f[ >]", xml)):
        return {}
    faults: Faults = {}
    zeros: Faults = {}
    row, calculated = 0, False
    for _, line in iterparse(io.BytesIO(xml)):
        if _name(line) != "row":
            continue
        row, column = int(line.get("r", row + 1)), 0
        for cell in line:
            letters = cell.get("r", "").rstrip("0123456789").encode()
            column = column_number(letters) or column + 1
            parts = {_name(part): part.text or "" for part in cell}
            value, place = parts.get("v", ""), (row - 1, column - 1)
            if cell.get("t") == "e":
                faults[place] = value
            elif "f" in parts and not value and (cell.get("t") != "str" or "v" not in parts):
                faults[place] = f"={parts['f']}{UNCALCULATED}"
            elif "f" in parts and value == "0":
                zeros[place] = f"={parts['f']}{UNCALCULATED}"
            else:
                calculated |= "f" in parts
        line.clear()
    # XlsxWriter stores 0 as the result of every formula.
    return faults | zeros if stale and not calculated else faults


def ods_faults(xml: bytes) -> dict[str, Faults]:
    """Each sheet's faults."""
    sheets: dict[str, Faults] = {}
    faults: Faults = {}
    row = 0
    for _, part in iterparse(io.BytesIO(xml)) if b":formula=" in xml else ():
        if _name(part) == "table":
            sheets[_attributes(part).get("name", "")], faults, row = faults, {}, 0
        elif _name(part) == "table-row":
            rows, column = int(_attributes(part).get("number-rows-repeated", 1)), 0
            for cell in part:
                own, shown = _attributes(cell), "".join(cell.itertext()).strip()
                columns = int(own.get("number-columns-repeated", 1))
                if "formula" in own and not len(cell) and "value-type" not in own:
                    shown = "=" + own["formula"].partition("=")[2] + UNCALCULATED
                elif "formula" not in own or not re.match(r"#[A-Z]|Err:", shown):
                    shown = ""
                for at in range(min(rows * columns, limits.PERIODS) if shown else 0):
                    faults[row + at // columns, column + at % columns] = shown
                column += columns
            row += rows
            part.clear()
    return sheets


def xls_faults(content: bytes) -> tuple[dict[str, Faults], bool]:
    """Each sheet's errors, and whether the workbook counts days from 1904."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # it meets damage with errors of every kind
        raise RuntimeError from error
    with book:
        return {
            sheet.name: {
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#NUM!")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            for sheet in book.sheets()
        }, bool(book.datemode)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
