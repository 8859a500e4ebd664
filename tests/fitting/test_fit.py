import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError

LEVELS = ("05", "10", "25", "50", "75", "90", "95")


def monthly(values, start="2022-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"))


def noisy(shares, market=50_000, noise=0.05):
    return market * shares * np.exp(noise * np.random.default_rng(1).standard_normal(len(shares)))


def test_four_rising_values_leave_the_market_to_the_prior():
    fit = bassfit.fit([3, 5, 9, 16])
    assert (fit.forecast(12).to_frame()["sales_05"] > 0).all()
    assert fit.idata["posterior"]["market_size"].min() >= 33
    assert fit.summary().loc["market_size", "decided_by"] == "prior"
    assert "rests on earlier launches more than" in " ".join(repr(fit).split())


def test_falling_sales_peak_at_launch():
    fit = bassfit.fit([900, 400, 250, 200, 180])
    assert fit.summary().loc["peak_time", "median"] == 1
    assert "peaked at launch" in repr(fit)


def test_the_sentence_and_the_summary_give_the_same_peak(ipod):
    quarter = ipod.sales.periods[0] + int(ipod.summary().loc["peak_time", "median"]) - 1
    assert f"still rising in {quarter}" in " ".join(repr(ipod).split())
    fading = bassfit.fit(pd.Series([9, 30, 80, 150, 170, 120, 60, 25, 9], range(2011, 2020)))
    year = 2010 + int(fading.summary().loc["peak_time", "median"])
    assert f"peaked, in {year}" in repr(fading)


@pytest.mark.slow
def test_zeros_are_data():
    fit = bassfit.fit([0, 1, 0, 0, 2, 1, 0, 3])
    assert fit.idata["observed_data"]["sales"].values.tolist() == [1, 0, 0, 2, 1, 0, 3]
    draws = fit.forecast(3).draws
    assert (draws % 1 == 0).all()
    assert 0.05 < (draws == 0).mean() < 0.6
    as_gaps = bassfit.fit([1, np.nan, np.nan, 2, 1, np.nan, 3]).forecast(3).draws
    assert np.median(draws.sum(axis=1)) < np.median(as_gaps.sum(axis=1))


def test_units_only_scale_the_forecast():
    millions = np.array([0.125, 0.062, 0.154, 0.14, 0.219, 0.304, 0.336])
    small, large = (bassfit.fit(x).forecast().draws for x in (millions, millions * 1e6))
    np.testing.assert_allclose(large, small * 1e6, rtol=1e-6)


def test_a_missing_march_stays_a_gap():
    sales = monthly([10.5, 21, 40, 85, 160, 330])
    fit = bassfit.fit(sales.drop(pd.Period("2022-03")))
    observed = fit.idata["observed_data"]["sales"].to_series()
    assert observed["2022-04"] == 85
    assert "2022-03" not in observed
    assert fit.forecast(1).to_frame()["period"].tolist() == ["2022-07"]


def test_the_end_of_january_is_followed_by_february():
    sales = pd.Series([5, 9, 14, 22], pd.date_range(end="2024-01-31", periods=4, freq="ME"))
    assert bassfit.fit(sales).forecast(2).to_frame()["period"].tolist() == ["2024-02", "2024-03"]


def test_forecasting_leaves_the_fit_unchanged(ipod):
    before = ipod.idata.copy(deep=True)
    short, long = ipod.forecast(5).to_frame(), ipod.forecast(20).to_frame()
    pd.testing.assert_frame_equal(short, long[:5])
    assert ipod.idata.identical(before)


def test_the_table_holds_quantiles_of_summed_draws(ipod):
    forecast = ipod.forecast(10)
    frame = forecast.to_frame()
    quantiles = [f"{x}_{n}" for x in ("sales", "cumulative") for n in LEVELS]
    assert list(frame) == ["period", *quantiles, "sales_point"]
    total = ipod.sales.total + forecast.draws.sum(axis=1)
    assert frame["cumulative_90"].iloc[-1] == pytest.approx(np.percentile(total, 90))
    years = forecast.to_frame("year").set_index("period")
    assert years.index.tolist() == ["2006", "2007", "2008"]
    assert years.loc["2007", "sales_10"] == pytest.approx(
        np.percentile(forecast.draws[:, 1:5].sum(1), 10)
    )
    assert years.loc["2006", "sales_50"] == pytest.approx(
        ipod.sales.values[-3:].sum() + frame["sales_50"][0]
    )


@pytest.mark.parametrize("settings", [{}, {"drift": False}])
def test_a_simulated_launch_is_recovered(true_shares, settings):
    shares = true_shares(40, 0.004, 0.4, 0.1)
    fit = bassfit.fit(noisy(shares[:28]), **settings)
    posterior = fit.idata["posterior"]
    for name, truth in {"p": 0.004, "q": 0.4, "r": 0.1, "market_size": 50_000}.items():
        low, high = posterior[name].quantile([0.02, 0.98])
        assert low < truth < high
    summary = fit.summary()
    assert summary.loc["market_size", "median"] == pytest.approx(50_000, rel=0.15)
    assert abs(summary.loc["peak_time", "median"] - (shares.argmax() + 1)) <= 1
    own = 0.004 * (1 - np.cumsum(shares) + shares / 2)[:28].sum() / shares[:28].sum()
    assert summary.loc["word_of_mouth", "median"] == pytest.approx(1 - own, abs=0.02)
    total = fit.forecast(12).draws.sum(axis=1)
    assert np.median(total) == pytest.approx(50_000 * shares[28:].sum(), rel=0.3)


