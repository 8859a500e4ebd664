import numpy as np
import pymc
import pytensor.tensor as pt
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.fitting.result import solution_of
from bassfit.inference.model import likelihood_op
from bassfit.inference.model.law import PLAIN

pytestmark = pytest.mark.slow

SALES = [120.5, 260.1, 390.7, 430.2, 445.9, 380.4]


def test_the_pymc_model_is_the_one_sampled():
    fit = bassfit.fit(SALES)
    sample = solution_of(fit).sample
    point = {"log_parameters": sample.flat[0, :7], "market_score": sample.flat[0, 7]}
    assert fit.model.compile_logp(mode="JAX")(point) == pytest.approx(sample.stats["lp"][0, 0])
    slopes = [fit.model.compile_dlogp(mode=mode)(point) for mode in ("JAX", "FAST_COMPILE")]
    np.testing.assert_allclose(*slopes, rtol=1e-8)


def test_a_survey_and_a_constraint_give_the_reweighted_posterior(tmp_path):
    fit = bassfit.fit(SALES, repeats=False)
    draws = solution_of(fit).draws
    q, size = draws.rates[:, 1], draws.market_size(solution_of(fit).problem)
    with fit.model as model:
        bias = pymc.Normal("bias", 0, 0.12)
        pymc.Normal("survey", mu=model["q"] + bias, sigma=0.16, observed=0.9)
        pymc.Potential("cap", pt.switch(model["market_size"] < 6000, 0, -np.inf))
    informed = fit.refit()
    posterior = informed.idata["posterior"]
    weights = np.exp(-(((q - 0.9) / 0.2) ** 2) / 2) * (size < 6000)
    expected = np.average(q, weights=weights)
    assert float(posterior["q"].mean()) == pytest.approx(expected, abs=0.025)
    assert float(posterior["bias"].mean()) == pytest.approx(0.36 * (0.9 - expected), abs=0.015)
    assert posterior["market_size"].max() < 6000 < size.max()
    assert informed.forecast().draws.sum(1).mean() < fit.forecast().draws.sum(1).mean()

    informed.save(tmp_path / "fit.nc")
    loaded = bassfit.load(tmp_path / "fit.nc")
    np.testing.assert_array_equal(loaded.forecast().draws, informed.forecast().draws)
    bassfit.write_report(tmp_path / "page.html", loaded)
    assert "survey" in (tmp_path / "page.html").read_text()
    with pytest.raises(BassfitError, match="were code"):
        loaded.refit()


def test_a_cap_on_the_market_caps_the_forecast_and_other_evidence_keeps_the_law():
    fit = bassfit.fit(SALES)
    with fit.model as model:
        pymc.Normal("survey", mu=model["q"], sigma=0.2, observed=0.6)
    informed = solution_of(fit.refit())
    assert informed.law is not PLAIN and not informed.problem.capped
    with fit.model as model:
        pymc.Potential("cap", pt.switch(model["market_size"] < 4000, 0, -np.inf))
    capped = fit.refit()
    assert sum(SALES) + capped.forecast(100).draws.sum(axis=1).max() < 4000
    assert capped.summary().loc["market_size", "high"] < 4000
    assert solution_of(capped).law is not PLAIN

    repeating = bassfit.fit(SALES, repeats=(0.01, 0.1))
    with repeating.model as model:
        pymc.Potential("cap", pt.switch(model["market_size"] < 4000, 0, -np.inf))
    with pytest.raises(BassfitError, match="market_size="):
        repeating.refit()


def test_what_cannot_be_sampled_is_a_clear_error():
    fit = bassfit.fit(SALES)
    with fit.model as model:
        pymc.Potential("cap", pt.switch(model["market_size"] < 5, 0, -np.inf))
    with pytest.raises(BassfitError, match=r'"cap" cannot hold'):
        fit.refit()
    with fit.model:
        pymc.Poisson("rivals", 2)
    with pytest.raises(BassfitError, match="discrete"):
        fit.refit()


def test_a_forked_process_gets_an_error_in_place_of_a_hang(monkeypatch):
    model = bassfit.fit(SALES).model
    monkeypatch.setattr(likelihood_op, "_PROCESS", -1)
    with pytest.raises(BassfitError, match="cores=1"):
        model.compile_logp(mode="FAST_COMPILE")(model.initial_point())


def test_draws_from_elsewhere_must_be_of_the_model(ipod):
    with pytest.raises(bassfit.BassfitError, match=r"what pm\.sample returned"):
        bassfit.fit([3, 5, 9, 16]).refit(ipod.idata)
