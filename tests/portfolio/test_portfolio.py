import warnings

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError, forecast_portfolio, workers
from bassfit.fitting.cautions import PlanWarning
from bassfit.portfolio import report, run


@pytest.mark.slow
def test_a_series_gets_what_it_would_get_alone(portfolio, long_table):
    north = long_table[long_table["region"] == "North"]
    fit = bassfit.fit(north[["year", "sales"]])
    alone = fit.forecast(3)
    frame = portfolio.to_frame()
    assert list(frame.columns) == ["series", *alone.to_frame().columns]
    assert list(frame["series"].unique()) == list(long_table["region"].unique())
    quantiles = alone.to_frame().drop(columns="sales_point")  # which is scaled to the total
    pd.testing.assert_frame_equal(frame.iloc[:3, 1:-1], quantiles, check_exact=True)

    row = portfolio.summary().loc["North"]
    assert (row["status"], row["sold"], row["last"]) == ("ok", north["sales"].sum(), "2019")
    assert np.mean(alone.draws.sum(axis=1) <= row["total_90"]) == pytest.approx(0.9, abs=0.002)
    assert row["q_10"] == fit.summary().loc["q", "low"]


@pytest.mark.slow
def test_order_company_and_workers_change_nothing(portfolio, long_table):
    others = long_table[long_table["region"] != "North"].iloc[::-1]
    again = forecast_portfolio(others, "region", horizon=3, workers=1).to_frame()
    expected = portfolio.to_frame().query("series != 'North'")
    first, second = (x.set_index(["series", "period"]).sort_index() for x in (again, expected))
    pd.testing.assert_frame_equal(first.iloc[:, :-1], second.iloc[:, :-1], check_exact=True)
    reordered = forecast_portfolio(long_table.iloc[::-1], "region", horizon=3, workers=1)
    points = [x.to_frame().set_index(["series", "period"]) for x in (reordered, portfolio)]
    pd.testing.assert_frame_equal(*(x.sort_index() for x in points), check_exact=True)


@pytest.mark.slow
def test_processes_give_the_same_forecasts(portfolio, long_table, monkeypatch):
    monkeypatch.setattr(workers, "_JOBS_TO_PAY_FOR_A_PROCESS", 1)
    found = forecast_portfolio(long_table, "region", horizon=3, workers=2)
    assert found.to_frame().equals(portfolio.to_frame())
    assert (found.total().draws == portfolio.total().draws).all()


@pytest.mark.slow
def test_a_doubtful_plan_is_flagged_for_the_series_that_it_concerns(long_table):
    with warnings.catch_warnings(action="error", category=PlanWarning):
        result = forecast_portfolio(long_table, "region", horizon=2, plan="p=2,start=2020")
    assert ["after the horizon" in x for x in result.summary()["notes"]] == [False, True, False]
    assert "WARNING: what the plan does from 2020" in " ".join(repr(result).split())


def test_pooling_is_set_beside_the_fit_alone(portfolio, long_table, monkeypatch):
    slow = bassfit.ModelSpec(q=(0.01, 0.05))
    monkeypatch.setattr(run, "_pooled", lambda series, *_: dict.fromkeys(series, slow))
    north = long_table[long_table["region"] == "North"]
    result = forecast_portfolio(north, "region", horizon=3, pool=True)
    row, alone = result.summary().loc["North"], portfolio.summary().loc["North"]
    assert row["alone_total_50"] == alone["total_50"] != row["total_50"]
    peak = f"{alone['peak_period_50']} ({alone['peak_period_10']} to {alone['peak_period_90']})"
    assert peak in repr(result).partition("also fitted alone")[2]


def test_failures_are_listed_and_the_rest_finish(fitted):
    data = {"good": [3, 5, 9], "unsold": [0, 0], "crash": [4, 5, 9], "unread": object()}
    with pytest.warns(UserWarning, match='3 of 4 series could not be forecast: "unsold", "crash"'):
        result = forecast_portfolio(data)
    assert set(result.to_frame()["series"]) == {"good"}
    assert result.failures["unsold"].startswith("every figure")
    assert "ZeroDivisionError" in result.failures["crash"]
    assert list(result.summary()["status"]) == ["ok", "failed", "failed", "failed"]
    with pytest.raises(BassfitError, match="has no forecast: every figure"):
        result.plot("unsold")
    with pytest.raises(BassfitError, match='Try "good"'):
        result.plot("god")


