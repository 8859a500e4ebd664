import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError, ModelSpec
from bassfit.cli.main import main
from bassfit.past_launches.pooling import pooled_specs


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


def test_before_launch_needs_a_market_size_or_past_launches():
    with pytest.raises(BassfitError, match="market size"):
        bassfit.prelaunch(launch="2027-03")


@pytest.mark.parametrize(
    ("launch", "second"), [("2027-03", "2027-04"), ("2027Q1", "2027Q2"), ("2027", "2028")]
)
def test_the_launch_date_says_how_long_a_period_is(launch, second):
    assert bassfit.prelaunch(5000, launch=launch).forecast(2).to_frame()["period"][1] == second


def simulated_launch(true_shares, seed, months=30, start="2019-01", december=1.0):
    rng = np.random.default_rng(seed)
    periods = pd.period_range(start, periods=months, freq="M")
    shares = true_shares(months, 0.015 * rng.lognormal(0, 0.05), 0.3, 0.02)
    luck = rng.lognormal(0, 0.07, months) * np.where(periods.month == 12, december, 1)
    return pd.Series(np.round(50_000 * shares * luck), periods)


@pytest.mark.slow
@pytest.mark.parametrize("market_size", [(40_000, 60_000), None])
def test_six_like_launches_give_a_usable_forecast_of_a_seventh(true_shares, market_size):
    model = bassfit.learn_prior([simulated_launch(true_shares, seed) for seed in range(6)])
    totals = bassfit.prelaunch(market_size, model=model).forecast(12).draws.sum(axis=1)
    low, high = np.percentile(totals, (10, 90))
    assert low < simulated_launch(true_shares, 6)[:12].sum() < high < 2.5 * low


@pytest.mark.slow
@pytest.mark.parametrize("december", [1.0, 2.5])
def test_a_young_product_borrows_christmas_if_the_others_have_one(true_shares, december):
    starts = ("2019-02", "2019-09", "2020-04", "2020-07")
    others = {
        start: simulated_launch(true_shares, at, 18, start, december)
        for at, start in enumerate(starts)
    }
    young = simulated_launch(true_shares, 9, 7, "2022-03", december)
    pooled = bassfit.fit_pooled({**others, "young": young})["young"]
    for fit in (bassfit.fit(young, model=bassfit.learn_prior(others)), pooled):
        november, lifted, january = np.median(fit.forecast(4).draws, axis=0)[1:]
        assert lifted / np.sqrt(november * january) == pytest.approx(december, rel=0.2)


def test_launches_that_were_all_withdrawn_teach_that(true_shares):
    rng = np.random.default_rng(0)
    shelf_life = [np.append(rng.lognormal(6, 0.25, 12), np.zeros(12)) for _ in range(20)]
    model = bassfit.learn_prior(shelf_life[1:], frequency="month")
    plain, informed = (
        np.median(
            bassfit.fit(shelf_life[0][:9], frequency="month", model=x)
            .forecast(12)
            .draws.sum(axis=1)
        )
        for x in (None, model)
    )
    truth = shelf_life[0][9:21].sum()
    assert abs(np.log(informed / truth)) < 0.5 * abs(np.log(plain / truth))


def test_the_report_names_the_launches_most_like_this_one(tmp_path):
    past = {"<b>Riser</b>": [10, 21, 39, 82, 150, 260], "Faller": [900, 410, 200, 90, 50, 22]}
    fit = bassfit.fit([101, 190, 420, 790], model=bassfit.learn_prior(past))
    bassfit.write_report(tmp_path / "page.html", fit)
    page = (tmp_path / "page.html").read_text().split("most like this one")[1]
    assert page.index("&lt;b&gt;Riser") < page.index("<td>410</td>") < page.index("Faller")


def test_learn_says_what_it_learnt_and_draws_it(root, tmp_path, capsys):
    file, out = root / "data" / "simulated_regions.csv", tmp_path / "prior.toml"
    assert main(["learn", str(file), "--by", "region", "--out", str(out)]) == 0
    assert "From 5 products" in capsys.readouterr().out
    assert "<img" in out.with_suffix(".html").read_text()
    assert len(ModelSpec.read(out).prior["launches"]) == 5


def test_a_young_series_borrows_from_older_ones(regions):
    fits = bassfit.fit_pooled({name: regions[name] for name in ("East", "West", "Islands")})
    assert width(fits["Islands"]) < 0.9 * width(bassfit.fit(regions["Islands"]))


@pytest.mark.slow
def test_pooling_uses_only_what_was_known_at_the_time(regions):
    early = regions["West"].head(6)  # ends when East is 12 months old, before Islands' launch
    then = pooled_specs({"West": early, "East": regions["East"].head(12)}, ModelSpec())
    now = pooled_specs({**regions, "West": early}, ModelSpec())
    later = pooled_specs(
        {"Islands": regions["Islands"], "East": regions["East"], "West": early}, ModelSpec()
    )
    assert then["West"] == later["West"] != now["West"]
