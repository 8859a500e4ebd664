"""The sktime forecaster gives `bassfit.fit`'s own figures, and keeps sktime's contract."""

import numpy as np
import pandas as pd
import pytest
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.naive import NaiveForecaster
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from sktime.utils.estimator_checks import check_estimator

import bassfit
from bassfit.sktime import BassSIRForecaster

pytestmark = pytest.mark.slow

MONTHS = pd.period_range("2021-03", periods=46, freq="M")
NOISE = np.random.default_rng(0).lognormal(0, 0.05, len(MONTHS))
TREND = 3000 * (1 - np.exp(-np.arange(1, 47) / 6))
SEASONAL = pd.Series(TREND * NOISE * np.where(MONTHS.month == 12, 3, 1), MONTHS, name="units")


def test_it_passes_sktimes_checks():
    results = check_estimator(BassSIRForecaster, verbose=False)
    assert len(results) > 100
    assert {name: repr(found) for name, found in results.items() if found != "PASSED"} == {}


@pytest.mark.parametrize(
    "index",
    [
        MONTHS[:40],
        pd.date_range("2021-03-01", periods=40, freq="MS"),
        pd.date_range("2021-03-31", periods=40, freq="ME", tz="Asia/Tokyo"),
    ],
    ids=["periods", "first days", "last days"],
)
def test_its_dates_reach_the_model(index):
    forecaster = BassSIRForecaster(like="product").fit(SEASONAL[:40].set_axis(index))
    own = bassfit.fit(SEASONAL[:40], like="product", cumulative=False).forecast(6).to_frame()
    points = forecaster.predict(range(1, 7))
    np.testing.assert_allclose(points, own["sales_point"])
    assert points.index[-1].month == 12
    assert points.iloc[-1] > 2 * points.iloc[-2]
    ranges = forecaster.predict_interval([2, 6], coverage=0.8)
    np.testing.assert_allclose(ranges, own.loc[[1, 5], ["sales_10", "sales_90"]])


@pytest.mark.parametrize(
    ("index", "frequency"),
    [
        (pd.date_range("2024-01-03", periods=6, freq="W-WED"), "week"),
        (pd.date_range("2024-01-03", periods=6, freq="D"), "day"),
        (pd.period_range("2020Q1", periods=6, freq="Q-MAR"), "quarter"),
        (pd.date_range("2015-06-30", periods=6, freq="YE-JUN"), "year"),
        (pd.RangeIndex(2015, 2021), "year"),
        (pd.RangeIndex(6), "period"),
        (pd.date_range("2024-01-03", periods=6, freq="28D"), "period"),
        (pd.bdate_range("2024-01-03", periods=6), "period"),
        (pd.period_range("2024-01-03", periods=6, freq="h"), "period"),
    ],
)
def test_every_index_keeps_its_place(index, frequency):
    y = pd.Series([0, 30, 50, 90, 160, np.nan], index)
    forecaster = BassSIRForecaster().fit(y)
    sales = forecaster.fit_.sales
    assert (sales.frequency, list(sales.values)) == (frequency, [30, 50, 90, 160])
    # The fit ends a period before y does.
    own = forecaster.fit_.forecast(3).to_frame()["sales_point"]
    np.testing.assert_allclose(forecaster.predict([1, 2]), own[1:])


def test_exogenous_data_are_drivers():
    table = pd.read_csv("data/simulated_promotion.csv")
    own = bassfit.fit(table, drivers={"campaign": "p"}).forecast(6).to_frame()
    table.index = pd.PeriodIndex(table.pop(table.columns[0]), freq="M")
    X, y = table[["campaign"]], table.drop(columns="campaign").iloc[:24, 0]
    forecaster = BassSIRForecaster(drivers="p").fit(y, X[:24], fh=range(1, 7))
    np.testing.assert_allclose(forecaster.predict(X=X[24:]), own["sales_point"])
    assert forecaster.predict(X=X[24:] * 0).sum() < own["sales_point"].sum()


def test_an_update_fits_the_longer_history_or_only_moves_on():
    whole = BassSIRForecaster().fit(SEASONAL[:20]).predict([1, 2])
    updated = BassSIRForecaster().fit(SEASONAL[:17]).update(SEASONAL[17:20])
    pd.testing.assert_series_equal(updated.predict([1, 2]), whole)
    kept = BassSIRForecaster().fit(SEASONAL[:17])
    later = kept.predict([4, 5])
    kept.update(SEASONAL[17:20], update_params=False)
    pd.testing.assert_series_equal(kept.predict([1, 2]), later)


def test_it_is_evaluated_beside_another_forecaster():
    cuts = ExpandingWindowSplitter(fh=range(1, 7), initial_window=30, step_length=10)
    ours, naive = (
        evaluate(one, cuts, SEASONAL, scoring=MeanAbsoluteError(), error_score="raise")
        for one in (BassSIRForecaster(), NaiveForecaster())
    )
    assert ours["test_MeanAbsoluteError"].mean() < naive["test_MeanAbsoluteError"].mean()
