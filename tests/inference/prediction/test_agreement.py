"""Every figure is a statistic of the same paths. All sales here are simulated."""

import numpy as np
import pandas as pd
import pytest
from agreement import faults_of
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.results.result import facts_of

pytestmark = pytest.mark.filterwarnings("ignore::bassfit.ConvergenceWarning")

FADING = [310, 920, 1480, 1210, 1630, 1150, 1320, 870, 1010, 640, 720, 450]


def dated(values, frequency="M"):
    periods = pd.period_range("2022-01-03", periods=len(values), freq=frequency)
    return bassfit.Sales(periods, np.array(values, float), np.ones(len(values), int))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@example([1.0], 7, "M")
@example([0.0] * 20, 3, "W")
@example([3e8, 1e-3, 5e7], 1, "Y")
@given(
    st.lists(st.just(0.0) | st.integers(1, 9).map(float) | st.floats(10, 1e4), max_size=24),
    st.integers(1, 10**5),
    st.sampled_from("DWMQY"),
)
def test_any_history_gives_figures_that_agree(rest, first, frequency):
    fit = bassfit.fit(dated([first, *rest], frequency), sampler="importance")
    assert faults_of(fit) == []


@pytest.mark.parametrize("more", [{"market_size": (15_000, 30_000)}, {"network": "lattice-2d"}])
def test_they_agree_under_what_the_user_knows(more):
    assert faults_of(bassfit.fit(dated(FADING), **more)) == []


def test_the_market_size_is_what_the_forecast_sells_up_to_the_stated_date():
    fit = bassfit.fit(dated(FADING))
    until = facts_of(fit)["market_size_until"]
    assert until == "2026-12" and f"to the end of {until}" in " ".join(repr(fit).split())
    last = fit.forecast(48).to_frame().iloc[-1]
    assert last["period"] == until
    ends = [last[f"cumulative_{level}"] for level in (50, 10, 90)]
    assert fit.summary().loc["market_size"].iloc[:3].tolist() == pytest.approx(ends, rel=0.02)
    sizes = fit.idata["posterior"]["market_size"]
    assert float(sizes.median()) == pytest.approx(ends[0], rel=0.02)


def test_the_market_size_does_not_hang_on_the_length_of_a_period():
    rng, weeks = np.random.default_rng(0), np.arange(1, 157)
    trend = 900 * (1 - np.exp(-weeks / 10)) * np.exp(-weeks / 120)
    values = trend * np.exp(0.15 * rng.standard_normal(156) + 0.04 * rng.normal(size=156).cumsum())
    fits = [
        bassfit.fit(sales, seasons=False)
        for sales in (dated(values, "W"), dated(values.reshape(-1, 13).sum(axis=1), "Q"))
    ]
    weekly, quarterly = (fit.summary().loc["market_size", "median"] for fit in fits)
    assert weekly == pytest.approx(quarterly, rel=0.25)
    assert [solution_of(fit).paths.limit for fit in fits] == [312, 24]


@pytest.mark.slow
def test_the_papers_model_has_the_papers_market(root, true_shares):
    fit = bassfit.fit(
        dated(50_000 * true_shares(18, 0.01, 0.4, 0.1)), model=root / "models/paper.toml"
    )
    assert fit.summary().loc["market_size", "median"] == pytest.approx(50_000, rel=0.03)
    assert facts_of(fit)["market_size_until"] is None


def test_a_peak_that_cannot_be_dated_has_no_date_in_its_headline(tmp_path):
    fit = bassfit.fit(dated([100, 140, 120, 150]))
    assert not facts_of(fit)["peak_period"]["is_dated"]
    bassfit.write_report(tmp_path / "page.html", fit)
    page = (tmp_path / "page.html").read_text()
    headline = page.split("<h3>Peak</h3>")[1].split("</p>")[0]
    assert "202" not in headline and "best guess" not in page


def test_the_planning_figures_add_up_by_year():
    forecast = bassfit.fit(dated(FADING[:9])).forecast(27)
    months, years = forecast.to_frame()["sales_point"], forecast.to_frame("year")["sales_point"]
    expected = [sum(FADING[:9]) + months[:3].sum(), months[3:15].sum(), months[15:].sum()]
    assert years.tolist() == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("known", [{}, {"market_size": (9_000, 30_000)}])
def test_a_prelaunch_hands_over_to_a_fit_of_one_period(known):
    rng = np.random.default_rng(0)
    shape = np.array(FADING + FADING[-1:] * 6)
    past = [dated(shape * rng.lognormal(0, 0.3) * rng.lognormal(0, 0.1, 18)) for _ in range(8)]
    model = bassfit.learn_prior(past)
    before = bassfit.prelaunch(model=model, launch="2022-01", **known)
    summary = before.summary()
    assert (summary.loc["peak_sales"].iloc[:3] <= summary.loc["market_size"].iloc[:3]).all()
    expected = before.forecast(12).to_frame()["sales_point"]
    for count in (1, 2):
        fit = bassfit.fit(dated(expected[:count]), model=model, **known)
        rest = fit.forecast(12 - count).to_frame()["sales_point"].sum()
        assert rest == pytest.approx(expected[count:].sum(), rel=0.35)


def test_a_portfolios_planning_figures_add_up_to_its_total_with_a_series_of_one_period():
    rng = np.random.default_rng(1)
    series = {
        "steady": dated(1000 * rng.lognormal(0, 0.03, 12)),
        "fading": dated(FADING),
        "lumpy": dated([40, 0, 0, 80, 0, 0, 0, 40, 0, 0, 60, 0]),
        "new": pd.Series([300.0], pd.period_range("2022-12", periods=1, freq="M")),
    }
    groups = {"steady": "old", "fading": "old", "lumpy": "old", "new": "new"}
    portfolio = bassfit.forecast_portfolio(series, horizon=6, group=groups, workers=1)
    total, rows = portfolio.total(), portfolio.to_frame()
    points = total.to_frame()["sales_point"].to_numpy()
    np.testing.assert_allclose(points.cumsum(), np.median(total.draws.cumsum(axis=1), axis=0))
    for table in (rows, portfolio.subtotals):
        np.testing.assert_allclose(table.groupby("period")["sales_point"].sum(), points)
    assert (rows["sales_point"] >= 0).all() and not portfolio.failures
    assert portfolio.summary()["total_point"].sum() == pytest.approx(points.sum())
    steady = rows[rows["series"] == "steady"]
    assert steady["sales_point"].between(steady["sales_25"], steady["sales_75"]).all()
