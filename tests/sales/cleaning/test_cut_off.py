"""`until`: the sales as they stood at an earlier date."""

import pandas as pd
import pytest

import bassfit
from bassfit.sales.reader import read_many

MONTHS = "month,sales,price / 2024-01,3,9 / 2024-02,5,9 / 2024-03,,8 / 2024-04,9,7 / 2024-05,14,7"


@pytest.mark.parametrize(
    ("until", "expected"),
    [
        ("2024-04", "month 2024-01: 3 5 _ 9"),
        ("February 2024", "month 2024-01: 3 5"),
        ("2024-03", "month 2024-01: 3 5"),
        ("2031-01", "month 2024-01: 3 5 _ 9 14"),
    ],
)
def test_it_keeps_the_figures_up_to_that_period(read, shown, until, expected):
    assert shown(read(MONTHS, until=until)) == expected
    assert shown(bassfit.read_sales(read(MONTHS), until=until)) == expected


def test_it_says_what_it_left_out_and_keeps_later_drivers(read):
    sales = read(MONTHS, until="2024-02", drivers="price")
    assert "up to 2024-02, which leaves out 3 months" in sales.notes[-1]
    assert sales.drivers["price"].tolist() == [9, 9, 8, 7, 7]


def test_it_cuts_a_series_and_each_series_of_a_long_file(save, shown):
    series = pd.Series([3, 5, 9, 14], index=[2021, 2022, 2023, 2024])
    assert shown(bassfit.read_sales(series, until=2022)) == "year 2021: 3 5"
    path = save("shop,year,sales / A,2021,1 / A,2022,2 / A,2023,4 / B,2023,7 / B,2024,8")
    found = read_many(path, "shop", until="2022")
    assert shown(found["A"]) == "year 2021: 1 2"
    assert "no sales up to 2022" in str(found["B"])


@pytest.mark.parametrize(("until", "cause"), [("soon", "not a period"), ("2023-12", "no sales")])
def test_a_bad_date_is_refused(read, until, cause):
    with pytest.raises(bassfit.BassfitError, match=rf"sales\.csv: .*{cause}"):
        read(MONTHS, until=until)
