"""All sales here are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassfit
from bassfit import BassfitError
from bassfit.fitting.result import solution_of
from bassfit.inference.model.law import PLAIN
from bassfit.inference.model.priors import defaults
from bassfit.inference.track_record import guide, learnt_law
from bassfit.inference.track_record.traits import traits_of
from bassfit.results.result import facts_of

FADING = [310, 920, 1480, 1210, 1630, 1150, 1320, 870, 1010, 640, 720, 450]


def monthly(values):
    return pd.Series(values, pd.period_range("2022-01", periods=len(values), freq="M"))


def total(fit, horizon=12, levels=50):
    return np.percentile(fit.forecast(horizon).draws.sum(axis=1), levels)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(st.floats(0, 1e9) | st.just(0.0), min_size=0, max_size=300),
    st.sampled_from(["day", "year", "period"]),
)
def test_the_guides_quantiles_are_finite_in_order_and_add_up(rest, frequency):
    traits, level = traits_of(np.array([[1.0, *rest]]), frequency, np.array([False]))
    found = guide.outlook(np, guide.shipped(), traits, level, guide.like_flags(None)[None])
    totals = (np.exp(found.quantiles[0]) - 0.01) * guide.HORIZONS
    assert np.isfinite(totals).all()
    assert (np.diff(totals, axis=0) > -1e-9 * totals.max()).all()
    assert (np.diff(totals, axis=1) > -1e-9 * totals.max()).all()


def test_the_first_releases_model_forecasts_as_that_release_did(root):
    stored = bassfit.load(root / "tests" / "stored" / "1adc866" / "seasons.nc")
    first = bassfit.ModelSpec.read(root / "models" / "first_release.toml")
    again = bassfit.fit(stored.sales, model=first, **stored.spec.to_dict())
    assert solution_of(again).problem.prior.to_dict() == solution_of(stored).problem.prior.to_dict()
    assert solution_of(bassfit.fit(FADING, model=first)).law is PLAIN
    assert total(again, 4) == pytest.approx(total(stored, 4), rel=0.15)


def test_the_kind_moves_the_forecast_about_as_the_fit_said_it_would():
    sales = monthly([12, 30, 41, 77, 95, 160])
    fit = bassfit.fit(sales)
    kinds = facts_of(fit)["kinds"]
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


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        {"q": (0.02, 2)},
        {"market_size": 40_000},
        {"successor": "2023-06"},
        {"network": "ring"},
        {"recovery": False},
        {"drivers": ["ads"]},
    ],
)
def test_the_law_stays_on_under_what_the_user_knows(given):
    data = monthly(FADING).to_frame("sales").assign(ads=[0, 1] * 6)
    fits = [bassfit.fit(data, sales="sales", track_record=on, **given) for on in (None, False)]
    assert [solution_of(fit).law is PLAIN for fit in fits] == [False, True]
    assert total(fits[0], levels=10) != pytest.approx(total(fits[1], levels=10), rel=0.01)


def test_a_level_that_does_not_drift_has_no_law():
    assert solution_of(bassfit.fit(FADING, drift=False)).law is PLAIN


def test_a_vague_belief_hardly_moves_a_film_that_has_stopped_selling():
    values = [41e4, 19e4, 10.5e4, 5.2e4, 2.4e4, 1.3e4, 5500, 900, 0, 0, 0]
    sales = pd.Series(values, pd.period_range("2024-01-01", periods=len(values), freq="W"))
    for belief in ({}, {"q": (0.01, 5)}):
        assert total(bassfit.fit(sales, **belief), 13) < 1000


def test_a_firm_belief_moves_the_forecast():
    early = monthly([100, 150, 230, 330])
    slow, fast = (total(bassfit.fit(early, p=1e-4, q=q, r=0)) for q in (0.05, 0.45))
    assert fast > 2 * slow


@pytest.mark.slow
def test_sales_that_follow_the_curve_are_forecast_by_it(true_shares):
    rng, ratios, held = np.random.default_rng(0), [], []
    for p, q in zip(np.geomspace(0.001, 0.02, 16), rng.uniform(0.2, 0.6, 16), strict=True):
        curve = 1e5 * true_shares(80, p, q, 0.2 * q)
        sales, cut = curve * np.exp(0.08 * rng.standard_normal(80)), curve.argmax() + 3
        low, median, high = total(bassfit.fit(monthly(sales[:cut])), levels=(10, 50, 90))
        ratios.append(median / (truth := sales[cut : cut + 12].sum()))
        held.append(low < truth < high)
    assert 0.8 < np.median(ratios) < 1.25 and np.mean(held) >= 0.7


def test_a_plan_and_its_baseline_share_the_law():
    fit = bassfit.fit(monthly(FADING))
    assert not fit.what_if(p=1).draws.any()
    plain = bassfit.fit(monthly(FADING), track_record=False)
    gains = [
        one.forecast(6, {"q": 1.5}).draws.sum(1) / (one.forecast(6).draws.sum(1) + 1e-9)
        for one in (fit, plain)
    ]
    assert np.median(gains[0]) == pytest.approx(np.median(gains[1]), rel=0.03)
    assert total(fit, 48) != pytest.approx(total(plain, 48), rel=0.03)


def test_a_saved_fit_keeps_its_forecast_when_the_defaults_change(tmp_path, monkeypatch):
    fit = bassfit.fit(monthly([2, *FADING]), supply_limited="2022-06")
    fit.save(tmp_path / "fit.nc")
    for module in (defaults, guide, learnt_law):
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
    assert said == (facts_of(fit)["peak_period"]["chance_passed"] >= 0.85)
