"""The workbook, as a second library reads it."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import bassfit
from bassfit.briefings.forecast import forecast_report
from bassfit.briefings.sheets import date_columns
from bassfit.output_folder import write_results
from bassfit.results.render.sheets import Book, Sheet, rounded
from bassfit.results.render.workbook import workbook_bytes
from bassfit.results.table import WHOLE, Column

RANGE = ["Forecast", "Low (10%)", "High (90%)"]


@pytest.fixture(scope="module")
def forecast(ipod):
    return ipod.forecast(10)


@pytest.fixture(scope="module")
def content(ipod, forecast):
    return workbook_bytes(forecast_report(ipod, forecast, [ipod.what_if(q=0.5, horizon=3)] * 2))


@pytest.fixture(scope="module")
def book(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def test_the_history_and_forecast_share_a_sheet_with_real_dates(ipod, forecast, content):
    table = pd.read_excel(io.BytesIO(content), "Forecast", engine="calamine")
    assert list(table["Starts on"]) == list(pd.date_range("2001-10-01", periods=30, freq="QS"))
    np.testing.assert_array_equal(table["Sold"], [*ipod.sales.values, *[np.nan] * 10])
    assert table[RANGE][:20].isna().all(axis=None)
    truth = np.percentile(forecast.draws, (50, 10, 90), axis=0).T
    running = ipod.sales.total + np.median(forecast.draws.cumsum(axis=1), axis=0)
    truth[:, 0] = np.diff(running, prepend=ipod.sales.total)
    truth[:, 1:] = [[float(f"{end:.3g}") for end in ends] for ends in truth[:, 1:]]  # as in text
    np.testing.assert_allclose(table[RANGE][20:], truth, rtol=1e-9)
    assert (table[RANGE[1:]][20:] % 100 == 0).all(axis=None)
    np.testing.assert_allclose(
        table["Running total"], [*ipod.sales.values.cumsum(), *running], 5e-4
    )


def test_totals_come_from_the_draws(ipod, forecast, book):
    rows = {row[0]: row[1:] for row in book["Totals"].values}
    sold = ipod.sales.values
    assert rows["2005"] == (sold[13:17].sum(), None, None, None)
    assert rows["2006"][0] == sold[17:].sum()
    for name, totals in (
        ("Next 10 quarters", forecast.draws.sum(axis=1)),
        ("2006", sold[17:].sum() + forecast.draws[:, 0]),
        ("2008", forecast.draws[:, 5:9].sum(axis=1)),
        ("2009Q1", forecast.draws[:, 9]),
    ):
        assert rows[name][2:] == pytest.approx(np.percentile(totals, (10, 90)), rel=0.01)
    whole = np.median(forecast.draws.sum(axis=1))
    assert rows["Next 10 quarters"][1] == pytest.approx(whole)
    years = sum(rows[name][1] for name in ("2006", "2007", "2008", "2009Q1"))
    assert years == pytest.approx(sold[17:].sum() + whole)
    assert rows["2008"][1] == pytest.approx(sum(rows[f"2008Q{at}"][1] for at in range(1, 5)))
    assert "2009" not in rows


def test_the_chart_is_drawn_from_the_cells(book):
    (chart,) = book["Summary"]._charts
    assert [
        (book["Forecast"][x.tx.strRef.f[9:].replace("$", "")].value, x.val.numRef.f)
        for x in chart.series
    ] == [
        (name, f"Forecast!${column}$2:${column}$31")
        for name, column in zip(["Sold", *RANGE], "CDEF", strict=True)
    ]


def test_other_results_get_sheets_with_numbers(ipod, book):
    assert book.sheetnames == [
        "Summary",
        "Forecast",
        "Totals",
        "What if",
        "What if 4",
        "Assumptions",
    ]
    last = next(row for row in book["What if"].rows if row[0].value == "2007Q2")
    assert last[2].value < 0
    assert last[2].value == pytest.approx(ipod.what_if(q=0.5, horizon=3).to_frame()["extra_50"][2])
    assert last[2].number_format == "#,##0"  # LibreOffice drops the sign under a condition


def test_text_stays_text_however_it_is_written():
    texts = [
        "=1+1",
        "{=A1}",
        "+1",
        "007",
        "https://example.org",
        "<r>&</r>",
        " <b>日本語\x07_x0041_",
    ]
    short, long = (Sheet(book, name, [20, 20]) for book in [Book()] for name in ("short", "long"))
    short.say(texts)
    short.table([Column(texts[0], texts)])
    batches = ([Column("a", texts), Column("b", [x] * 7, WHOLE)] for x in (1e-7, np.inf))
    long.long_table(next(batches), batches, 14)
    content = short.book.content()
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for cell in sheet["A"]]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    assert openpyxl.load_workbook(io.BytesIO(content), read_only=True)["long"].max_row == 15
    read = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name
    assert [row[0] for row in read("short").to_python()] == [*texts, texts[0], *texts]
    assert read("long").to_python()[1:] == [[text, x] for x in (1e-7, "") for text in texts]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(1e-6, 1e15))
def test_rounding_keeps_three_or_four_figures(value):
    assert rounded([value])[0] == pytest.approx(
        float(f"{value:.{3 if value >= 1000 else 2}e}"), 1e-2
    )
    assert len(f"{rounded([value])[0]:.12e}".partition("e")[0].rstrip("0")) <= 5


def test_a_date_that_spreadsheets_lack_keeps_its_label():
    sheet = Sheet(book := Book(), "Dates", [20, 20])
    sheet.rows(date_columns(pd.period_range("1899", periods=3, freq="Y")))
    rows = list(openpyxl.load_workbook(io.BytesIO(book.content()))["Dates"].values)
    assert rows == [("1899", None), ("1900", None), ("1901", datetime.datetime(1901, 1, 1))]


def test_before_launch_there_is_no_history(tmp_path):
    fit = bassfit.prelaunch(5000, frequency="week")
    bassfit.write_report(tmp_path / "first.xlsx", fit, horizon=1)
    table = pd.read_excel(tmp_path / "first.xlsx", "Forecast", engine="calamine")
    assert list(table["Period"]) == [1]
    assert table["Sold"].isna().all()


def test_a_workbook_that_the_user_has_saved_is_kept(content, book, tmp_path):
    files = {"forecast.xlsx": content}
    assert write_results(tmp_path, files) + write_results(tmp_path, files) == []
    book.save(tmp_path / "forecast.xlsx")
    assert "forecast.xlsx went to" in write_results(tmp_path, files)[0]
    assert zipfile.is_zipfile(tmp_path / "earlier-1" / "forecast.xlsx")
