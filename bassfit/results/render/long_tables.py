"""The rows of a long table, streamed into a workbook that is otherwise finished.

XlsxWriter does everything else, but is several times as slow for each cell. It leaves a sample row
under the headings, from which the rows here take their styles.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from math import isfinite
from typing import Any, NamedTuple

_LONGEST_TEXT = 32_767
# What XML cannot hold is written _x001F_, and so is the _ of anything that only looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Rows(NamedTuple):
    length: int
    batches: Iterable[Sequence[Sequence[Any]]]  # each is some rows, as a list of columns


def with_rows(workbook: bytes, tables: Mapping[int, Rows]) -> bytes:
    """Fill in the long tables' rows.

    `tables` are by the number of their sheet, from 1. Each follows a single row of headings.
    """
    parts = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(content, "w") as new:
        for entry in old.infolist():
            xml = old.read(entry)
            with new.open(entry, "w") as part:
                if entry.filename in parts:
                    part.writelines(map(str.encode, _filled(xml.decode(), parts[entry.filename])))
                else:
                    part.write(xml)
    return content.getvalue()


def _filled(xml: str, table: Rows) -> Iterator[str]:
    start, end = xml.rindex("<row "), xml.rindex("</sheetData>")
    sample = re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', xml[start:end])
    yield re.sub(r'(<dimension ref="A1:[A-Z]+)2', rf"\g<1>{table.length + 1}", xml[:start])
    first = 2
    for columns in table.batches:
        rows = list(map(str, range(first, first + len(columns[0]))))
        cells = [_cells(own, rows, *look) for own, look in zip(columns, sample, strict=True)]
        lines = zip(rows, map("".join, zip(*cells, strict=True)), strict=True)
        yield "".join([f'<row r="{row}">{line}</row>' for row, line in lines])
        first += len(rows)
    yield xml[end:]


def _cells(values: Sequence[Any], rows: list[str], letter: str, style: str) -> list[str]:
    ends = {value: _end_of_cell(value, style) for value in set(values)}
    return [
        f'<c r="{letter}{row}{end}' if (end := ends[value]) else ""
        for row, value in zip(rows, values, strict=True)
    ]


def _end_of_cell(value: Any, style: str) -> str:
    if not isinstance(value, str):
        return "" if value is None or not isfinite(value) else f'" s="{style}"><v>{value}</v></c>'
    text = _UNWRITABLE.sub(lambda x: f"_x{ord(x[0]):04X}_", escape(value[:_LONGEST_TEXT], False))
    return text and f'" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
