"""Pre-orders, trial sales and stock-outs. All sales here are simulated."""

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.inference.model.history.false_start import false_start
from bassfit.inference.model.history.supply import collapse

WAVE = [460, 530, 730, 880, 1090, 1260, 1440, 1900, 2080, 2250, 2160, 2310, 2020, 1850, 1700, 1450]


def monthly(values, start="2022-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"))


def said(fit):
    return " ".join(repr(fit).split())


@pytest.mark.parametrize(
    ("values", "early"),
    [
        ([3, 460, 530, 730], 1),
        ([4, 0, 11, 460, 230, 130], 3),
        ([2, 0, 0, 0, 0, 7, 2, 3, 26], 5),
        ([200, 460, 530, 730], 0),  # a partial first period
        ([10, 80, 600, 3000], 0),  # fast growth
        ([5, 6, 400, 7, 5], 0),  # a spike
        ([1, 7, 5, 6], 0),  # small counts
        ([1, 0, 0, 0, 1, 0, 0, 2, 0], 0),  # a slow seller
        ([3, 460, 530], 0),  # too little would be left
    ],
)
def test_a_false_start_is_told_from_a_true_one(values, early):
    assert false_start(np.array(values, float), True, 3) == early


@pytest.mark.parametrize(
    ("values", "fallen"),
    [
        ([*WAVE, 0, 0], 2),
        ([*WAVE, 6, np.nan, 2], 3),
        ([*WAVE, 0, 1400], 0),
        (WAVE, 0),
        ([9000, 3000, 900, 200, 30, 2], 0),
        ([3, 1, 2, 4, 2, 0, 0], 0),
    ],
)
def test_a_collapse_is_told_from_a_decline(values, fallen):
    assert collapse(np.array(values, float), True) == fallen


def test_pre_orders_count_in_totals_and_change_nothing_else():
    plain, early = bassfit.fit(monthly(WAVE)), bassfit.fit(monthly([3, *WAVE], "2021-12"))
    np.testing.assert_allclose(early.forecast().draws, plain.forecast().draws)
    totals = [fit.forecast(1).to_frame()["cumulative_50"][0] for fit in (early, plain)]
    assert totals[0] - totals[1] == pytest.approx(3)
    assert len(early.sales) == 17
    assert "The 3 sold in 2021-12 look like pre-orders" in said(early)
    assert "pre-orders" not in said(bassfit.fit(early.sales, launch="2021-12"))


def test_pre_orders_count_in_the_years_total():
    year = bassfit.fit(monthly([3, *WAVE[:4]])).forecast(7).to_frame("year").iloc[0]
    assert year["sales_50"] == pytest.approx(year["cumulative_50"], rel=1e-12)


def test_a_launch_given_within_the_sales_sets_the_earlier_ones_aside():
    given = bassfit.fit(monthly([300, *WAVE], "2021-12"), launch="2022-01")
    np.testing.assert_allclose(given.forecast().draws, bassfit.fit(monthly(WAVE)).forecast().draws)


@pytest.mark.parametrize("last", [[0, 0], [6, 2]])
def test_a_stock_out_is_named_and_does_not_raise_the_forecast(last):
    fit = bassfit.fit(monthly(WAVE + last))
    assert "2023-05 to 2023-06, which may be a stock-out" in said(fit)
    without = bassfit.fit(monthly(WAVE)).forecast(3).draws[:, 2]
    assert np.median(fit.forecast(1).draws) < np.median(without)


def test_periods_marked_as_limited_count_in_totals_but_not_as_demand():
    marked = bassfit.fit(monthly([*WAVE, 60, 20]), supply_limited="2023-05..2023-06")
    gapped = bassfit.fit(
        bassfit.Sales(marked.sales.periods, np.array([*WAVE, np.nan, np.nan]), marked.sales.spans)
    )
    np.testing.assert_allclose(marked.forecast().draws, gapped.forecast().draws)
    first = marked.forecast(1).to_frame().iloc[0]
    assert first["cumulative_50"] - first["sales_50"] == pytest.approx(sum(WAVE) + 80)
    assert "stock-out" not in said(marked)


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        ("2019-03", "run from 2022-01"),
        ("soon", "not a period"),
        ("2022-01..2023-04", "supply did not limit"),
    ],
)
def test_bad_marks_are_a_clear_error(marks, message):
    with pytest.raises(BassfitError, match=message):
        bassfit.fit(monthly(WAVE), supply_limited=marks)
