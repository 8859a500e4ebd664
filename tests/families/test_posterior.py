"""The likelihood against one product's, and the sampler against a known density."""

import jax
import numpy as np
import pytest
from scipy.stats import multivariate_normal

import bassfit
from bassfit.families import likelihood
from bassfit.families.family import pose_family
from bassfit.families.reading import read_lineup
from bassfit.fitting.text.trust import trust_warnings
from bassfit.inference.model.likelihood import filtered
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.sampling.smc import tempered_sample


@pytest.mark.parametrize("relation", ["generations", "rivals"])
def test_one_member_has_the_likelihood_of_one_product(relation):
    data = {"only": [3, 8, np.nan, 41, 0, 95, 120, 77, 64]}
    family = pose_family(read_lineup(data, None, relation, None, {}), bassfit.ModelSpec())
    numbers, alone = family.numbers(), family.first.numbers()
    p, q, *shared = rates = np.array([0.01, 0.9, 0.4, 0.1, 0.2, 0.03, 0.02])
    names = ("history", "quiet", "design", "steps", "network", "log_small_market")
    expected = jax.jit(filtered, static_argnums=0)("complete", rates, *map(alone.get, names))
    found = jax.jit(likelihood.filtered, static_argnums=0)(
        relation, np.array([p, q, 1, *shared, 0.5]), *map(numbers.get, likelihood.DATA)
    )
    np.testing.assert_allclose(found[::2], expected[::2], rtol=1e-10)


def test_the_sampler_finds_two_distant_modes_in_their_proportions():
    size, shape = 8, 0.01 * (0.3 * np.eye(8) + 0.7)
    modes = [multivariate_normal(np.full(size, centre), shape) for centre in (-1, 1)]

    def evaluate(x):
        return np.logaddexp(modes[0].logpdf(x), np.log(3) + modes[1].logpdf(x))[None]

    start = Mixture(np.ones(1), np.zeros((1, size)), np.eye(size)[None])
    points, convergence = tempered_sample(evaluate, start, np.random.default_rng(0))
    high = points[points[..., 0] > 0]
    assert convergence.converged
    assert len(high) / 2048 == pytest.approx(0.75, abs=0.04)
    np.testing.assert_allclose(np.cov(high.T), shape, atol=0.0015)


def test_runs_that_cannot_agree_are_reported(monkeypatch):
    monkeypatch.setattr("bassfit.inference.sampling.smc._MOST_STAGES", 1)
    monkeypatch.setattr("bassfit.inference.sampling.smc._ROUNDS", (1,))
    start = Mixture(np.ones(1), np.zeros((1, 2)), np.eye(2)[None])
    _, found = tempered_sample(lambda x: -1e6 * x.T[:1] ** 2, start, np.random.default_rng(0))
    assert not found.converged and "did not converge" in trust_warnings(found)[0]
