import arviz
import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.sampling import convergence, importance, nuts, sampler, smc

WIDE = Mixture(np.ones(1), np.zeros((1, 4)), 9 * np.eye(4)[None])


def sampled(log_density, seed=0):
    rng = np.random.default_rng(seed)
    return importance.importance_sample(lambda x: log_density(x)[None], WIDE, rng, 1500, 3000)


@pytest.mark.slow
@pytest.mark.parametrize("sales", [[3, 5, 9, 16], [120.5, 260.1, 390.7, 430.2, 445.9, 380.4]])
def test_nuts_agrees_with_importance_sampling(sales):
    fits = [bassfit.fit(sales, sampler=name) for name in ("auto", "nuts")]
    assert [fit.convergence.sampler for fit in fits] == ["importance", "nuts"]
    assert "importance sampling" in " ".join(repr(fits[0]).split())
    assert "NUTS" in repr(fits[1])
    ours, other = (solution_of(fit).sample.flat for fit in fits)
    for level in (25, 50, 75):
        gap = np.percentile(ours, level, axis=0) - np.percentile(other, level, axis=0)
        assert (np.abs(gap) < 0.3 * ours.std(axis=0)).all()


def test_two_separate_modes_get_their_true_shares():
    one, other = (stats.multivariate_normal(np.full(4, at), 0.3) for at in (-2.0, 2.0))
    points, _, found = sampled(lambda x: np.logaddexp(one.logpdf(x), np.log(3) + other.logpdf(x)))
    assert found.converged
    assert np.mean(points[:, 0] > 0) == pytest.approx(0.75, abs=0.04)
    assert points[points[:, 0] > 0].var(axis=0) == pytest.approx(0.3, rel=0.15)


def test_a_posterior_far_narrower_than_the_prior_is_found():
    points, _, found = sampled(stats.multivariate_normal(np.full(4, 5.0), 1e-6).logpdf)
    assert found.converged
    assert points.std(axis=0) == pytest.approx(1e-3, rel=0.1)


@pytest.mark.slow
def test_runs_that_settle_in_different_needles_are_not_trusted():
    centres = np.random.default_rng(1).normal(0, 3, (40, 4))
    _, _, found = sampled(lambda x: -((x[:, None] - centres) ** 2).sum(axis=2).min(axis=1) / 1e-6)
    assert not found.converged


@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@given(st.floats(0.3, 3), st.integers(500, 9000))
def test_pareto_k_is_arvizs(spread, count):
    logs = np.random.default_rng(count).normal(0, spread, count)
    expected = array_stats.psislw(-logs)[1]  # it takes log-likelihoods, which are minus the weights
    assert convergence.pareto_k(logs) == pytest.approx(float(expected), abs=0.02)


def test_the_mixtures_density_is_scipys():
    mixture = Mixture(
        np.array([1.0, 3.0]),
        np.array([[0, 1.0], [2, 0]]),
        np.array([np.eye(2), [[2, 1], [1, 1.0]]]),
    )
    points = mixture.draw(np.random.default_rng(0), 20_000)
    parts = [
        stats.multivariate_t(*x, df=5) for x in zip(mixture.centres, mixture.scales, strict=True)
    ]
    np.testing.assert_allclose(
        mixture.density(points), (parts[0].pdf(points) + 3 * parts[1].pdf(points)) / 4
    )
    assert points.mean(axis=0) == pytest.approx([1.5, 0.25], abs=0.05)


def test_a_failed_check_leads_to_nuts_unless_importance_was_asked_for(monkeypatch):
    monkeypatch.setattr(importance, "MOST_PARETO_K", -9)
    found = bassfit.fit([3, 5, 9, 16]).convergence
    assert (found.sampler, found.converged) == ("nuts", True)
    with pytest.warns(bassfit.ConvergenceWarning, match="Pareto k"):
        bassfit.fit([3, 5, 9, 16], sampler="importance")


@pytest.mark.slow
def test_uneven_weights_are_mended_by_moving_the_draws(monkeypatch):
    first = bassfit.fit([3, 5, 9, 16])
    for module in (importance, sampler):
        monkeypatch.setattr(module, "MOST_PARETO_K", -9)
    second = bassfit.fit([3, 5, 9, 16])
    assert (first.convergence.sampler, second.convergence.sampler) == ("importance", "smc")
    ours, other = (solution_of(fit).sample.flat for fit in (first, second))
    gaps = np.percentile(ours, [25, 50, 75], axis=0) - np.percentile(other, [25, 50, 75], axis=0)
    assert ours.shape == other.shape
    assert (np.abs(gaps) < 0.3 * ours.std(axis=0)).all()


def test_moved_draws_keep_a_narrow_modes_share_and_fill_a_thin_tail():
    rng = np.random.default_rng(0)
    modes = [stats.multivariate_normal([x] * 4, size**2) for x, size in ((2, 0.02), (-1, 1))]
    points = rng.permutation(np.vstack([modes[0].rvs(900, rng), rng.normal(-1, 0.7, (2100, 4))]))

    def evaluate(x):
        return np.logaddexp(np.log(0.3) + modes[0].logpdf(x), np.log(0.7) + modes[1].logpdf(x))[
            None
        ]

    particles, found = smc.moved_sample(evaluate, WIDE, rng, points)
    assert found.converged
    is_narrow = (np.abs(particles - 2) < 0.2).all(axis=-1)
    assert is_narrow.mean() == pytest.approx(0.3, abs=0.05)
    assert particles[~is_narrow].std() == pytest.approx(1, abs=0.05)


def test_many_parameters_lead_to_nuts(monkeypatch):
    monkeypatch.setattr(sampler, "_MOST_COORDINATES", 7)
    assert bassfit.fit([3, 5, 9, 16]).convergence.sampler == "nuts"


def test_an_unconverged_fit_tries_harder_and_then_says_so(monkeypatch):
    monkeypatch.setattr(convergence, "MOST_R_HAT", 0.5)
    efforts = [effort._replace(windows=(40,), target=0.8) for effort in nuts._EFFORTS]
    monkeypatch.setattr(nuts, "_EFFORTS", efforts)
    with pytest.warns(bassfit.ConvergenceWarning, match="did not converge in 3 tries"):
        fit = bassfit.fit([3, 5, 9, 16])
    assert "WARNING" in repr(fit)


def test_arviz_accepts_the_tree(ipod):
    summary = arviz.summary(ipod.idata)
    assert {"p", "q", "r", "market_size"} <= set(summary.index)
    assert summary["r_hat"].astype(float).max() < 1.05
    assert np.isfinite(arviz.loo(ipod.idata).elpd)
    assert arviz.plot_trace(ipod.idata, var_names=["q"]) is not None
    assert len(tuple(ipod.convergence)) == 4


def test_leave_one_out_ranks_are_spread_as_a_uniform_would_be(ipod):
    assert float(arviz.loo_pit(ipod.idata)["sales"].std()) == pytest.approx(0.289, abs=0.06)


def test_the_log_likelihood_is_a_density_of_the_sales_themselves():
    sales = np.array([120.5, 260.1, 390.7, 430.2, 445.9, 380.4])
    small, large = (bassfit.fit(x).idata["log_likelihood"]["sales"] for x in (sales, 1000 * sales))
    np.testing.assert_allclose(small - large, np.log(1000), atol=1e-3)
