import itertools
import runpy
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import bassfit
from bassfit.diffusion import lattice


@partial(jax.jit, static_argnums=(1, 2))
def rises(rates, periods, dimensions):
    start, step = lattice.stepper(*rates, dimensions)
    return jax.lax.scan(step, start, np.ones(periods))[1]


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(300, 300), (48, 48, 48)])
def test_within_a_hundredth_of_the_simulator(shape):
    network = bassfit.lattice(shape)
    for p, r, runs in ((1, 0, 2), (0.02, 7, 2), (0.003, 0.35, 16), (1e-4, 0.05, 50)):
        t, rates = np.geomspace(0.1, 5 / p, 100) / 2, {"p": 2 * p, "q": 2, "r": 2 * r}
        simulated = bassfit.simulate(network, **rates, horizon=t[-1], runs=runs).adopted(t).mean(0)
        found = bassfit.adoption(t, **rates, network=network)
        np.testing.assert_allclose(found, simulated, atol=0.01)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_follows_the_tree_where_loops_cannot_matter(dimensions, degree_rises):
    for rates, periods in (((1e-7, 0.05, 0.02), 20), ((0.01, 0.1, 0.7), 2000)):
        p, q, r = rates
        tree = degree_rises(np.full(periods, p), q, r, 2 * dimensions, steps=8)
        found = rises(rates, 2000, dimensions)[:periods]
        np.testing.assert_allclose(found, tree, rtol=0.01)
    assert lattice.hazard(7, 0.1, 0, 0, dimensions) == pytest.approx(0.7, rel=1e-4)
    assert lattice.hazard(7, 0, 1, 0, dimensions) == 0


@pytest.mark.parametrize("dimensions", [2, 3])
def test_increments_are_positive_and_differentiable(dimensions):
    @jax.jit
    def total(rates):
        def logs(x):
            return (jnp.log(rises(x, 2000, dimensions)).sum(),) * 2

        return jax.jacfwd(logs, has_aux=True)(rates)[::-1]

    for rates in itertools.product([1e-20, 1e-9, 1e-3, 50], [0, 1, 1e4], [0, 1e-6, 0.3, 1e4]):
        value, gradient = total(np.array(rates, float))
        assert np.isfinite([value, *gradient]).all(), rates
    rates = np.array([1e-4, 0.1, 0.02])
    differences = [(total(rates + h)[0] - total(rates - h)[0]) / 2e-8 for h in 1e-8 * np.eye(3)]
    np.testing.assert_allclose(total(rates)[1], differences, rtol=1e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_clusters_set_the_pace_at_tiny_p(dimensions):
    # Clusters grow at a steady speed, so the time to half adoption goes as p^(-1 / (D + 1)).
    t = np.geomspace(10, 1e5, 2000)
    halves = [np.interp(np.log(2), lattice.hazard(t, p, 1, 0, dimensions), t) for p in (1e-7, 1e-9)]
    assert halves[1] / halves[0] == pytest.approx(100 ** (1 / (dimensions + 1)), rel=0.1)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_tail_is_those_whose_neighbours_all_recovered_in_silence(dimensions):
    # At a small r almost every non-adopter after the wave is alone, and then adopts at rate p.
    degree, t = 2 * dimensions, np.array([1000, 1001])
    for r in (0.02, 0.05):
        hazard = lattice.hazard(t, 1e-3, 1, r, dimensions)
        assert hazard[0] - 1 == pytest.approx(degree * np.log1p(1 / (degree * r)), rel=0.04)
        assert hazard[1] - hazard[0] == pytest.approx(1e-3, rel=0.1)


def test_the_script_rebuilds_the_table():
    script = runpy.run_path(str(Path(__file__).parents[2] / "training" / "curve_table.py"))
    rebuilt = script["table_column"](2, lattice.RECOVERY_SCALE)
    coefficients = lattice._table(2) * lattice.TABLE_UNIT
    for axis in range(3):
        along = np.moveaxis(coefficients, axis, 0)
        coefficients = np.moveaxis((along[:-2] + 4 * along[1:-1] + along[2:]) / 6, 0, axis)
    shipped = coefficients[:, script["RECOVERY_POINTS"] // 2]
    np.testing.assert_allclose(shipped[16:], rebuilt[16:], atol=0.03)  # p / q from 1e-5
