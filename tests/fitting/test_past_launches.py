import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError, ModelSpec
from bassfit.fitting.pooling import pooled_specs


@pytest.fixture(scope="module")
def regions(root):
    table = pd.read_csv(root / "data" / "simulated_regions.csv")
    return {
        name: bassfit.read_sales(rows[["month", "sales"]]) for name, rows in table.groupby("region")
    }


@pytest.fixture(scope="module")
def learnt(regions):
    return bassfit.learn_prior([regions[name] for name in ("South", "East", "West")])


def width(fit):
    low, high = np.percentile(fit.forecast(12).draws.sum(axis=1), (10, 90))
    return np.log(high / low)


def test_a_learnt_prior_sharpens_a_young_forecast(regions, learnt, tmp_path):
    learnt.save(tmp_path / "prior.toml")
    assert ModelSpec.read(tmp_path / "prior.toml") == learnt
    young = regions["North"].head(5)
    informed = bassfit.fit(young, model=tmp_path / "prior.toml")
    assert width(informed) < 0.9 * width(bassfit.fit(young))
    low, high = np.percentile(informed.forecast(12).draws.sum(axis=1), (5, 95))
    assert low < regions["North"].values[5:17].sum() < high


def test_a_forecast_before_launch(learnt, tmp_path):
    fit = bassfit.prelaunch((20_000, 40_000), model=learnt, launch="2027-03")
    forecast = fit.forecast(36)
    assert forecast.to_frame()["period"][0] == "2027-03"
    assert forecast.draws.sum(axis=1).max() <= 40_000
    assert 8 < fit.summary().loc["peak_time", "median"] < 30
    fit.save(tmp_path / "fit.nc")
    assert repr(bassfit.load(tmp_path / "fit.nc")) == repr(fit)
    bassfit.write_report(tmp_path / "page.html", fit)
    assert "Before launch" in (tmp_path / "page.html").read_text()


def test_before_launch_needs_a_market_size(learnt):
    with pytest.raises(BassfitError, match="market size"):
        bassfit.prelaunch(model=learnt)


def test_a_young_series_borrows_from_older_ones(regions):
    fits = bassfit.fit_pooled({name: regions[name] for name in ("East", "West", "Islands")})
    assert width(fits["Islands"]) < 0.9 * width(bassfit.fit(regions["Islands"]))


def test_pooling_uses_only_what_was_known_at_the_time(regions):
    early = regions["West"].head(6)  # ends when East is 12 months old, before Islands' launch
    then = pooled_specs({"West": early, "East": regions["East"].head(12)}, ModelSpec())
    now = pooled_specs({**regions, "West": early}, ModelSpec())
    later = pooled_specs(
        {"Islands": regions["Islands"], "East": regions["East"], "West": early}, ModelSpec()
    )
    assert then["West"] == later["West"] != now["West"]
