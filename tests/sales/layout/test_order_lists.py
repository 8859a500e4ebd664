"""Lists of orders and pivot tables, with what can be misread in them. All are invented."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

from bassfit import BassfitError, read_sales

DAYS = pd.date_range("2025-01-01", "2025-08-31").repeat(2).strftime("%Y-%m-%d")
ROWS = np.arange(len(DAYS))
PESOS = ROWS % 100 == 5


def monthly(columns, **reading):
    return read_sales(pd.DataFrame({"Date": DAYS, **columns}), every="month", **reading)


@pytest.mark.parametrize(
    "header",
    [
        "Amount (local currency)", "Amount in Currency", "Payout", "Settlement Amount",
        "Gross volume", "Sales volume", "Items total", "Total orders value", "Unit Price",
    ],
)  # fmt: skip
def test_unconverted_amounts_are_refused_under_any_header(header):
    with pytest.raises(BassfitError, match="different currencies"):
        monthly({"Currency": np.where(PESOS, "EUR", "USD"), header: 5.25}, sales=header)


@pytest.mark.parametrize("header", ["Amount ($)", "Sales"])
def test_amounts_whose_size_goes_with_the_currency_have_not_been_converted(header):
    columns = {"Divisa": np.where(PESOS, "PEN", "USD"), "Fee": 1}
    assert monthly(columns | {header: 5}, sales=header).total == 5 * len(DAYS)
    with pytest.raises(BassfitError, match="different currencies"):
        monthly(columns | {header: np.where(PESOS, 21000, 5)}, sales=header)


@pytest.mark.parametrize(
    "columns",
    [
        {"Currency": np.where(PESOS, "COP", "USD"), "Sold": 2},
        {"Currency": np.where(PESOS, "COP", "USD"), "Total units": 2},
        {"Currency": np.where(PESOS, "US$", "USD"), "Amount": 2},
        {"Currency": np.where(PESOS, "N/A", "USD"), "Amount": 2},
        {"Unit": np.where(PESOS, "kg", "pcs"), "Revenue": 2},
        {"Unit": np.where(PESOS, [f"Flat {n % 3}" for n in ROWS], ""), "Quantity": 2},
        {"Shop": np.resize(["Target", "Real Foods", "Co-op"], len(DAYS)), "Quantity": 2},
        {"Title": np.resize(["A History of Tea", "Budget Meals"], len(DAYS)), "Quantity": 2},
    ],
    ids=lambda columns: " and ".join(columns),
)
def test_what_can_be_added_is_added_whole(columns):
    sales = monthly(columns, sales=list(columns)[-1])
    assert sales.total == 2 * len(DAYS)
    assert "Flat" not in sales.unit


@pytest.mark.parametrize(
    "labels", [{"Type": ["Units sold", "Revenue"]}, {"Measurement": ["kg", "g"]}], ids=str
)
def test_unlike_measures_are_known_by_their_labels(labels):
    with pytest.raises(BassfitError, match="cannot be summed"):
        monthly({name: np.resize(own, len(DAYS)) for name, own in labels.items()} | {"Value": 2})


def test_a_chosen_product_that_stopped_has_zeros_to_the_files_end():
    product = np.where((ROWS % 6 == 0) & (DAYS < "2025-06"), "Mug", "Cap")
    columns = {"Order ID": [f"A{n}" for n in ROWS], "Product": product, "Quantity": 1}
    sales = monthly(columns, where={"Product": "Mug"})
    assert len(sales) == 8 and list(sales.values[5:]) == [0, 0, 0]
    half = {"Quarter": np.where(DAYS < "2025-04", "Q1", "later")}
    assert len(monthly(columns | half, date="Date", where={"Quarter": "Q1"})) == 3


def test_the_date_that_every_line_has_is_the_orders():
    columns = {"Paid at": np.where(ROWS % 4 == 3, "", DAYS), "Created at": DAYS, "Quantity": 1}
    assert read_sales(pd.DataFrame(columns), every="month").total == len(DAYS)


def test_labels_and_dates_that_stand_once_hold_for_their_rows():
    months, sold = [f"2024-{month:02}" for month in range(1, 7)], [5, 9, 14, 12, 11, 7]
    rows = [
        (region * (at == 0 and product == "Mug"), product * (at == 0), months[at], sold[at] * size)
        for size, (region, product) in enumerate(itertools.product("NS", ("Mug", "Cap")), 1)
        for at in range(6)
    ]
    pivot = pd.DataFrame(rows, columns=["Region", "Product", "Month", "Units"])
    found = read_sales(pivot, where={"Region": "S", "Product": "Cap"})
    assert list(found.values) == [4 * x for x in sold]
    dated = pd.DataFrame({"Month": np.ravel([[x, ""] for x in months]), "Region": ["N", "S"] * 6})
    dated["Units"] = np.ravel([[x, 2 * x] for x in sold])
    assert list(read_sales(dated, where={"Region": "S"}).values) == [2 * x for x in sold]


def test_two_months_of_returns_leave_december_its_own_figure():
    values = [300, 310, 290, 300, 400, 1600, -80, -20, 300, 310]
    sales = read_sales(pd.Series(values, pd.period_range("2023-07", periods=10, freq="M")))
    assert list(sales.values[5:8]) == [1500, 0, 0]


@pytest.mark.parametrize(
    ("before", "after"), [("", "\nUsers,Sessions,Views\n100,10,3\n"), (",63\n", "")]
)
def test_an_analytics_export_may_have_a_total_first_or_a_wide_row_last(before, after):
    days = "".join(f"202509{day:02},{day % 3 + 6}\n" for day in range(1, 10))
    text = io.StringIO(f"Date,New users\n{before}{days}{after}")
    assert read_sales(text, sales="New users").total == 63


def test_eurostats_flags_are_no_part_of_a_figure():
    text = "geo\\TIME_PERIOD\t2019\t2020\t2021\t2022\nDE\t100 i\t200 bep\t: bc\t400 \n"
    np.testing.assert_array_equal(read_sales(io.StringIO(text)).values, [100, 200, np.nan, 400])


def test_sales_that_are_read_cannot_be_chosen_among():
    with pytest.raises(BassfitError, match="when reading the file"):
        read_sales(read_sales([3, 5]), where={"region": "North"})


def test_a_label_that_is_nearly_the_chosen_one_is_named():
    region = np.where(PESOS, "North.", "North")
    sales = monthly({"Region": region, "Quantity": 1}, where={"Region": "North"})
    assert f"Left out: {PESOS.sum()} rows whose" in " ".join(sales.notes)
