"""All sales here are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassfit
from bassfit import BassfitError
from bassfit.fitting.facts import facts_of
from bassfit.fitting.result import solution_of
from bassfit.inference.model.priors import defaults
from bassfit.inference.track_record import network, stretching
from bassfit.inference.track_record.traits import traits_of

FADING = [310, 920, 1480, 1210, 1630, 1150, 1320, 870, 1010, 640, 720, 450]


def monthly(values):
    return pd.Series(values, pd.period_range("2022-01", periods=len(values), freq="M"))


def total(fit, horizon=12, levels=50):
    return np.percentile(fit.forecast(horizon).draws.sum(axis=1), levels)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(st.floats(0, 1e9) | st.just(0.0), min_size=2, max_size=300),
    st.sampled_from(["day", "year", "period"]),
)
def test_the_networks_quantiles_are_finite_in_order_and_add_up(rest, frequency):
    traits, level = traits_of(np.array([[1.0, *rest]]), frequency, np.array([False]))
    found = network.outlook(np, network.shipped(), traits, level, network.like_flags(None)[None])
    totals = (np.exp(found.quantiles[0]) - 0.01) * network.HORIZONS
    assert np.isfinite(totals).all()
    assert (np.diff(totals, axis=0) > -1e-9 * totals.max()).all()
    assert (np.diff(totals, axis=1) > -1e-9 * totals.max()).all()


def test_corrected_draws_have_the_quantiles_that_were_wanted():
    rng = np.random.default_rng(0)
    walks = np.cumsum(0.2 * rng.standard_normal((48, 4000)), axis=0)
    futures = stretching.Futures(walks, 0.1 * rng.standard_normal(walks.shape))
    rates = np.exp(
        np.outer(np.linspace(-0.09, 0.0, 7), np.arange(1, 49)) + np.linspace(-0.6, 0.4, 7)[:, None]
    )
    wanted = np.cumsum(rates, axis=1)[:, network.HORIZONS[:13] - 1]
    correction = stretching.correction_to(futures, wanted, wanted)
    found = stretching.quantiles(futures.totals(correction.of(walks)))
    assert np.abs(np.log(stretching.quantiles(futures.totals()) / wanted)).max() > 1
    np.testing.assert_allclose(found, wanted, rtol=0.15)


def test_the_first_releases_model_forecasts_as_that_release_did(root):
    stored = bassfit.load(root / "tests" / "stored" / "1adc866" / "seasons.nc")
    first = bassfit.ModelSpec.read(root / "models" / "first_release.toml")
    again = bassfit.fit(stored.sales, model=first, **stored.spec.to_dict())
    assert solution_of(again).problem.prior.to_dict() == solution_of(stored).problem.prior.to_dict()
    assert solution_of(bassfit.fit(FADING, model=first)).problem.correction is None
    assert total(again, 4) == pytest.approx(total(stored, 4), rel=0.15)


def test_the_kind_moves_the_forecast_about_as_the_fit_said_it_would():
    sales = monthly([12, 30, 41, 77, 95, 160])
    fit = bassfit.fit(sales)
    kinds = facts_of(fit, fit.forecast())["kinds"]
    assert sum(kind["chance"] for kind in kinds.values()) == pytest.approx(1)
    told = {kind: total(bassfit.fit(sales, like=kind)) / total(fit) for kind in kinds}
    assert told["technology"] > 1.1 * told["product"]
    assert told == pytest.approx({kind: kinds[kind]["factor_if_told"] for kind in kinds}, rel=0.2)
    assert "--like" in repr(fit)
    assert "--like" not in repr(bassfit.fit(sales, like="Cars"))


def test_a_films_run_resembles_a_title():
    weeks = pd.period_range("2024-01-01", periods=8, freq="W")
    sales = pd.Series([41e6, 19e6, 10.5e6, 5.2e6, 2.4e6, 1.3e6, 0.55e6, 0.3e6], weeks)
    assert 'the kind "title"' in " ".join(repr(bassfit.fit(sales)).split())


def test_an_unknown_kind_lists_the_known_ones():
    with pytest.raises(BassfitError, match="product, title, app, technology, rollout"):
        bassfit.fit(FADING, like="gadget")


@pytest.mark.parametrize("given", [{"q": (0.2, 0.5)}, {"market_size": 20_000}, {"drift": False}])
def test_what_past_launches_cannot_know_turns_the_correction_off(given):
    plain = bassfit.fit(FADING, track_record=False, **given).forecast().draws
    np.testing.assert_array_equal(bassfit.fit(FADING, **given).forecast().draws, plain)


def test_a_plan_and_its_baseline_share_the_correction():
    fit = bassfit.fit(monthly(FADING))
    assert not fit.what_if(p=1).draws.any()
    plain = bassfit.fit(monthly(FADING), track_record=False)
    gains = [
        one.forecast(6, {"q": 1.5}).draws.sum(1) / one.forecast(6).draws.sum(1)
        for one in (fit, plain)
    ]
    assert np.median(gains[0]) == pytest.approx(np.median(gains[1]), rel=0.03)
    assert total(fit) != pytest.approx(total(plain), rel=0.03)


def test_a_saved_fit_keeps_its_forecast_when_the_defaults_change(tmp_path, monkeypatch):
    fit = bassfit.fit(monthly([2, *FADING]), supply_limited="2022-06")
    fit.save(tmp_path / "fit.nc")
    for module in (defaults, network):
        monkeypatch.setattr(module, "shipped", pytest.fail)
    loaded = bassfit.load(tmp_path / "fit.nc")
    np.testing.assert_array_equal(loaded.forecast(60).draws, fit.forecast(60).draws)
    assert repr(loaded) == repr(fit)


def test_a_withdrawn_product_is_expected_to_stay_so():
    assert total(bassfit.fit(monthly([*FADING, 0, 0, 0, 0]))) < 0.1 * total(
        bassfit.fit(monthly(FADING))
    )


def test_a_technology_may_take_off_after_a_trial_sale():
    sales = pd.Series([1, 0, 0, 0, 0], pd.period_range("2008", periods=5, freq="Y"))
    assert total(bassfit.fit(sales, like="technology"), 10, 90) > 500
    assert total(bassfit.fit(sales), 10, 95) > 100


@pytest.mark.parametrize("sales", [FADING, FADING[:7], FADING[:9], [900, 400, 250, 200, 180]])
def test_sales_are_said_to_have_peaked_only_when_that_is_likely(sales):
    fit = bassfit.fit(monthly(sales))
    said = any(words in repr(fit) for words in ("Sales have peaked", "Sales peaked"))
    assert said == (facts_of(fit, fit.forecast())["peak_period"]["chance_passed"] >= 0.85)
