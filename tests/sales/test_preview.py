"""A preview names the columns as the reader does, and offers what it can of a refused file."""

import pandas as pd
import pytest

import bassfit
from bassfit.sales.options import Options
from bassfit.sales.preview import preview_of


@pytest.fixture
def preview(save):
    return lambda content, **options: preview_of(save(content), Options(**options), 50)


def test_each_key_reads_the_column_that_was_shown(save):
    path = save("month,units,units,,2 / 2024-01,3,10,7,50 / 2024-02,5,30,2,70 / 2024-03,9,80,4,60")
    found = preview_of(path, Options(), 50)
    assert [column.name for column in found.dates] == ["month"]
    assert found.sales is None
    assert [column.is_figures for column in found.columns] == [False, *[True] * 3]
    for column in found.columns[1:]:
        values = bassfit.read_sales(path, sales=column.key).values
        assert values.tolist() == list(map(float, column.cells)), column


def test_it_finds_the_column_that_tells_the_series_apart(preview):
    rows = [f"{2020 + k},EU,{sku},{sku + 3 * k * k}" for sku in (4711, 4790) for k in range(4)]
    assert preview(" / ".join(["year,zone,sku,sales", *rows])).series.key == "sku"
    assert preview(" / ".join(["year,zone,sku,sales", *rows[:4]])).series is None
    assert preview(" / ".join(["year,zone,sku,sales", *rows, rows[0]])).series is None
    one_slip = (f"{2000 + max(k, 1)},{k % 2},{k * k}" for k in range(12))
    assert preview(" / ".join(["year,campaign,sales", *one_slip])).series is None


def test_periods_that_run_across_give_rows(preview):
    found = preview("product,2021,2022,2023 / Alder,1,4,9 / Birch,2,3,7")
    assert found.word == "row"
    assert {column.name: column.cells for column in found.columns}["Birch"] == ["2", "3", "7"]


def test_several_sheets_are_offered(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for sheet in ("East", "West"):
            frame = pd.DataFrame({"year": [2021, 2022, 2023], f"{sheet} sales": [1.5, 4, 9]})
            frame.to_excel(book, sheet_name=sheet, index=False)
    assert preview_of(path, Options(), 50).sheets == ["East", "West"]
    found = preview_of(path, Options(sheet="West"), 50)
    assert (found.sheets, found.sales.name) == (["East", "West"], "West sales")
    assert found.sales.cells == ["1.5", "4", "9"]


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0", b"PK\x03\x04 cut short"])
def test_what_is_no_table_offers_nothing(preview, content):
    assert preview(content).columns == []
