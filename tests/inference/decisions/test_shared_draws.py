import numpy as np
import pytest

from bassfit.inference.decisions.correlations import correlations_of
from bassfit.inference.decisions.sketch import sketch_of

LEVELS = (10, 50, 90)


@pytest.mark.parametrize(("drift", "noise"), [(0.2, 0.0), (0.0, 0.4), (0.1, 0.3)])
def test_a_sketch_keeps_each_period_and_every_running_total(drift, noise):
    rng = np.random.default_rng(0)
    steps, scatter = rng.standard_normal((2, 4000, 10))
    draws = 100 * 0.9 ** np.arange(10) * np.exp(drift * steps.cumsum(axis=1) + noise * scatter)
    again = sketch_of(draws).paths(rng.standard_normal((10, 20_000))).T
    for measure in (np.array, lambda x: x.cumsum(axis=1)):
        ours, theirs = (np.percentile(measure(x), LEVELS, axis=0) for x in (again, draws))
        assert ours == pytest.approx(theirs, rel=0.04)


def test_counts_stay_whole_and_a_closed_day_stays_closed():
    rng = np.random.default_rng(0)
    draws = rng.poisson([0, 2, 0, 2], (3000, 4)).astype(float)
    again = sketch_of(draws).paths(rng.standard_normal((4, 20_000)))
    assert not (again % 1).any()
    assert not again[::2].any()
    assert again[3].mean() == pytest.approx(2, abs=0.1)


def simulated(rng, count, shared):
    """Log sales are random walks, whose steps have that correlation."""
    steps = np.sqrt(shared) * rng.standard_normal(200)
    steps = steps + np.sqrt(1 - shared) * rng.standard_normal((count, 200))
    return np.exp(0.03 * steps.cumsum(axis=1))


@pytest.mark.parametrize("shared", [0, 0.3, 0.8])
def test_a_planted_correlation_is_found(shared):
    histories = simulated(np.random.default_rng(1), 30, shared)
    histories[::3, :120] = np.nan
    found, (within,) = correlations_of(histories, np.zeros(30, int))
    assert found.near == pytest.approx(shared, abs=0.07)
    assert found == within
    assert found.by_period(3)[0] == found.near < found.by_period(3)[2] < found.far < 1


def test_groups_that_move_apart_share_little_between_them():
    rng = np.random.default_rng(2)
    histories = np.vstack([simulated(rng, 10, 0.7), simulated(rng, 10, 0.3)])
    between, within = correlations_of(histories, np.repeat([0, 1], 10))
    assert [between.near, *(x.near for x in within)] == pytest.approx([0, 0.7, 0.3], abs=0.1)


def test_flat_dead_or_absent_histories_give_the_usual_figure():
    histories = np.array([[5.0] * 8, [0.0] * 8, [np.nan] * 8])
    assert correlations_of(histories, np.zeros(3, int))[0] == pytest.approx((0.1, 0.4))
