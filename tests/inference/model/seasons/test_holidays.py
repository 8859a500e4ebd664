"""Holidays, the turn of the month, a first Christmas and flags, on simulated sales."""

import re

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import bassfit
from bassfit import BassfitError, ModelSpec, read_sales
from bassfit.fitting.text.seasons import calendar_notes, holiday_facts
from bassfit.inference.model.problem import pose
from bassfit.inference.sampling.flags import flag_effects
from bassfit.periods.holidays import holidays_of

EASTERS = [easter(year) for year in range(2019, 2026)]
NEW_YEARS = ["2020-01-25", "2021-02-12", "2022-02-01", "2023-01-22", "2024-02-10"]
EIDS = ["2020-05-24", "2021-05-13", "2022-05-02", "2023-04-21", "2024-04-10"]
BLACK_FRIDAYS = ["2020-11-27", "2021-11-26", "2022-11-25", "2023-11-24", "2024-11-29"]


def simulated(frequency, dates=(), offsets=(), factor=1.0, start="2020-01-01", seed=0):
    """Sales to the end of 2023, and their mean in 2024."""
    days = pd.date_range(start, "2024-12-31")
    on = days.isin([pd.Timestamp(x) + pd.Timedelta(days=day) for x in dates for day in offsets])
    daily = 5000 * -np.expm1(-np.arange(3, len(days) + 3) / 60) * np.where(on, factor, 1)
    periods = pd.Series(daily, days).groupby(days.to_period(frequency))
    mean = periods.mean()[periods.size() >= periods.size().median() - 3]
    mean *= periods.size()[mean.index]
    past = mean[mean.index.end_time < "2024-01-01"]
    noise = np.exp(np.random.default_rng(seed).normal(0, 0.04, len(past)))
    return read_sales(past * noise, cumulative=False), mean[len(past) :]


def factors_ahead(problem, count):
    design = problem.seasons.design(problem.periods(problem.steps, problem.steps + count))
    return np.exp(design @ problem.seasons.mean) * ~problem.seasons.is_closed(design)


def test_the_dates_are_the_almanacs():
    found = {x.name: x.starts.astype("M8[D]").astype(str) for x in holidays_of("GB", 2020, 2024)}
    assert list(found["Easter"]) == [str(day) for day in EASTERS[1:6]]
    assert list(found["the lunar new year"]) == NEW_YEARS
    assert list(found["the end of Ramadan"]) == EIDS
    assert list(found["Black Friday"]) == BLACK_FRIDAYS


@pytest.mark.parametrize(
    ("country", "name", "frequency", "effect"),
    [
        ("DE", "Easter", "M", (EASTERS, range(-14, 0), 4)),
        ("US", "Easter", "W", (EASTERS, range(-10, 0), 2)),
        ("DE-BY", "Easter", "D", (EASTERS, range(-12, 0), 2)),
        ("CN", "the lunar new year", "M", (NEW_YEARS, range(14), 0.1)),
        ("VN", "the lunar new year", "W", (NEW_YEARS, range(7), 0.3)),
        ("ID", "the end of Ramadan", "M", (EIDS, range(-30, 0), 2)),
        ("de", "Black Friday", "W", (BLACK_FRIDAYS, range(4), 5)),
    ],
)
def test_a_moving_holiday_is_pointed_out_and_then_followed(country, name, frequency, effect):
    sales, truth = simulated(frequency, *effect, start="2022" if frequency == "D" else "2020")
    assert any(name in x and "--holidays" in x for x in calendar_notes(pose(sales, ModelSpec())))
    told = pose(sales, ModelSpec(holidays=country))
    assert {x["holiday"] for x in holiday_facts(told)} == {name}
    ratios = factors_ahead(told, len(truth)) / truth
    assert ratios.max() / ratios.min() < 1.25


@pytest.mark.parametrize("frequency", "MW")
@pytest.mark.parametrize("seed", range(3))
def test_a_fixed_season_is_no_moving_holiday(frequency, seed):
    decembers = [f"{year}-12-01" for year in range(2020, 2025)]
    sales, _ = simulated(frequency, decembers, range(24), 3, seed=seed)
    assert not any("--holidays" in note for note in calendar_notes(pose(sales, ModelSpec())))


def test_without_any_effect_a_country_changes_nothing():
    sales, _ = simulated("M")
    told, untold = (pose(sales, ModelSpec(holidays=x)) for x in ("DE", None))
    assert "No holiday of DE shows" in calendar_notes(told)[-1]
    np.testing.assert_array_equal(told.history.log_sales, untold.history.log_sales)


def test_a_shop_that_shuts_on_a_holiday_is_forecast_to():
    sales, truth = simulated("D", ["2022-10-03", "2023-10-03"], [0], 0, start="2022-06")
    factors = factors_ahead(pose(sales, ModelSpec(holidays="DE")), len(truth))
    assert list(truth.index[factors == 0].astype(str)) == ["2024-10-03"]


@pytest.mark.parametrize(("offsets", "said"), [([0], "first day"), ([-2, -1], "last 2 days")])
def test_the_turn_of_the_month_is_found_unasked(offsets, said):
    firsts = pd.date_range("2023-01-01", periods=25, freq="MS")
    sales, truth = simulated("D", firsts, offsets, 4, start="2023-06-10")
    problem = pose(sales, ModelSpec())
    assert f"on the {said} of each month" in calendar_notes(problem)[0]
    factors = factors_ahead(problem, len(truth))
    np.testing.assert_allclose(factors, truth / truth.mean(), rtol=0.08)
    assert not pose(sales, ModelSpec(seasons=False)).seasons.events


