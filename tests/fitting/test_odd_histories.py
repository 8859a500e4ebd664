"""Ignored periods, opening totals and late drivers, through every figure that they touch."""

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit.fitting.old_formats.solution import old_supply_marks
from bassfit.inference.model.history.supply import ignored_periods

MONTHS = pd.period_range("2025-01", periods=12, freq="M")


@pytest.mark.parametrize(
    ("freq", "mark", "count"),
    [("D", "2024-02", 29), ("M", "2024Q2", 3), ("M", "2024", 12), ("W", "2024-02..2024-03", 9)],
)
def test_a_longer_label_marks_all_its_periods(freq, mark, count):
    periods = pd.period_range("2024-01-01", "2025-06-30", freq=freq)
    sales = bassfit.read_sales(pd.Series(5.0, periods), cumulative=False)
    assert ignored_periods(sales, [mark]).sum() == count
    # A fit of an older format keeps what it was fitted to.
    first = ignored_periods(sales, old_supply_marks([mark], sales.periods))
    assert first.sum() == (5 if ".." in mark else 1)


def test_an_opening_total_is_no_part_of_this_years_sales():
    running = [50_000 + 1000 * month for month in range(6)]
    table = pd.DataFrame({"month": MONTHS, "total": running + [None] * 6, "budget": 1000})
    fit = bassfit.fit(table, sales="total", cumulative=True, against="budget", ignore="2025-01")
    forecast = fit.forecast(6)
    expected = 5000 + forecast.to_frame()["sales_point"].sum()
    assert forecast.to_frame("year")["sales_point"][0] == pytest.approx(expected)
    assert forecast.against().summary()["sales_point"].iloc[0] == pytest.approx(expected)
    assert "The launch is taken as" in " ".join(repr(fit).split())
    with pytest.raises(bassfit.BassfitError, match="Ignore fewer"):
        bassfit.fit(table, sales="total", cumulative=True, ignore="2025-02..2025-06")


def test_a_first_promotion_in_the_last_period_can_be_reported():
    sold = [100, 104, 98, 101, 103, 99, 100, 400, None]
    promo = [None] * 7 + [1, 1]
    table = pd.DataFrame({"month": MONTHS[:9], "units": sold, "promo": promo, "budget": 100})
    fit = bassfit.fit(table, drivers={"promo": "sales"}, against="budget")
    assert "promo" in repr(fit) and "budget" in repr(fit.forecast(2).against())
    assert "is taken as" in " ".join(repr(fit.forecast(3)).split())
    assert "is taken as" not in " ".join(repr(fit.forecast(3, {"set": {"promo": 0}})).split())


def test_a_new_seed_reaches_the_draws_for_arviz():
    fit = bassfit.fit([30, 50, 90, 160])
    assert fit.idata is not None
    fit.seed = 1
    median = float(fit.idata["posterior"]["market_size"].median())
    assert median == pytest.approx(fit.summary().loc["market_size", "median"])


def seasonal_launches():
    rng, launches = np.random.default_rng(0), {}
    for number in range(5):
        months = pd.period_range(f"2020-{2 * number + 1:02}", periods=36, freq="M")
        sold = 1000 * np.where(months.month == 12, 4, 1) * rng.lognormal(0, 0.05, 36)
        launches[str(number)] = pd.Series(sold, months)
    return launches


@pytest.mark.slow
def test_a_launch_in_december_gets_the_season_of_past_launches():
    model = bassfit.learn_prior(seasonal_launches())
    medians = bassfit.prelaunch(model=model, launch="2026-12").forecast(3).to_frame()["sales_50"]
    assert medians[0] / medians[1] == pytest.approx(4, rel=0.35)


@pytest.mark.slow
def test_nothing_is_learnt_from_an_ignored_period():
    launches = seasonal_launches()
    launches["0"]["2021-04"] = 1e6
    assert max(bassfit.learn_prior(launches, ignore="2021-04").prior["launches"]["0"]) < 2000


@pytest.mark.slow
def test_undated_launches_teach_a_dated_one():
    model = bassfit.learn_prior([[30, 50, 90, 70], [10, 30, 40, 35]])
    frame = bassfit.prelaunch(model=model, launch="2027-03").forecast(2).to_frame()
    assert list(frame["period"]) == ["2027-03", "2027-04"]