def test_a_peak_to_come_is_where_the_curve_has_it(true_shares):
    shares = true_shares(90, 0.001, 0.12, 0.03)
    fit = bassfit.fit(
        noisy(shares[:8], 1e6, 0.01), p=0.001, q=0.12, r=0.03, drift=False, cumulative=False
    )
    peak = fit.summary()["median"]
    assert abs(peak["peak_time"] - (shares.argmax() + 1)) <= 1
    assert peak["peak_sales"] == pytest.approx(1e6 * shares.max(), rel=0.03)


def test_christmas_shows_in_the_ipods_forecast(root):
    sales = bassfit.read_sales(root / "data" / "ipod.csv").head(32)
    frame = bassfit.fit(sales).forecast(4).to_frame().set_index("period")["sales_50"]
    assert frame["2009Q4"] > 1.5 * frame.drop("2009Q4").max()


def test_the_weekend_shows_in_daily_sales(root):
    forecast = bassfit.fit(root / "data" / "simulated_daily.csv").forecast(14)
    medians, weekend = np.median(forecast.draws, axis=0), forecast.periods.day_of_week > 4
    assert medians[weekend].mean() / medians[~weekend].mean() == pytest.approx(2, rel=0.2)


def test_a_shop_closed_on_sundays_sells_nothing_then():
    days = pd.period_range("2025-03-03", periods=28, freq="D")
    sales = np.random.default_rng(0).poisson(40 + np.arange(28)) * (days.day_of_week != 6)
    medians = bassfit.fit(pd.Series(sales, days)).forecast(7).to_frame()["sales_50"]
    assert medians[6] == 0
    assert medians[:6].between(50, 90).all()


def test_seasons_do_not_move_the_peak(true_shares):
    shares = true_shares(36, 0.003, 0.25, 0.05)
    sales = monthly(noisy(shares) * np.where(np.arange(36) % 12 == 11, 2.5, 1))
    assert sales.argmax() == 23
    peak = bassfit.fit(sales).summary().loc["peak_time", "median"] - 1
    assert abs(peak - shares.argmax()) <= 2 < 23 - shares.argmax()


@pytest.mark.parametrize("month", [9, 16, 17])
def test_one_spike_does_not_bend_the_curve(true_shares, month):
    sales = monthly(noisy(true_shares(18, 0.003, 0.25, 0.05), noise=0.1))
    plain = bassfit.fit(sales).forecast(6).draws.sum(axis=1)
    sales.iloc[month] *= 10
    spiked = bassfit.fit(sales).forecast(6).draws.sum(axis=1)
    assert np.median(spiked) == pytest.approx(np.median(plain), rel=0.35)


def test_a_late_start_with_its_launch_and_earlier_sales(true_shares):
    sales = monthly(noisy(true_shares(22, 0.004, 0.4, 0.1)))
    before = sales[:10].sum()
    fit = bassfit.fit(sales[10:], launch="2022-01", sold_before=before, drift=False, seasons=False)
    low, high = fit.idata["posterior"]["p"].quantile([0.02, 0.98])
    assert 0.001 < low < 0.004 < high < 0.01
    first = fit.forecast(1).to_frame().iloc[0]
    assert first["cumulative_50"] == pytest.approx(sales.sum() + first["sales_50"])
    assert "launch is taken as" in repr(bassfit.fit(sales[10:], sold_before=before))


@pytest.mark.parametrize(
    ("sales", "size"),
    [
        ([200, 450, 800, 1300, 1400.5], 5000),
        ([1, 0, 2, 3, 1, 4], 20),
        ([200, 450, 801], (1000, 5000)),
    ],
)
def test_a_known_market_is_never_exceeded(sales, size):
    fit = bassfit.fit(sales, market_size=size)
    totals = sum(sales) + fit.forecast(200).draws.sum(axis=1)
    assert fit.convergence.converged
    assert 0.95 * np.max(size) < totals.max() <= np.max(size)
    assert fit.idata["posterior"]["market_size"].max() <= np.max(size)


@pytest.mark.parametrize(
    ("sales", "settings", "message"),
    [
        ([0, 0, 0, 0], {}, "zero"),
        ([1000, 2000, 3000], {"market_size": 5000}, "6,000 have already sold"),
        ([1, 2, 3], {"recovry": False}, "unknown key"),
        ([1, 2, 3], {"seed": -1}, "seed"),
        (monthly([1, 2, 3]), {"launch": "2023-01"}, "earlier launch"),
    ],
)
def test_bad_input_is_a_clear_error(sales, settings, message):
    with pytest.raises(BassfitError, match=message):
        bassfit.fit(sales, **settings)


@pytest.mark.parametrize("horizon", [0, -1, 2.5, 10**9])
def test_a_bad_horizon_is_a_clear_error(ipod, horizon):
    with pytest.raises(BassfitError, match="horizon"):
        ipod.forecast(horizon)


def test_a_few_smooth_figures_converge_at_once():
    years = pd.period_range("2015", periods=7, freq="Y")
    convergence = bassfit.fit(pd.Series([120, 190, 310, 470, 650, 800, 860], years)).convergence
    assert convergence.converged
    assert convergence.sampler == "importance"