def test_a_forecast_follows_easter_and_keeps_it_when_saved(tmp_path, monkeypatch):
    sales, truth = simulated("M", EASTERS, range(-14, 0), 4)
    fit = bassfit.fit(sales, holidays="DE")
    table = fit.forecast(6).to_frame()
    np.testing.assert_allclose(table["sales_50"], truth[:6], rtol=0.15)
    bassfit.write_report(tmp_path / "report.html", fit)
    assert re.search(
        r"in the 14 days (before|up to) Easter", (tmp_path / "report.html").read_text()
    )
    fit.save(tmp_path / "fit.nc")
    monkeypatch.setattr("bassfit.inference.model.seasons.candidates.holidays_of", None)
    pd.testing.assert_frame_equal(bassfit.load(tmp_path / "fit.nc").forecast(6).to_frame(), table)


def test_a_country_must_exist_and_the_sales_have_dates():
    for code in ("Germany", "XX", "DE-XX", "", True):
        with pytest.raises(BassfitError, match="such as DE"):
            ModelSpec(holidays=code)
    with pytest.raises(BassfitError, match="have no dates"):
        bassfit.fit([3, 5, 9], holidays="DE")


FIRST_YEAR = [380, 690, 790, 850, 880, 900, 1030, 950, 1010, 1020, 1850, 3600]


def test_a_first_christmas_may_pass_or_stay(tmp_path):
    fit = bassfit.fit(pd.Series(FIRST_YEAR, pd.period_range("2025-01", periods=12, freq="M")))
    _, low, high = fit.forecast(6).summary().loc["sales"]
    assert low < 6 * 1000 and high > 6 * 3600
    assert "may be Christmas" in repr(fit) and "--driver" in repr(fit)
    fit.save(tmp_path / "fit.nc")
    assert bassfit.load(tmp_path / "fit.nc").forecast(6).summary().loc["sales", "low"] == low


@pytest.mark.parametrize(
    ("start", "values", "flagged"),
    [
        ("2025-06", FIRST_YEAR, False),
        ("2025-01", [100 * 1.3**at for at in range(12)], False),
        ("2025-01", FIRST_YEAR, True),
    ],
    ids=["in May", "steady growth", "marked by a driver"],
)
def test_other_rises_are_no_first_christmas(start, values, flagged):
    frame = pd.DataFrame({"month": pd.period_range(start, periods=12, freq="M"), "sales": values})
    drivers = {"gifts": "sales"} if flagged else {}
    frame["gifts"] = [0] * 10 + [1, 1]
    sales = read_sales(frame, sales="sales", drivers=list(drivers))
    assert pose(sales, ModelSpec(drivers=drivers)).first_christmas is None


def with_flags(count, flags, seed):
    rng = np.random.default_rng(seed)
    marks = np.array([np.isin(np.arange(count), rng.choice(count, 3)) for _ in range(flags)]).T
    effects, age = rng.uniform(0.3, 1.5, flags), np.arange(1, count + 1) / count
    frame = pd.DataFrame(1 * marks, columns=[f"flag {at}" for at in range(flags)])
    drivers = dict.fromkeys(frame, "sales")
    logs = marks @ effects + rng.normal(0, 0.08, count) - 0.3 * age
    frame["sales"] = 5000 * -np.expm1(-8 * age) * np.exp(logs)
    return read_sales(frame, sales="sales", drivers=list(drivers)), drivers, effects


def test_the_ranges_of_flags_hold_their_effects():
    held = []
    for seed in range(20):
        sales, drivers, effects = with_flags(80, 10, seed)
        found = flag_effects(pose(sales, ModelSpec(drivers=drivers)))
        held += list(np.abs(found.mean - effects) < 1.28 * np.sqrt(np.diag(found.covariance)))
    assert 0.7 < np.mean(held) < 0.9


def test_ten_flags_need_no_more_than_importance_sampling():
    sales, drivers, effects = with_flags(100, 10, 0)
    fit = bassfit.fit(sales, drivers=drivers)
    assert fit.convergence.converged and fit.convergence.sampler == "importance"
    found = fit.summary().filter(like="effect of", axis=0)["median"]
    np.testing.assert_allclose(np.log(found), effects, atol=0.16)
    baseline = fit.forecast(1).draws
    lifted = fit.forecast(1, plan={"set": {"flag 3": 1}}).draws
    assert np.median(lifted / baseline) == pytest.approx(found.iloc[3], rel=0.02)


@pytest.mark.slow
def test_a_flag_among_other_drivers_agrees_with_the_whole_model():
    sales, drivers, _ = with_flags(40, 2, 1)
    drivers["flag 0"] = "p"
    quick, whole = (bassfit.fit(sales, drivers=drivers, sampler=x) for x in (None, "nuts"))
    for name in ("effect of flag 1", "effect of flag 0", "market_size"):
        found, exact = (fit.summary().loc[name].iloc[:3].astype(float) for fit in (quick, whole))
        np.testing.assert_allclose(found, exact, rtol=0.15)
