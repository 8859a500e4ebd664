"""All sales here are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main
from bassfit.inference.model import successor


@pytest.fixture(scope="module")
def steady(true_shares):
    values = (
        90_000 * true_shares(60, 0.01, 0.06, 0.02) * np.random.default_rng(0).lognormal(0, 0.05, 60)
    )
    return pd.Series(values, pd.period_range("2020-01", periods=60, freq="M"))


@pytest.fixture(scope="module")
def announced(steady):
    return bassfit.fit(steady[:36], successor="2024-01")


def test_a_date_to_come_changes_nothing_before_it_and_then_decays_as_the_prior_says(
    steady, announced
):
    plain, draws = (fit.forecast(36).draws for fit in (bassfit.fit(steady[:36]), announced))
    assert np.median(draws[:, :5].sum(1)) == pytest.approx(np.median(plain[:, :5].sum(1)), rel=0.05)
    rates = announced.idata["posterior"]["decline"].to_numpy().ravel()
    expected = stats.lognorm(successor.SPREAD, scale=np.exp(successor.LOG_RATE)).ppf(
        [0.1, 0.5, 0.9]
    )
    assert np.percentile(rates, (10, 50, 90)) == pytest.approx(expected, rel=0.15)
    never = announced.forecast(36, {"successor": "2060-01"}).draws
    years = (35.5 - 12) / 12 + successor.AT_ONCE
    kept = np.exp(-np.minimum(rates * years, 700))
    np.testing.assert_allclose(draws[:, -1], never[:, -1] * kept, rtol=1e-6, atol=1e-9)
    assert announced.summary().loc["decline", "decided_by"] == "prior"


@pytest.mark.slow
@pytest.mark.parametrize("rate", [0.4, 3.0])
def test_sales_after_the_date_update_the_rate(steady, rate):
    years = np.append(np.zeros(36), (np.arange(24) + 0.5) / 12 + successor.AT_ONCE)
    fit = bassfit.fit(steady * np.exp(-rate * years), successor="2023-01", seasons=False)
    median, low, high, _ = fit.summary().loc["decline"]
    assert abs(np.log(median / rate)) < 0.6 * abs(successor.LOG_RATE - np.log(rate))
    assert high / low < 3


def test_a_later_launch_leaves_the_old_product_more(announced):
    later = announced.what_if(successor="2024-04", horizon=36)
    assert (later.draws >= 0).all()
    assert later.summary().loc["extra_sales", "low"] > 0
    assert "move the successor from 2024-01 to 2024-04" in repr(later)
    assert not announced.what_if(successor="2024-01").draws.any()


@pytest.mark.slow
def test_a_saved_fit_keeps_its_own_prior_for_the_rate(announced, tmp_path, monkeypatch):
    announced.save(tmp_path / "fit.nc")
    monkeypatch.setattr(successor, "LOG_RATE", 3.0)
    np.testing.assert_array_equal(
        bassfit.load(tmp_path / "fit.nc").forecast(30).draws, announced.forecast(30).draws
    )
    assert (
        main(
            [
                "forecast",
                str(tmp_path / "fit.nc"),
                "--what-if",
                "successor=2024-04",
                "--out",
                str(tmp_path / "out"),
            ]
        )
        == 0
    )
    assert "the successor takes" in (tmp_path / "out" / "report.html").read_text()


def test_dates_that_do_not_fit_are_clear_errors(steady, announced, ipod):
    with pytest.raises(BassfitError, match="not after this product's own launch"):
        bassfit.fit(steady, successor="2019-06")
    with pytest.raises(BassfitError, match="--frequency"):
        bassfit.fit([3, 5, 9, 16], successor=8)
    with pytest.raises(BassfitError, match="2022-01 is past"):
        announced.what_if(successor="2022-01")
    with pytest.raises(BassfitError, match="the fit has none"):
        ipod.what_if(successor="2008Q1")
