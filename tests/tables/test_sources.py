"""Kinds of file and of Python object, their limits, and the command."""

import datetime
import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from bassfit import BassfitError, read_sales
from bassfit.cli.main import main
from bassfit.tables import delimited, limits

MONTHS = pd.period_range("2024-01", periods=3, freq="M")
FIGURES = [1.234, 900, 400]
EXPECTED = "month 2024-01: 1.234 900 400"
FRAME = pd.DataFrame({"month": MONTHS.to_timestamp(), "units": FIGURES})
TEXT = "period,sales\n2024-01,1.234\n2024-02,900\n2024-03,400\n"


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.set_index("month"),
        FRAME.set_axis([7, 3, 12]),
        FRAME.assign(month=MONTHS),
        FRAME.assign(month=FRAME.month.dt.date),
        FRAME.assign(month=FRAME.month.dt.tz_localize("Asia/Tokyo")),
        FRAME.assign(month=pd.Categorical(MONTHS.astype(str))),
        FRAME.assign(tags=[["a"], [], ["b"]]),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.convert_dtypes(),
        FRAME.astype(object),
        FRAME.set_axis([0, 1], axis=1),
        FRAME.set_index("month").T,
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        list(zip(MONTHS, FIGURES, strict=True)),
        pd.Series(FIGURES, MONTHS),
        pd.Series(FIGURES, MONTHS)[::-1],
        pd.Series(FIGURES, MONTHS, dtype="Float64"),
        pd.Series(FIGURES, MONTHS.astype(str)),
        pd.Series(FIGURES, [202401, 202402, 202403]),
        pd.Series(FIGURES, pd.date_range("2024-01-31", periods=3, freq="ME", tz="Asia/Tokyo")),
        pd.Series(
            FIGURES, pd.MultiIndex.from_product([[2024], [1, 2, 3]], names=["year", "month"])
        ),
        io.StringIO(TEXT),
    ],
)
def test_python_objects(shown, data):
    assert shown(read_sales(data)) == EXPECTED


@pytest.mark.parametrize("data", [[5, 9, None, 7], (5, 9, np.nan, 7), np.array([5, 9, np.nan, 7])])
def test_bare_figures_are_numbered_from_one(shown, data):
    assert shown(read_sales(data)) == "period 1: 5 9 _ 7"


@pytest.mark.parametrize("code", ["D", "W-SUN", "W-WED", "M", "Q", "Y"])
def test_a_series_keeps_its_periods(code):
    periods = pd.period_range("2021-03-04", periods=4, freq=code)
    assert read_sales(pd.Series([5, 9, 7, 2], periods)).periods.equals(periods)


@pytest.mark.parametrize(
    "data", [None, 5, [], pd.DataFrame(), [1, np.inf, 2], ["a", "b"], [np.nan]]
)
def test_what_holds_no_sales_is_refused(data):
    with pytest.raises(BassfitError):
        read_sales(data)


def test_sales_pass_through_or_are_summed(shown):
    sales = read_sales(
        pd.Series([1, 3, 2, 5, 4, 6], pd.period_range("2024-01", "2024-06", freq="M"))
    )
    assert read_sales(sales) is sales
    assert shown(read_sales(sales, every="quarter")) == "quarter 2024Q1: 6 15"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Stück"), ("utf-16", "Stück"), ("utf-16-le", "Stück"), ("utf-16-be", "Stück"),
        ("utf-32", "Stück"), ("cp1252", "Stück €"), ("cp1251", "Продажи"), ("cp1250", "Sprzedaż"),
        ("cp932", "販売台数の合計です"),
    ],
)  # fmt: skip
def test_encodings(read, encoding, name, ending):
    sales = read(f"Jahr;{name}\n2021;50\n2022;90\n".replace("\n", ending).encode(encoding))
    assert (sales.name, sales.values.tolist()) == (name, [50, 90])


def test_parquet_and_gzip(save, shown):
    assert shown(read_sales(save(FRAME.set_index("month").to_parquet(), "a.parquet"))) == EXPECTED
    assert shown(read_sales(save(gzip.compress(TEXT.encode()), "a.csv.gz"))) == EXPECTED


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


