import jax
import numpy as np
import pytest

import bassfit
from bassfit.inference.model.curve import driven, stepper
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.rises import rises_of_draws

RATES = {"p": 0.01, "q": 0.6, "r": 0.1}
TIMES = np.arange(25.0)


def adopted(shape, rates=RATES):
    none = np.zeros((24, 0, 3))
    rises = rises_of_draws(shape, np.array([list(rates.values())]), np.zeros((1, 0)), none)
    return -np.expm1(-np.cumsum(rises))


def simulated(network, runs=4):
    return bassfit.simulate(network, **RATES, horizon=24, runs=runs).adopted(TIMES).mean(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "network"),
    [
        ("ring", "ring:100000"),
        ("lattice-2d", "lattice:400x400"),
        ("lattice-3d", "lattice:50x50x50"),
        ("scale-free", "scale-free:50000"),
    ],
)
def test_each_curve_follows_its_simulator(name, network):
    assert np.abs(adopted(shape_and_graph(name)[0]) - simulated(network)[1:]).max() < 0.02


def test_fast_rates_keep_the_rings_curve_accurate():
    rates = {"p": 0.002, "q": 20, "r": 0.05}
    exact = bassfit.adoption(TIMES[1:], **rates, network="ring")
    np.testing.assert_allclose(adopted(shape_and_graph("ring")[0], rates), exact, rtol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("factors", [(6, 1, 1), (1, 2, 1), (1, 0, 1), (1, 1, 4)])
def test_a_lattices_curve_answers_a_plan_as_the_simulator_does(factors):
    shape, schedule = shape_and_graph("lattice-2d")[0], np.ones((12, 3))
    schedule[4:7] = factors
    given = np.array([[*RATES.values()]]), np.zeros((1, 0)), np.zeros((12, 0, 3))
    usual, planned = (rises_of_draws(shape, *given, factors=x).sum() for x in (1, schedule))
    plan = dict(zip("pqr", factors, strict=True), start=5, periods=3)
    before, after = (
        bassfit.simulate("lattice:400x400", **RATES, horizon=12, runs=2, plan=x).adopted(12).mean()
        for x in (None, plan)
    )
    assert np.exp(-usual) - np.exp(-planned) == pytest.approx(after - before, rel=0.06)


def test_the_likelihood_steps_a_lattice_with_drivers_as_forecasts_do():
    shape, design = shape_and_graph("lattice-2d")[0], np.zeros((8, 1, 3))
    design[3:5, 0, :2], rates, effects = 1, tuple(RATES.values()), np.array([0.8])
    state, step = stepper(shape.kind, shape.numbers, rates)
    found = jax.lax.scan(lambda s, push: step(s, driven(rates, effects, push))[::2], state, design)
    expected = rises_of_draws(shape, np.array([rates]), effects[None], design)[:, 0]
    np.testing.assert_allclose(found[1], expected, rtol=1e-8)
    assert expected[3] > 2 * expected[2]
