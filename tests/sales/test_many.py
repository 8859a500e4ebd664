"""Drivers, and files of many series."""

import numpy as np
import pandas as pd
import pytest

from bassfit import BassfitError, read_sales
from bassfit.sales.reader import read_many

PLAN = (
    "Month,Widgets,Price,Promo,Stores / 2023-12,0,9,no,1 / 2024-01,5,$9.50,yes,2 / "
    "2024-02,9,,No,3 / 2024-04,7,8,TRUE,7 / 2024-05,,7,false,9 / 2024-06,,,,"
)


def test_drivers_start_at_launch_and_run_into_the_future(read, shown):
    sales = read(PLAN, drivers=["price", 4, "Stores"])
    assert shown(sales) == "month 2024-01: 5 9 _ 7"
    expected = pd.DataFrame(
        {
            "Price": [9.5, np.nan, np.nan, 8, 7],
            "Promo": [1, 0, np.nan, 1, 0],
            "Stores": [2, 3, np.nan, 7, 9],
        },
        pd.period_range("2024-01", "2024-05", freq="M", name="period"),
    )
    pd.testing.assert_frame_equal(sales.drivers, expected)


def test_a_flag_that_only_says_yes_means_no_where_blank(read):
    sales = read("Year,Units,Subsidy / 2021,5, / 2022,9,x / 2023,7,", drivers="Subsidy")
    assert sales.drivers.Subsidy.tolist() == [0, 1, 0]


def test_drivers_may_be_rows_or_booleans(read):
    wide = read(",2021,2022,2023 / Units,5,9, / Ads,1,0,4", drivers=["Ads"])
    assert (len(wide), wide.drivers.Ads.tolist()) == (2, [1, 0, 4])
    frame = pd.DataFrame({"year": [2021, 2022], "n sold": [5, 9], "promo": [True, False]})
    assert read_sales(frame, drivers=["promo"]).drivers.promo.tolist() == [1, 0]


def test_drivers_are_averaged_when_rows_are_summed(read):
    text = "m,Units,Price / 2024-01,1,2 / 2024-01,4,4 / 2024-02,9,5"
    assert read(text, every="month", drivers=["Price"]).drivers.Price.tolist() == [3, 5]


def test_bad_drivers_are_named(read):
    with pytest.raises(BassfitError, match='no column "Ads"'):
        read(PLAN, drivers=["Ads"])
    with pytest.raises(BassfitError, match=r'row 3, column 4 .*"maybe"'):
        read(PLAN.replace("yes", "maybe"), sales=2, drivers=["Promo"])


LONG = [
    "A,2024-01-01,5", "A,2024-02-01,9", "A,2024-03-01,7",
    "=1+1,2021-01-01,3", "=1+1,2022-01-01,4", "=1+1,2023-01-01,2",
    "NA,1,8", "NA,2,6", "NA,3,9",
    "bad,2024-01-01,5", "bad,2024-02-01,oops",
    "unsold,2024-01-01,0",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(4))
def test_each_series_is_read_by_itself(save, shown, seed):
    rows = np.random.default_rng(seed).permutation(LONG)
    found = read_many(
        save("\n".join(["product,date,sales", *rows, "", "Source: ledger"])), "product"
    )
    assert set(found) == {"A", "=1+1", "NA", "bad", "unsold"}
    assert shown(found["A"]) == "month 2024-01: 5 9 7"
    assert shown(found["=1+1"]) == "year 2021: 3 4 2"
    assert shown(found["NA"]) == "period 1: 8 6 9"
    assert found["A"].name == "A"
    assert isinstance(found["bad"], BassfitError)
    assert '"oops"' in str(found["bad"])
    assert "zero" in str(found["unsold"])


@pytest.mark.parametrize(
    ("text", "by"),
    [
        (
            "Model,Type,2021,2022,Total / A,EV,5,9,14 / B,EV,-,7,7 / Total,,5,16,21 / Notes:",
            "Model",
        ),
        ("Year,A,B,Total / 2021,5,,5 / 2022,9,7,16", None),
        ("Year,Model,Units / 2021,A,5 / 2022,A,9 / 2022,B,7 / Total,,21", 2),
        ("Model,Year,Units / A,2021,5 / ,2022,9 / B,2022,7", "Model"),
    ],
)
def test_layouts_of_many(save, shown, text, by):
    found = {name: shown(sales) for name, sales in read_many(save(text), by).items()}
    assert found == {"A": "year 2021: 5 9", "B": "year 2022: 7"}


def test_numbered_products_are_not_taken_for_dates_or_sales(shown):
    frame = pd.DataFrame({"item": [2001, 2001, 2002, 2002], "t": [1, 2, 1, 2], "x": [5, 9, 7, 3]})
    found = {name: shown(sales) for name, sales in read_many(frame, "item").items()}
    assert found == {"2001": "period 1: 5 9", "2002": "period 1: 7 3"}


def test_every_row_of_a_tall_wide_table_is_read():
    frame = pd.DataFrame(np.full((300, 3), [5, 9, 7]), columns=["2021", "2022", "2023"])
    frame.insert(0, "SKU", [f"item {n}" for n in range(300)])
    assert [sales.total for sales in read_many(frame, "SKU").values()] == [21] * 300


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (["2025-01-01", "2025-02-01", "2025-03-01"], "2025-03"),
        (["2025-01-06", "2025-01-13", "2025-01-20"], "2025-01-20/2025-01-26"),
        (["2024-09-30", "2024-12-31", "2025-03-31"], "2025Q1"),
        (["2024-07", "2024-10", "2025-01"], "2025Q1"),
        (["2025-01-06", "2025-01-07", "2025-01-08"], "2025-01-08"),
    ],
)
def test_a_series_of_one_row_has_the_periods_of_its_table(dates, period):
    table = pd.DataFrame({"product": [*"aaab"], "date": [*dates, dates[-1]], "sales": [5, 7, 9, 4]})
    found = read_many(table, "product")
    assert str(found["b"].periods[0]) == str(found["a"].periods[-1]) == period


def test_a_lone_date_is_a_day_and_says_so(read):
    assert "--every month" in read("date,sales / 2025-03-01,40").notes[0]
