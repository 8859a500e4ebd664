"""`to_nixtla` gives the figures of `to_frame`, in a table that utilsforecast takes as it is."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from utilsforecast.evaluation import evaluate
from utilsforecast.losses import coverage, mae
from utilsforecast.plotting import plot_series

import bassfit

COLUMNS = ["bassfit", "bassfit-lo-80", "bassfit-hi-80"]
OURS = ["sales_point", "sales_10", "sales_90"]
SOLD = [30, 50, 90, 160, 210, 240, 230, 200, 170]


def table(dates, name="kettle", size=1):
    return pd.DataFrame({"unique_id": name, "ds": dates, "y": size * np.array(SOLD)})


@pytest.mark.parametrize("freq", ["MS", "ME", "W-WED", "D", "QE", "YS", None])
def test_a_forecast_joins_the_users_own_later_rows(freq, tmp_path):
    dates = pd.date_range("2012-01-01", periods=9, freq=freq) if freq else range(1, 10)
    own = table(dates)
    bassfit.fit(own[:6]).save(tmp_path / "fit.nc")
    forecast = bassfit.load(tmp_path / "fit.nc").forecast(3)
    found = forecast.to_nixtla(level=[80], unique_id="kettle")
    assert list(found) == ["unique_id", "ds", *COLUMNS]
    np.testing.assert_allclose(found[COLUMNS], forecast.to_frame()[OURS])
    scores = evaluate(own.merge(found), [mae])
    assert scores["bassfit"][0] == pytest.approx(np.abs(found["bassfit"] - SOLD[6:]).mean())


def test_any_level_is_a_central_range_of_the_draws():
    forecast = bassfit.fit(SOLD).forecast(2)
    found = forecast.to_nixtla([95, 66.5])
    assert list(found)[3:] == [f"bassfit-{x}" for x in ("lo-95", "lo-66.5", "hi-66.5", "hi-95")]
    np.testing.assert_allclose(found["bassfit-hi-95"], np.percentile(forecast.draws, 97.5, axis=0))
    assert list(forecast.to_nixtla(None)) == ["unique_id", "ds", "bassfit"]
    for wrong in ([0.8], [100], ["wide"]):
        with pytest.raises(bassfit.BassfitError, match="percentages"):
            forecast.to_nixtla(wrong)


@pytest.mark.slow
def test_a_portfolio_is_scored_and_plotted():
    dates = pd.date_range("2024-01-01", periods=9, freq="ME")
    own = pd.concat([table(dates), table(dates, "toaster", 7)])
    past = own[own["ds"] < dates[6]]
    portfolio = bassfit.forecast_portfolio(past, by="unique_id", horizon=3)
    found = portfolio.to_nixtla(level=[80, 95])
    np.testing.assert_allclose(found[COLUMNS], portfolio.to_frame()[OURS])
    alone = bassfit.fit(past[:6]).forecast(3).to_nixtla([95])
    np.testing.assert_allclose(found["bassfit-lo-95"][:3], alone["bassfit-lo-95"])
    assert list(portfolio.total().to_nixtla()["ds"]) == list(dates[6:])
    scores = evaluate(own.merge(found), [mae, coverage], level=[80])
    assert set(scores["unique_id"]) == {"kettle", "toaster"}
    figure = plot_series(past, found, level=[80])
    assert [len(ax.lines) for ax in figure.axes] == [2, 2]
    plt.close("all")
    with pytest.raises(bassfit.BassfitError, match="50, 80, 90, 95 and 99"):
        portfolio.to_nixtla([70])


@pytest.mark.slow
def test_a_backtest_is_scored_by_cutoff():
    dates = pd.date_range("2024-01-01", periods=9, freq="MS")
    backtest = bassfit.backtest(table(dates), cuts=[4, 6], horizon=2)
    found = backtest.to_nixtla()
    assert list(found) == ["unique_id", "ds", "cutoff", "y", *COLUMNS]
    assert list(found["cutoff"]) == list(dates[[3, 3, 5, 5]])
    assert list(found["ds"]) == list(dates[4:8])
    assert list(found["y"]) == SOLD[4:8]
    then = bassfit.fit(table(dates)[:6]).forecast(2).to_nixtla()
    np.testing.assert_allclose(found[COLUMNS][2:], then[COLUMNS])
    held = evaluate(found, [coverage], level=[80])["bassfit"].mean()
    assert held == backtest.summary().query("method == 'bassfit'")["coverage_80"].mean()
