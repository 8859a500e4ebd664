import arviz
import numpy as np
import pymc
import pytest
from learning import Lesson, learn_defaults, wide_prior

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.inference.sampling import convergence, sampler
from bassfit.inference.sampling.evidence import Evidence, evidence_of


@pytest.mark.parametrize("sales", [[3, 5, 9, 16], [120.5, 260.1, 390.7, 430.2, 445.9, 380.4]])
def test_nuts_agrees_with_importance_sampling(sales):
    fit = bassfit.fit(sales)
    other = evidence_of(solution_of(fit).problem, solution_of(fit).problem.prior).positions
    ours = solution_of(fit).sample.positions.reshape(-1, 8)[:, :7]
    for level in (25, 50, 75):
        gap = np.percentile(ours, level, axis=0) - np.percentile(other, level, axis=0)
        assert (np.abs(gap) < 0.3 * ours.std(axis=0)).all()


def test_an_unconverged_fit_tries_harder_and_then_says_so(monkeypatch):
    monkeypatch.setattr(convergence, "MOST_R_HAT", 0.5)
    efforts = [effort._replace(windows=(40,), target=0.8) for effort in sampler._EFFORTS]
    monkeypatch.setattr(sampler, "_EFFORTS", efforts)
    with pytest.warns(bassfit.ConvergenceWarning, match="did not converge in 3 tries"):
        fit = bassfit.fit([3, 5, 9, 16])
    assert "WARNING" in repr(fit)


def test_arviz_accepts_the_tree(ipod):
    summary = arviz.summary(ipod.idata)
    assert {"p", "q", "r", "market_size"} <= set(summary.index)
    assert summary["r_hat"].astype(float).max() < 1.05
    assert np.isfinite(arviz.loo(ipod.idata).elpd)
    assert arviz.plot_trace(ipod.idata, var_names=["q"]) is not None


def test_the_pymc_model_is_the_one_sampled_and_can_be_extended():
    fit = bassfit.fit([120.5, 260.1, 390.7, 430.2, 445.9, 380.4])
    position = solution_of(fit).sample.positions[0, 0]
    point = {"log_parameters": position[:7], "market_score": position[7]}
    assert fit.model.compile_logp(mode="JAX")(point) == pytest.approx(
        solution_of(fit).sample.stats["lp"][0, 0]
    )
    with fit.model as model:
        pymc.Normal("survey", mu=model["q"], sigma=0.02, observed=0.9)
        idata = pymc.sample(150, tune=150, chains=1, random_seed=0, progressbar=False)
    assert float(idata["posterior"]["q"].median()) == pytest.approx(0.9, abs=0.03)


def test_learning_finds_the_prior_that_made_the_launches():
    rng, wide = np.random.default_rng(0), wide_prior("month")
    truth = np.log([1e-3, 0.3, 0.2, 0.1, 0.1, 0.02, 0.01])
    lessons = []
    for _ in range(150):
        points = truth + 0.3 * rng.standard_normal(7) + 0.01 * rng.standard_normal((20, 7))
        lessons.append(Lesson("month", Evidence(points, 1 / wide.density(points))))
    learnt = learn_defaults(lessons)["month"]
    assert learnt.weights[0] > 0.75
    np.testing.assert_allclose(learnt.centres[0, :3], truth[:3], atol=0.2)