def test_an_unconverged_series_is_flagged_everywhere_even_when_resumed(fitted, tmp_path):
    for _ in range(2):
        with pytest.warns(bassfit.ConvergenceWarning, match='"shaky"'):
            result = forecast_portfolio({"good": [3, 5, 9], "shaky": [4, 5, 9]}, resume=tmp_path)
    assert (result.resumed, result.unconverged) == (2, ["shaky"])
    assert result.summary().loc["shaky", "status"] == "unconverged"
    assert "shaky (unconverged)" in repr(result)
    result.save(tmp_path)
    assert "shaky<strong> (unconverged)" in (tmp_path / "report.html").read_text("utf-8")


def test_columns_are_series_without_by(fitted):
    wide = pd.DataFrame({"year": [2020, 2021, 2022], "a": [3, 5, 9], "b": [4, 6, 8]})
    assert list(forecast_portfolio(wide).summary().index) == ["a", "b"]


def test_the_model_reaches_every_series(fitted, long_table, tmp_path):
    (path := tmp_path / "model.toml").write_text('by = "region"\nrecovery = false\n')
    notes = forecast_portfolio(long_table, model=path, seasons=False).summary()["notes"]
    assert len(notes) == 3
    assert all("recovery=False, seasons=False" in note for note in notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "regoin"}, 'Is it "region"'),
        ({"group": "area"}, 'no column "area" for --group'),
        ({"group": ["a"]}, "must name a column"),
        ({"group": {"Nort": "a"}}, "names none of the series"),
        ({"horizon": 0}, "horizon is 0"),
        ({"workers": 0}, "workers is 0"),
        ({"pool": "yes"}, "true or false"),
        ({"client": 8786}, "Give a distributed.Client"),
        ({"client": ""}, "no Dask scheduler answers"),
        ({"client": "", "workers": 2}, "Leave out one"),
        ({"recovry": False}, "Did you mean 'recovery'"),
        ({"market_size": 10}, '"North" could not be forecast, nor could 2 others: 4,190 have'),
    ],
)
def test_bad_input_is_refused_before_any_fit(fitted, long_table, options, message):
    with pytest.raises(BassfitError, match=message):
        forecast_portfolio(long_table, **{"by": "region", **options})
    assert not fitted


def test_names_stay_text(portfolio, long_table, tmp_path):
    with warnings.catch_warnings(action="error"):
        portfolio.save(tmp_path)
    north, south, east = long_table["region"].unique()
    for name in ("forecast.csv", "series.csv"):
        assert list(pd.read_csv(tmp_path / name)["series"].unique()) == [north, f"'{south}", east]
    for page in ((tmp_path / "report.html").read_text("utf-8"), portfolio._repr_html_()):
        assert "&lt;b&gt;$1$" in page
        assert "<b>$1$" not in page


@pytest.mark.slow
def test_a_large_portfolio_has_a_small_page_with_every_series(fitted, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_OPEN_ROWS", 30)
    monkeypatch.setattr("bassfit.results.render.page._FOLDED_ROWS", 30)
    monkeypatch.setattr(report, "_SPARKLINES", 60)
    rng = np.random.default_rng(0)
    data = {f"product {n}": rng.integers(1, 900, 500) for n in range(100)}
    result = forecast_portfolio(data)
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    table = page[page.index("Every series, largest") :].partition("</section>")[0]
    assert (table.count("<details>"), table.count("<svg")) == (3, 60)
    assert "<summary>Rows 91 to 100<" in table
    assert all(f"<td>{name}</td>" in table for name in data)
    assert len(table) < 900 * len(data)
    assert page.count("<figure") == 8
    assert len(repr(result).splitlines()) < 50