ROWS = [["Title"], [], [None, "Month", "Units"]] + [
    [None, datetime.datetime(2024, month, 1), value] for month, value in enumerate(FIGURES, 1)
]


def test_the_table_may_be_on_any_sheet(read, shown):
    book = workbook(
        Cover=[["Version", 2], ["Made", datetime.date(2024, 5, 1)]], Empty=[], Data=ROWS
    )
    assert shown(read(saved(book))) == EXPECTED


def test_several_sheets_need_a_choice(read, shown):
    content = saved(workbook(A=[["Year", "Other"], [2021, 5], [2022, 9]], B=ROWS))
    with pytest.raises(BassfitError, match=r'"A" and "B".*--sheet'):
        read(content)
    with pytest.raises(BassfitError, match='no sheet "C"'):
        read(content, sheet="C")
    for options in ({"sheet": "b"}, {"sheet": 2}, {"sheet": "2"}, {"sales": "Units"}):
        assert shown(read(content, **options)) == EXPECTED


def test_a_stray_far_cell_is_refused_before_allocation(read):
    book = workbook(Data=ROWS)
    book["Data"]["XFD1048576"] = 1
    with pytest.raises(BassfitError, match="cells, which is the limit"):
        read(saved(book))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", TEXT),
        ("UNPACKED_BYTES", saved(workbook(Data=ROWS))),
        ("CELLS", TEXT),
        ("PERIODS", TEXT),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_limits(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(BassfitError, match="limit"):
        read(content)


def test_a_huge_period_number_is_refused(read):
    with pytest.raises(BassfitError, match="mistyped"):
        read("period,sales / 1,5 / 2,9 / 99999999999,7")


def test_command_prints_csv_and_notes(save, capsys):
    assert main(["read", str(save("m;=1+1;b / 02.2024;9,5;1 / 01.2024;5;1")), "--sales", "2"]) == 0
    out, err = capsys.readouterr()
    assert out == "period,sales\n2024-01,5\n2024-02,9.5\n"
    assert '"=1+1"' in err
    assert "newest" in err


@pytest.mark.parametrize(("name", "cause"), [("none.csv", "no such file"), ("", "directory")])
def test_command_names_a_file_that_it_cannot_open(tmp_path, capsys, name, cause):
    assert main(["read", str(tmp_path / name)]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert cause in err


def test_standard_input_is_read_without_the_heavy_libraries():
    script = (
        "import sys; from bassfit.cli.main import main; main(['read', '-']); "
        "assert not {'jax', 'pymc', 'matplotlib', 'scipy'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=TEXT.encode("utf-16"), capture_output=True, check=True
    )
    assert done.stdout.decode() == TEXT


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B4*2"])
def test_an_error_or_an_uncalculated_formula_is_not_a_gap(read, cell):
    book = workbook(Cover=[["Notes"]], Data=ROWS)
    book["Data"]["C5"] = cell
    with pytest.raises(BassfitError, match="row 5, column 3"):
        read(saved(book))


@pytest.mark.parametrize("title", ["", "Title\n", "# a,b,c\n"])
def test_large_files_read_as_small_ones_do(read, shown, monkeypatch, title):
    text = title + 'm,note,Units\n2024-01,"a\n""b""", 5\n\n2024-02,NA,"1,200"\n2024-03,,7\n'
    monkeypatch.setattr(delimited, "_LARGE", 0)
    assert shown(read(text)) == "month 2024-01: 5 1200 7"
    with pytest.raises(BassfitError, match=f"row {5 + bool(title)}, column 3"):
        read(text.replace(",7", ",oops"))


def test_opendocument(read, shown):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(
        f"<table:table-row>{cell.format(year)}{cell.format(units)}</table:table-row>"
        for year, units in ((2021, 5), (2022, 9), (2023, 7))
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    assert shown(read(stream.getvalue())) == "year 2021: 5 9 7"
