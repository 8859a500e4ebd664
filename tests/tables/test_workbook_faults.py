"""Errors, uncalculated formulas and the 1904 calendar. LibreOffice saved the simulated files."""

import io
import re
import zipfile
from pathlib import Path

import networkx as nx
import pytest
import xlsxwriter

import bassfit
from bassfit import BassfitError, read_sales
from bassfit.adoptions.record import read_record

FOLDER = Path(__file__).parent / "workbooks"
each_format = pytest.mark.parametrize("name", ["from_1904.xls", "from_1904.ods", "from_1904.xlsx"])


@each_format
@pytest.mark.parametrize(
    ("sheet", "figures"),
    [
        ("formulas", "5 9 7"),
        ("unformatted", "5 9 7"),
        ("not available", "5 _ 7"),
        ("blank formula", "5 9"),
    ],
)
def test_read(shown, name, sheet, figures):
    assert shown(read_sales(FOLDER / name, sheet=sheet)) == f"month 2024-01: {figures}"


@each_format
@pytest.mark.parametrize(
    ("sheet", "message"), [("error", "row 5, .*#DIV/0!"), ("last error", "row 6, .*#VALUE!")]
)
def test_an_error_is_named(name, sheet, message):
    with pytest.raises(BassfitError, match=message):
        read_sales(FOLDER / name, sheet=sheet)


def written(rows, **options):
    with xlsxwriter.Workbook(stream := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return stream.getvalue()


def edited(content, part, pattern, replacement):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name)
            new.writestr(name, re.sub(pattern, replacement, xml) if part in name else xml)
    return stream.getvalue()


YEARS = [["Year", "Units"], [2021, 5], [2022, 9]]


@pytest.mark.parametrize("result", [b"<v>0</v>", b"", b"<v/>"])
@pytest.mark.parametrize(
    "rows",
    [
        [*YEARS, [2023, "=B3+1"]],
        [*YEARS, ["=A3+1", "=B3+1"]],
        [["Year", "Units", "Stores"], [2021, "=2+3", 4], [2022, "=4+5", 8], [2023, "=3+4", 5]],
        [["Units"], [5], [9], ["=A3+1"]],
        [["Year", 2021, 2022, 2023], ["Units", 5, 9, "=C2+1"]],
    ],
)
def test_formulas_that_were_never_calculated(read, rows, result):
    with pytest.raises(BassfitError, match=r"row \d, column \d.* never calculated"):
        read(edited(written(rows), "sheet1", rb"<v>0</v>", result))


def test_an_uncalculated_total_does_no_harm(read, shown):
    assert shown(read(written([*YEARS, ["Total", "=SUM(B2:B3)"]]))) == "year 2021: 5 9"


def test_an_error_however_its_cell_is_spelt(read):
    content = written([*YEARS, [2023, 777], [2024, 3]])
    cell = b'<c t="e" r="B4"><f t="shared" si="0"/><v>#REF!</v></c>'
    with pytest.raises(BassfitError, match=r"row 4, .*#REF!"):
        read(edited(content, "sheet1", rb'<c r="B4">.*?</c>', cell))


def test_an_uncalculated_formula_in_opendocument(read):
    cell = rb'(<table:table-cell[^>]* table:formula="of:=\[.B4\]\+4").*?</table:table-cell>'
    content = edited((FOLDER / "from_1904.ods").read_bytes(), "content", cell, rb"\1/>")
    with pytest.raises(BassfitError, match=r"row 5, .*never calculated"):
        read(content, sheet="formulas")


def test_edge_lists_and_adoption_times_in_workbooks(save):
    links = save(written([["from", "to"], [1, 2], [2, 3]]), "links.xlsx")
    assert bassfit.as_network(links).nodes == ["1", "2", "3"]
    times = save(written([["id", "date"], [0, 43830], [1, 43861]], date_1904=True), "times.xlsx")
    assert read_record(nx.path_graph(2), times).clock.label(0) == "2024-01"


def with_an_odd_sheet(place, value, number_format):
    book = xlsxwriter.Workbook(content := io.BytesIO())
    sales, notes = book.add_worksheet("Sales"), book.add_worksheet("Notes")
    for at, row in enumerate([("year", "sales"), (2020, 5), (2021, 8), (2022, 13)]):
        sales.write_row(at, 0, row)
    notes.write(0, 0, "remarks")
    notes.write(*place, value, book.add_format({"num_format": number_format}))
    book.close()
    return content.getvalue()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (((1_000_000, 16_000), 1, "0"), "reaches over more than"),
        (((1, 1), 1e12, "[h]:mm"), "far too large"),
        (((1, 1), -1e15, "yyyy-mm-dd"), "far too large"),
    ],
)
def test_a_sheet_that_cannot_be_read_spoils_no_other(save, cell, cause):
    path = save(with_an_odd_sheet(*cell), "sales.xlsx")
    assert not read_sales(path, sheet="Sales", cumulative=False).notes
    sales = read_sales(path)
    assert list(sales.values) == [5, 8, 13] and cause in sales.notes[0]
    with pytest.raises(BassfitError, match=f'sales.xlsx: sheet "Notes": .*{cause}'):
        read_sales(path, sheet="Notes")
