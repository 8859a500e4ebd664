from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bassfit.briefings.opening import (
    opening_sentences,
    opening_tiles,
    peak_sentence,
    planning_sentence,
)
from bassfit.fitting.forecast import FutureSales, History
from bassfit.results.result import facts_of
from bassfit.sales.series import Sales
from bassfit.wording import amount


class Future(FutureSales):
    _section = None


def test_the_opening_agrees_with_the_forecast(ipod):
    forecast = ipod.forecast(4)
    total, peak, plan = opening_sentences(ipod, forecast)
    assert total in " ".join(repr(forecast).split())
    said = facts_of(ipod)["peak_period"]
    assert (said["median"] in peak) == said["is_dated"]
    assert f"{said['chance_passed']:.0%}" in peak
    low, median, high = map(
        amount, forecast.to_frame().loc[0, ["sales_10", "sales_50", "sales_90"]]
    )
    assert f"plan on {median} (80% range {low} to {high})" in plan and "stock" not in plan
    assert opening_tiles(forecast)[0][:2] == ("Next quarter", median)


@pytest.mark.parametrize(
    ("verdict", "chance", "when", "said"),
    [
        ("passed", 1.0, "2024", "probably peaked (the chance is over 90%), around 2024."),
        ("probably passed", 0.7, "", "probably peaked (the chance is 70%), at launch."),
        (
            "too early",
            0.5,
            "2024",
            "too early to say whether sales have peaked (the chance is 50%).",
        ),
        ("to come", 0.2, "2030", "and it is too early to say when they will."),
        (
            "in sight",
            0.2,
            "2030",
            "not peaked (the chance that they have is 20%), and the best guess for the",
        ),
    ],
)
def test_the_verdict_on_the_peak_carries_its_chance(verdict, chance, when, said):
    assert said in peak_sentence(verdict, chance, when)


@pytest.mark.parametrize(
    ("values", "changes", "said"),
    [
        ([9, 100, 100, 100], {}, ", 50% more than the last 3 months"),
        ([50] * 3, {}, ", 3 times as much as the last 3 months"),
        ([9, 300, 300, 300, *[9] * 9], {}, ", 50% less than a year earlier"),
        ([100, np.nan, 100, 100], {}, ""),
        ([100, 0, 0, 0], {}, ""),
        ([900, 100, 100], {"opening_total": True}, ""),
        ([np.nan, 200, 100, 100], {"spans": np.array([1, 2, 1, 1])}, ""),
    ],
)
def test_the_plan_is_compared_only_with_figures_that_are_known(values, changes, said):
    periods = pd.period_range("2024-01", periods=len(values), freq="M")
    sales = replace(Sales(periods, np.array(values, float), np.ones(len(values), int)), **changes)
    draws = np.tile(100 + np.arange(101.0), (5, 1)).T
    assert planning_sentence(Future(History(sales, sales.total, "month", True), draws)) == (
        f"For the next 3 months, plan on 450 (80% range 330 to 570){said}."
    )
