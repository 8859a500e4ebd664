"""Numbers, gaps, running totals, returns and changes of period."""

import numpy as np
import pandas as pd
import pytest

from bassfit import BassfitError, read_sales


def monthly(cells, header="Units", delimiter=",", start="2024-01"):
    cells = cells.split("|") if isinstance(cells, str) else cells
    months = pd.period_range(start, periods=len(cells), freq="M")
    rows = [f'{month}{delimiter}"{cell}"' for month, cell in zip(months, cells, strict=True)]
    return "\n".join([f"Month{delimiter}{header}", *rows])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("950|1,200|1,100", "950 1200 1100"),
        ("1,200|1,500|1,100", "1200 1500 1100"),
        ("950|1.200|1.100", "950 1200 1100"),
        ("15,6|1,234|9", "15.6 1.234 9"),
        ("2|1.875|3", "2 1.875 3"),
        ("0.125|1.234|1", "0.125 1.234 1"),
        ("1.200,5|1.300|7", "1200.5 1300 7"),
        ("1 200|1\xa0300,5|1\u202f000", "1200 1300.5 1000"),
        ("1'200|1\u2019300.5|7", "1200 1300.5 7"),
        ("$1,200|$ 950.50|US$7", "1200 950.5 7"),
        ("1.200,00 €|950,50 €|EUR 7", "1200 950.5 7"),
        ("1,20,000|95,000|7", "120000 95000 7"),
        ("1.2k|3M|1.5 million", "1200 3000000 1500000"),
        ("1.2E+03|1,5E+02|+7", "1200 150 7"),
        ("120*|90 units|70[1]", "120 90 70"),
        ("-|5| -   |7|\u2013", "5 0 7"),
        ("n/a|5|#N/A|7||NULL|3", "5 _ 7 _ _ 3"),
        ("0|1|0|0|2|1|0|3", "1 0 0 2 1 0 3"),
        ("9|5|0|0", "9 5 0 0"),
        ("10|20|(5)|30", "10 15 0 30"),
        ("10|3|\u22125|30", "_ _ 8x3 30"),
        ("10||5-|30", "5 _ 0 30"),
    ],
)
def test_numbers(read, shown, delimiter, cells, expected):
    assert shown(read(monthly(cells, delimiter=delimiter))).partition(": ")[2] == expected


def test_a_doubtful_decimal_mark_is_reported_and_can_be_set(read):
    text = monthly("1.200|1.500|1.100", delimiter=";")
    assert read(text).values[0] == 1200
    assert any("--decimal '.'" in note for note in read(text).notes)
    assert read(text, decimal=".").values[0] == 1.2


def test_mixed_decimal_marks_are_refused(read):
    with pytest.raises(BassfitError, match="row 4, column 2"):
        read(monthly("1.5|2.25|3,5|1.200"))


def test_gaps_and_dropped_periods_are_reported(read, shown):
    sales = read("m,sales / 2023-12,0 / 2024-01,5 / 2024-02,9 / 2024-04,7")
    assert shown(sales) == "month 2024-01: 5 9 _ 7"
    assert "Dropped 1 month" in sales.notes[0]
    assert "No figure for 2024-03" in sales.notes[1]


@pytest.mark.parametrize(
    ("cells", "expected", "opening"),
    [
        ("3|8|17|33", "3 5 9 16", False),
        ("900|1300|1550", "900 400 250", False),
        ("0|0|0.1|0.3|0.3|0.7", "0.1 0.2 0 0.4", False),
        ("500|510|525", "500 10 15", True),
        ("0|500|510|525", "500 10 15", False),
        ("3|8|||33", "3 5 _ _ 25x3", False),
        ("3|8|-|33", "3 5 _ 25x2", False),
        ("10|30|28|50", "10 _ 18x2 22", False),
        ("10|30|60|9|100", "10 20 30 _ 40x2", False),
        ("10|30|600|90|100", "10 20 _ 60x2 10", False),
        ("10|30|60|58", "10 20 _ 28x2", False),
    ],
)
def test_running_totals(read, shown, cells, expected, opening):
    sales = read(monthly(cells, "Cumulative units"))
    assert shown(sales).partition(": ")[2] == expected
    assert sales.opening_total == opening
    assert sales.total == pytest.approx(float(cells.split("|")[-1]))


@pytest.mark.parametrize("cells", ["5|9|7|8|4|6|2", "100|200|300|20|60|90"])
def test_a_total_that_keeps_falling_or_restarts_is_refused(read, cells):
    with pytest.raises(BassfitError, match="--no-cumulative"):
        read(monthly(cells, "Sales to date"))


def test_running_total_at_irregular_dates(read, shown):
    text = "2024-01-17,10 / 2024-02-03,30 / 2024-05-22,90 / 2024-06-30,100"
    assert shown(read(text, cumulative=True)) == "month 2024-01: 10 20 _ _ 60x3 10"


def test_the_flag_beats_the_header_and_a_title_counts(read):
    assert read(monthly("3|8|17", "Cumulative"), cumulative=False).total == 28
    assert read(monthly("3|8|17", "Non-cumulative")).total == 28
    assert read("Cumulative sales\n" + monthly("3|8|17")).total == 17


def test_rising_figures_are_sales_until_that_is_absurd(read):
    short = read_sales([3, 5, 9, 16])
    assert short.total == 33
    assert "--cumulative" in short.notes[0]
    rising = np.arange(1, 31) ** 2
    assert read_sales(pd.Series(rising, range(1990, 2020))).total == rising.sum()
    with pytest.raises(BassfitError, match="never fall in 30 months"):
        read(monthly(rising))
    assert read(monthly(rising), cumulative=False).total == rising.sum()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (monthly("20|30|25|||70|||80"), "20 30 25 _ _ 70x3 _ _ 80x3"),
        (monthly("20|30|25|||90"), "20 30 25 _ _ 90x3"),
        (monthly("20|30|25|||28"), "20 30 25 _ _ 28"),
        (monthly("20|30|25|70|||80"), "20 30 25 _ _ 70x3 _ _ 80x3"),
        (monthly("20|30|25|22|21|26|0|0|70|0|0|80"), "20 30 25 22 21 26 _ _ 70x3 _ _ 80x3"),
        (monthly("||50|||70|||80|30|20"), "_ _ 50x3 _ _ 70x3 _ _ 80x3 30 20"),
        (monthly("20|30|25") + "\n2024Q2,70", "20 30 25 _ _ 70x3"),
        ("p,Units / 2022,40 / Q1 2023,12 / Q2 2023,15", "_ _ _ 40x4 12 15"),
        ("p,Units / H1 2023,40 / H2 2023,30", "_ 40x2 _ 30x2"),
        ("p,Units / 2024-01-01,4 / 2024-01-15,3 / 2024-01-29,5", "_ 4x2 _ 3x2 _ 5x2"),
    ],
)
def test_longer_periods_are_never_taken_for_a_jump(read, shown, text, expected):
    assert shown(read(text)).partition(": ")[2] == expected


def test_weeks_that_turn_into_months_are_stopped(read):
    days = [*pd.date_range("2024-01-01", periods=9, freq="7D")]
    days += pd.date_range("2024-03-25", periods=4, freq="28D").tolist()
    with pytest.raises(BassfitError, match="periods_covered"):
        read_sales(pd.Series([10, 12, 9] * 3 + [41, 44, 39, 40], days))
