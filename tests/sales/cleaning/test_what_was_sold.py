"""Totals, projections, stocks, unfinished periods and absent ones. The figures are simulated."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bassfit import BassfitError, read_sales
from bassfit.cli.main import main
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.sales.cleaning import future_periods
from bassfit.sales.reader import read_many

A, B, C, D = np.random.default_rng(0).integers(100, 900, (4, 8))
ALL = A + B + C + D
PARTS = {"a": A, "b": B, "c": C, "d": D}


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"Canada": ALL}, ALL),
        ({"": ALL}, ALL),
        ({"Österreich": np.round(ALL, -1)}, ALL),
        ({"All regions": ALL}, ALL),
        ({"World": ALL + 500}, ALL + 500),
        ({"Monde": 2 * ALL, "Europe": A + B}, 2 * ALL),
        ({"Europe": A + C}, ALL),
        ({"East": A + B, "West": C + D, "Canada": ALL}, ALL),
        ({"Total East": A + B, "Total West": C + D, "Grand total": ALL}, ALL),
        ({"Total Care": A[::-1]}, ALL + A[::-1]),
        ({"Total Care": 9 * A}, ALL + 9 * A),
        ({"World Atlas": 9 * A, "All Purpose": B[::-1]}, ALL + 9 * A + B[::-1]),
        ({"twin": A}, ALL + A),
    ],
)
def test_a_total_beside_its_parts_counts_once(more, expected):
    wide = pd.DataFrame(PARTS | more, pd.Index(range(2011, 2019), name="year"))
    long = wide.melt(var_name="name", value_name="units", ignore_index=False).reset_index()
    sales = read_sales(long.sample(frac=1, random_state=0), every="year")
    assert sales.values.tolist() == expected.tolist()


def test_two_products_that_sell_alike_are_both_summed():
    frame = pd.DataFrame({"year": [*range(2011, 2019)] * 2, "name": ["a"] * 8 + ["b"] * 8})
    assert read_sales(frame.assign(units=[*A, *(A + 1)]), every="year").total == 2 * A.sum() + 8


def test_totals_in_two_columns():
    cells = np.array([[A, B, A + B], [C, D, C + D], [A + C, B + D, ALL]])
    levels = [["N", "S", "All"], ["red", "blue", "Any colour"], range(2011, 2019)]
    index = pd.MultiIndex.from_product(levels, names=["region", "colour", "year"])
    frame = pd.DataFrame({"units": cells.ravel()}, index).reset_index()
    assert read_sales(frame, every="year").values.tolist() == ALL.tolist()


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Year,Units / 2023,5 / 2024,9 / 2025,12 / 2026,15", {}, "year 2023: 5 9"),
        ("Model,2023,2024,2025E,2030E / A,5,9,12,15", {}, "year 2023: 5 9"),
        ("m,Units / 2025-04,5 / 2025-05,9 / 2025-06,0 / 2025-07,0", {}, "month 2025-04: 5 9"),
        ("m,Units / 2025-04,5 / 2025-05,9 / 2025-06,4", {}, "month 2025-04: 5 9"),
        ("m,Units / 2025-04,5 / 2025-05,9 / 2025-06,14", {}, "month 2025-04: 5 9 14"),
        ("m,Units / 2025-03,5 / 2025-04,9 / 2025-05,4", {}, "month 2025-03: 5 9 4"),
        ("q,Cumulative / 2024Q4,5 / 2025Q1,14 / 2025Q2,30 / 2025Q3,50", {}, "quarter 2024Q4: 5 9"),
        ("q,Units / FY25 Q3,5 / FY25 Q4,9 / FY26 Q1,4", {}, "quarter 2025Q3: 5 9 4"),
        ("w,Units / 2025-06-01,5 / 2025-06-08,9 / 2025-06-15,4", {}, "week 2025-06-01: 5 9 4"),
        ("Year,Units / 2031,5 / 2032,9 / 2033,4", {}, "year 2031: 5 9 4"),
    ],
)
def test_periods_that_have_not_happened(read, shown, monkeypatch, text, options, expected):
    monkeypatch.setattr(future_periods, "today", lambda: datetime.date(2025, 6, 16))
    assert shown(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("weekdays", "last", "kept"),
    [
        ("1111100", "2025-10-29", "2025-09"),
        ("1111100", "2025-07-30", "2025-06"),
        ("1111100", "2025-08-29", "2025-08"),
        ("1111110", "2025-08-29", "2025-07"),
        ("1111001", "2025-05-29", "2025-05"),
        ("1111111", "2025-08-29", "2025-07"),
    ],
)
def test_only_closed_days_excuse_an_early_end(weekdays, last, kept):
    days = pd.bdate_range("2025-01-01", last, freq="C", weekmask=weekdays)
    assert str(read_sales(pd.Series(20, days), every="month").periods[-1]) == kept


@pytest.mark.parametrize("code", ["MS", "ME"])
@pytest.mark.parametrize(("weeks", "whole"), [(1, 0), (2, 0), (3, 0), (4, 1), (6, 1)])
def test_weeks_after_closed_months(code, weeks, whole):
    months = pd.date_range("2024-01-01", "2024-06-30", freq=code)
    days = pd.date_range("2024-07-05", periods=weeks, freq="7D")
    sales = read_sales(pd.concat([pd.Series(400, months), pd.Series(100, days)]), every="month")
    assert sales.values.tolist() == [400] * (6 + whole)


STOCK = np.cumsum([400, 600, 900, -20, 1200, 1500, -90, 1300, 900, -60, 700, 400, -30, 300, 200])
MONTHS = pd.period_range("2023-01", periods=len(STOCK), freq="M")


@pytest.mark.parametrize(
    "name", ["Subscribers", "Devices in the field", "Kundenbestand", "Abonnés"]
)
def test_a_stock_is_a_running_total(name):
    assert read_sales(pd.Series(STOCK, MONTHS, name=name)).total == STOCK[-1]


@pytest.mark.parametrize("name", ["Widgets", "New subscribers"])
def test_figures_that_only_look_like_a_stock_are_reported(name):
    sales = read_sales(series := pd.Series(STOCK, MONTHS, name=name))
    assert sales.total == STOCK.sum()
    assert "--cumulative" in sales.notes[0]
    assert read_sales(series, cumulative=True).total == STOCK[-1]


def test_growth_with_real_falls_is_sales():
    values = [40, 60, 52, 90, 120, 101, 160, 210, 170, 260, 300, 280, 350, 410, 380]
    assert read_sales(pd.Series(values, MONTHS)).notes == ()
    assert read_sales(pd.Series(values, MONTHS, name="Members")).total == sum(values)


DAYS = pd.date_range("2025-01-06", periods=140)
BUSY = pd.Series(np.random.default_rng(0).integers(80, 120, 140), DAYS)


@pytest.mark.parametrize("since", [0, 84])
@pytest.mark.parametrize("shut", [(5, 6), (6,), (4, 5), (0,)])
@pytest.mark.parametrize("written", ["absent", "blank", "zero"])
def test_closed_weekdays(since, shut, written):
    closed = DAYS.day_of_week.isin(shut) & (np.arange(140) >= since)
    series = BUSY[~closed] if written == "absent" else BUSY.mask(closed, {"zero": 0}.get(written))
    sales = read_sales(series)
    assert not np.isnan(sales.values).any()
    assert pose(sales, ModelSpec()).seasons.closed == shut
    assert written == "zero" or np.isnan(read_sales(series, missing="gap").values).any()


def test_holidays_and_the_end_of_sales_close_no_weekday():
    for idle in ([125, 132, 139], range(100, 140)):
        sales = read_sales(BUSY.mask(np.isin(range(140), idle), 0))
        assert pose(sales, ModelSpec()).seasons.closed == ()
    assert np.isnan(read_sales(BUSY.drop(DAYS[[9, 30, 31, 77]])).values).sum() == 4


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.integers(0, 999), st.sampled_from([0.1, 0.4, 1.5]), st.sampled_from([None, "day", "week"])
)
def test_a_till_lists_only_what_sold(seed, rate, every):
    sold = pd.Series(np.random.default_rng(seed).poisson(rate, 140), DAYS)
    sold.iloc[[0, -1]] = 1
    lines = pd.Series(1, DAYS.repeat(sold)) if every else sold[sold > 0]
    truth = sold.to_numpy().reshape(-1, 7 if every == "week" else 1).sum(axis=1)
    assert read_sales(lines, every=every).values.tolist() == truth.tolist()


def test_a_month_without_orders_sold_nothing(read, shown):
    text = "d,Qty / 2024-01-03,40 / 2024-01-03,10 / 2024-01-19,25 / 2024-03-08,60 / 2024-03-31,5"
    assert shown(read(text, every="month")) == "month 2024-01: 75 0 65"
    assert "--missing gap" in " ".join(read(text, every="month").notes)
    assert shown(read(text, every="month", missing="gap")) == "month 2024-01: 75 _ 65"
    assert np.isnan(read_sales(BUSY[DAYS.month != 2], every="month").values[1])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("m,Units / 2024-01,50 / 2024-03, / 2024-04,70 / 2024-05,", {}, "50 0 0 70"),
        ("m,Cumulative / 2024-01,50 / 2024-03,120", {}, "50 0 70"),
        ("m,Units / 2024-01,50 / 2024-03,9 / 2024-09,70", {"every": "quarter"}, "59 0 70"),
        ("d,Units / 2024-01-01,50 / 2024-01-06,9 / 2024-01-10,7", {}, "50 0 0 0 0 9 0 0 0 7"),
    ],
)
def test_missing_zero(read, shown, text, options, expected):
    assert shown(read(text, missing="zero", **options)).partition(": ")[2] == expected


def test_missing_as_a_flag_on_sales_and_on_many(save, shown, capsys):
    path = save("m,Units / 2024-01,50 / 2024-02,9 / 2024-04,70")
    assert main(["read", str(path), "--missing", "zero"]) == 0
    assert "2024-03,0\n" in capsys.readouterr().out
    assert shown(read_sales(read_sales(path), missing="zero")) == "month 2024-01: 50 9 0 70"
    with pytest.raises(BassfitError, match="'zero', 'gap'"):
        read_sales(path, missing="none")
    path = save("p,m,Units / A,2024-01,5 / A,2024-02,9 / B,2024-01,3 / B,2024-04,7")
    found = read_many(path, "p", missing="zero")
    assert [*map(shown, found.values())] == ["month 2024-01: 5 9 0 0", "month 2024-01: 3 0 0 7"]
