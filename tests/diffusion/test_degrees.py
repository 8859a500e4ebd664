import itertools

import jax
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bassfit
from bassfit.diffusion.degrees import adopted_share

MIXED = np.array([0.0, 1, 2, 5, 40]), np.array([0.1, 0.2, 0.4, 0.28, 0.02])
CASES = {"ring": (2.0, 1.0), "tree": (4.0, 1.0), "mixed": MIXED}


def by_scipy(t, rates, degrees, shares):
    """H from the equations in theta and phi, with rates that may depend on time."""
    degrees, shares = np.atleast_1d(degrees, shares)
    k, of_neighbours = np.maximum(degrees, 1), degrees * shares / (degrees @ shares)

    def slopes(time, state):
        (theta, phi), outside, (p, q, r) = state[1:].reshape(2, -1), state[0], rates(time)
        inflow = of_neighbours @ (
            theta ** (k - 1) * p + (k - 1) * theta ** np.maximum(k - 2, 0) * q / k * phi
        )
        return [p, *(-q / k * phi), *(np.exp(-outside) * inflow - (q / k + r) * phi)]

    start = [0, *np.ones_like(k), *np.zeros_like(k)]
    y = solve_ivp(slopes, (0, t[-1]), start, "LSODA", t, rtol=1e-10, atol=1e-14).y
    return y[0] - np.log(np.maximum(y[1 : len(k) + 1].T ** degrees @ shares, 1e-300))


@pytest.mark.parametrize("name", CASES)
def test_the_curve_matches_scipy(name):
    t = np.concatenate([[0], np.geomspace(0.01, 1e7, 60)])
    for rates in itertools.product([1e-6, 0.5], [0, 0.1, 5], [0, 4]):
        found = adopted_share(t, *rates, *np.atleast_1d(*CASES[name]))
        expected = -np.expm1(-by_scipy(t, lambda _, rates=rates: rates, *CASES[name]))
        np.testing.assert_allclose(found, expected, atol=2e-4)


def test_the_ring_without_recovery_has_a_closed_form():
    def ring(t, p, q):
        return bassfit.adoption(t, p=p, q=q, r=0, network="ring:1000")

    def closed(t, p, q):
        return -jax.numpy.expm1(-(p + q) * t - q / p * jax.numpy.expm1(-p * t))

    t = np.array([[0, 30.0], [1e-3, 8]])
    np.testing.assert_allclose(ring(t, 0.01, 0.3), closed(t, 0.01, 0.3), rtol=1e-6)
    found, expected = (jax.vmap(jax.grad(f, (0, 1, 2)), (0, None, None)) for f in (ring, closed))
    np.testing.assert_allclose(found(t[1], 0.01, 0.3), expected(t[1], 0.01, 0.3), rtol=1e-4)
    assert ring([-1, np.inf], 0.01, 0.3).tolist() == [0, 1]


@pytest.mark.parametrize("name", ["ring", "mixed"])
def test_steps_are_of_second_order_with_changing_rates(name, degree_rises):
    rates = np.tile([[0.002], [0.6], [0.15]], 40)
    rates[:, 10:15] *= [[5], [1.5], [0.2]]
    hazard = by_scipy(np.arange(41), lambda t: rates[:, min(int(t), 39)], *CASES[name])
    coarse, fine = (
        np.abs(np.log(degree_rises(*rates, *CASES[name], steps=steps) / np.diff(hazard))).max()
        for steps in (2, 4)
    )
    assert coarse < 0.03
    assert coarse / fine == pytest.approx(4, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ring", "mixed"])
def test_steps_are_stable_and_differentiable(name, degree_rises):
    @jax.jit
    @jax.value_and_grad
    def total(rates):
        p, q, r = rates
        return jax.numpy.log(degree_rises(p * np.ones(2000), q, r, *CASES[name])).sum()

    for rates in itertools.product([1e-15, 1e-3, 50], [0, 1, 1e4], [0, 1e-6, 0.5, 1e4]):
        value, gradient = total(np.array(rates, float))
        assert np.isfinite([value, *gradient]).all(), rates
    rates = np.array([1e-3, 0.3, 0.1])
    differences = [(total(rates + h)[0] - total(rates - h)[0]) / 2e-8 for h in 1e-8 * np.eye(3)]
    np.testing.assert_allclose(total(rates)[1], differences, rtol=1e-4)


def test_a_tree_like_graph_follows_the_degree_equations():
    network, t = bassfit.barabasi_albert(3000), np.linspace(0, 100, 11)
    sim = bassfit.simulate(network, p=0.01, q=0.1, r=0.05, horizon=100, runs=100)
    found = adopted_share(t, 0.01, 0.1, 0.05, *network.degree_distribution)
    np.testing.assert_allclose(found, sim.adopted(t).mean(0), atol=0.012)
