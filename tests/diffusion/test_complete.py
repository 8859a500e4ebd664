import itertools

import jax
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import bassfit


def three_equations(t, p, q, r):
    def slopes(_, state):
        s, i, _ = state
        return [-s * (p + q * i), s * (p + q * i) - r * i, r * i]

    solved = solve_ivp(slopes, (0, t[-1]), [1, 0, 0], "LSODA", t, rtol=1e-12, atol=1e-20)
    return 1 - solved.y[0]


@pytest.mark.slow
@pytest.mark.parametrize("p", [1e-7, 1e-4, 0.03, 1.0])
def test_matches_scipy(p):
    t = np.concatenate([np.linspace(0, 60, 121), [200, 1e3, 1e4, 1e6]])
    for q, r in itertools.product([0, 0.05, 1, 4.9, 5], repeat=2):
        found = bassfit.adoption(t, p=p, q=q, r=r)
        np.testing.assert_allclose(found, three_equations(t, p, q, r), rtol=0, atol=1e-7)


def test_no_recovery_is_the_bass_curve():
    t, p, q = np.linspace(0, 80, 30), 0.003, 0.2
    decay = np.exp(-(p + q) * t)
    bass = (1 - decay) / (1 + q / p * decay)
    np.testing.assert_allclose(bassfit.adoption(t, p=p, q=q, r=0), bass, atol=1e-8)


def test_fast_recovery_leaves_only_independent_adoption():
    t = np.linspace(0, 300, 20)
    found = bassfit.adoption(t, p=0.01, q=0.1, r=1e4)
    np.testing.assert_allclose(found, -np.expm1(-0.01 * t), atol=1e-5)


def test_a_tiny_p_gives_the_sir_threshold_and_final_size():
    final_size = brentq(lambda f: f + np.expm1(-2 * f), 0.1, 1)
    assert bassfit.adoption(500, p=1e-12, q=1, r=0.5) == pytest.approx(final_size, abs=1e-6)
    assert bassfit.adoption(500, p=1e-12, q=0.5, r=1) < 1e-8
    assert bassfit.adoption(1e9, p=0, q=1, r=0.5) == 0


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(1e-7, 1), st.floats(0, 5), st.floats(0, 5))
def test_recovery_slows_adoption_but_never_stops_it(p, q, r):
    t = np.array([0.5, 5, 50, 500, 1e10])
    f = np.asarray(bassfit.adoption(t, p=p, q=q, r=r))
    assert np.all(bassfit.adoption(t, p=p, q=q, r=r + 0.1) <= f + 1e-8)
    assert np.all(f >= -np.expm1(-p * t) - 1e-12)
    assert np.all(np.diff(f) >= 0)
    assert f[-1] == pytest.approx(1)


@pytest.mark.parametrize("at", [(12.0, 0.002, 0.6, 0.2), (4.0, 1e-6, 5.0, 2.0), (30.0, 0.05, 0, 0)])
def test_gradients_match_finite_differences(at):
    def share(x):
        return bassfit.adoption(x[0], p=x[1], q=x[2], r=x[3])

    at = np.array(at, float)
    steps = np.diag(1e-4 * np.where(at > 0, at, 0.01))
    # One-sided and of second order, as a rate of zero has no lower side.
    expected = [
        (4 * share(at + h) - share(at + 2 * h) - 3 * share(at)) / (2 * h.sum()) for h in steps
    ]
    np.testing.assert_allclose(jax.jit(jax.grad(share))(at), expected, rtol=1e-4, atol=1e-9)


def test_vmap_and_times_in_any_order():
    t, qs = np.array([9.0, 1.0, 30.0, 9.0]), np.array([0.1, 0.9])
    found = jax.vmap(lambda q: bassfit.adoption(t, p=0.01, q=q, r=0.05))(qs)
    expected = [three_equations([1.0, 9.0, 30.0], 0.01, q, 0.05)[[1, 0, 2, 1]] for q in qs]
    np.testing.assert_allclose(found, expected, atol=1e-8)
