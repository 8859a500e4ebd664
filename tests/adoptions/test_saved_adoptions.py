"""Saved fits of adoptions, and their workbook. All the times are simulated."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import bassfit

STORED = Path(__file__).with_name("stored")
NAMED = nx.relabel_nodes(nx.cycle_graph(8), {0: "=ann", 1: ("a", 1)})
MONTHS = {"=ann": "2024-01", ("a", 1): "2024-02", 2: "2024-02", 3: "2024-04", "eve": "2024-03"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bassfit.ConvergenceWarning")
@pytest.mark.parametrize(
    ("network", "times"),
    [(NAMED, MONTHS), ("ring:9", {0: 1, 1: 2, 2: 2}), ("complete:6", {0: 0.5, 1: 1.25, 4: 3})],
)
def test_a_loaded_fit_says_and_forecasts_the_same(network, times, tmp_path):
    fit = bassfit.fit_adoptions(network, times)
    fit.save(tmp_path / "fit.nc")
    loaded = bassfit.load(tmp_path / "fit.nc")
    assert repr(loaded) == repr(fit)
    before, after = (own.forecast(3, runs=50) for own in (fit, loaded))
    pd.testing.assert_frame_equal(after.to_frame(), before.to_frame())
    pd.testing.assert_frame_equal(after.people, before.people)


@pytest.mark.slow
def test_format_1_opens_with_its_forecast_and_gives_a_workbook(tmp_path):
    fit = bassfit.load(STORED / "adoptions_format_1.nc")
    expected = pd.read_csv(STORED / "adoptions_format_1_forecast.csv", dtype={"period": str})
    pd.testing.assert_frame_equal(fit.forecast(3).to_frame(), expected, check_dtype=False)
    bassfit.write_report(tmp_path / "adoptions.xlsx", fit, horizon=3)
    sheets = pd.read_excel(tmp_path / "adoptions.xlsx", None, engine="calamine")
    assert list(sheets["Forecast"]["adoptions_mean"]) == pytest.approx(expected["adoptions_mean"])
    assert list(sheets["Next adopters"]["chance"]) == pytest.approx(fit.next_adopters(3)["chance"])
