import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bassfit import ModelSpec, Sales
from bassfit.inference.model import level
from bassfit.inference.model.likelihood import DATA, differentiable, filtered
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.problem import pose
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.smoother import smoothed_for

VALUES = np.array([1.5, 2.25, 4.5, np.nan, 9.5, 14.25, 12.5, 15.5])
PARAMETERS = np.array([0.01, 0.6, 0.2, 0.15, 0.2, 0.0, 0.05])


def problem_of(values, spans=None):
    spans = np.ones(len(values), int) if spans is None else np.array(spans)
    return pose(Sales(pd.RangeIndex(1, len(values) + 1), np.array(values), spans), ModelSpec())


def data_of(problem):
    numbers = problem.numbers()
    return jax.device_put([numbers[name] for name in DATA])


def stepped(count, p, q, r):
    rates, none = np.array([[p, q, r]]), np.zeros((count, 0, 3))
    return rises_of_draws(Shape(), rates, np.zeros((1, 0)), none)


def joint_normal(problem, shares):
    """The errors of the figures and their covariance, written out in full."""
    history, (noise, drift, _, repeats) = problem.history, PARAMETERS[3:]
    shares = shares + repeats * (np.cumsum(shares) - shares / 2)
    age = np.cumsum(history.drift_weight)
    covariance = level.UNKNOWN_VARIANCE + drift**2 * np.minimum.outer(age, age)
    covariance += np.diag(noise**2 + history.own_variance)
    seen = history.kind == level.POSITIVE
    return (history.log_sales - np.log(shares))[seen], covariance[np.ix_(seen, seen)]


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.floats(-7, 0), st.floats(-2, 0.7), st.floats(-2, 0.7))
def test_the_step_is_well_below_the_noise_in_sales(true_shares, log_p, log_q, log_r):
    rates = 10.0**log_p, 10.0**log_q, 10.0**log_r
    truth = true_shares(20, *rates)
    error = np.abs(log_shares(stepped(20, *rates))[:, 0] - np.log(truth))
    assert error[truth > 1e-4 * truth.max()].max() < 0.03


def test_the_step_is_exact_without_recovery(true_shares):
    found = np.exp(log_shares(stepped(30, 0.002, 0.7, 0.0)))[:, 0]
    np.testing.assert_allclose(found, true_shares(30, 0.002, 0.7, 0.0), rtol=1e-6)


def test_the_filter_equals_the_joint_normal():
    problem = problem_of(VALUES)
    shares = np.exp(log_shares(stepped(8, *PARAMETERS[:3])))[:, 0]
    errors, covariance = joint_normal(problem, shares)
    expected = stats.multivariate_normal(cov=covariance).logpdf(errors)
    assert filtered("complete", PARAMETERS, *data_of(problem))[0] == pytest.approx(
        expected, abs=1e-5
    )


def test_leave_one_out_is_conditional_on_all_other_periods():
    problem = problem_of(VALUES)
    rises = stepped(8, *PARAMETERS[:3])
    errors, covariance = joint_normal(problem, np.exp(log_shares(rises))[:, 0])
    precision = np.linalg.inv(covariance)
    variance = 1 / np.diag(precision)
    expected = stats.norm.logpdf(precision @ errors * variance, scale=np.sqrt(variance))
    draws = Draws(PARAMETERS[None], np.zeros((1, 0)), np.zeros(1))
    found = smoothed_for(problem, draws, rises).log_likelihood[~np.isnan(VALUES), 0]
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_a_figure_for_several_periods_is_their_sum(true_shares):
    parameters = np.array([0.01, 0.6, 0.0, 0.01, 0.0, 0.0, 0.0])
    sales = 1000.5 * true_shares(7, *parameters[:3])
    summed = [*sales[:2], np.nan, np.nan, sales[2:5].sum(), *sales[5:]]
    found = filtered("complete", parameters, *data_of(problem_of(summed, [1, 1, 1, 1, 3, 1, 1])))
    assert np.exp(found[1]) * np.nanmax(summed) == pytest.approx(1000.5 - sales.sum(), rel=1e-4)


def test_heavy_tails_match_numerical_integration():
    period = level.Period(level.POSITIVE, 1.2, 0, 1, 0, 0, 1, 2.25)
    after, log_density = level.step(
        level.Level(0.0, 0.05), period, 0.0, level.Scatter(0.2, 0.1, 0.04)
    )
    x = np.linspace(-5, 5, 20001)
    joint = sum(
        chance
        * stats.norm.pdf(x, scale=np.sqrt(0.05 + drift))
        * stats.norm.pdf(1.2, x, np.sqrt(noise))
        for chance, drift, noise in ((0.92, 0.01, 0.04), (0.04, 0.01, 2.29), (0.04, 0.09, 0.04))
    )
    mean = np.average(x, weights=joint)
    expected = np.log(np.trapezoid(joint, x)), mean, np.average((x - mean) ** 2, weights=joint)
    np.testing.assert_allclose((log_density, *after), expected, rtol=1e-6)


@pytest.mark.parametrize("rate", [0.1, 0.5, 1, 2, 4])
def test_the_chance_of_a_zero_is_near_poissons(rate):
    period = level.Period(*(column[1] for column in problem_of([1.0, 0.0, 1.0]).history))
    known = level.Level(np.log(rate), 1e-9)
    _, log_density = level.step(known, period, 0.0, level.Scatter(1e-6, 0.0, 0.0))
    assert np.exp(log_density) == pytest.approx(np.exp(-rate), abs=0.06)


def test_the_gradient_matches_finite_differences():
    data = data_of(problem_of([2.0, 0.0, 5.0, np.nan, 40.0, 11.0, 19.0]))
    logs = np.log([0.01, 0.6, 0.25, 0.15, 0.2, 0.03, 0.05])
    total = jax.jit(lambda x: differentiable("complete")(jax.numpy.exp(x), *data).sum())
    differences = [(total(logs + h) - total(logs - h)) / 2e-6 for h in 1e-6 * np.eye(7)]
    np.testing.assert_allclose(jax.grad(total)(logs), differences, rtol=1e-4, atol=1e-6)
