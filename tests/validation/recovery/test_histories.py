"""The simulated consumers and their histories. Nothing here samples."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bassfit
from bassfit.inference.model.problem import pose
from bassfit.inference.prediction.draws import Draws
from bassfit.validation.recovery.checks import agreement, likeness
from bassfit.validation.recovery.consumers import on_complete_graph
from bassfit.validation.recovery.histories import histories_of

COUNTS = np.array([21.0, 33, 58, 91, 142, 187, 221, 214, 173, 126, 84, 51])


def sales_of(values, **fields):
    periods = pd.RangeIndex(1, len(values) + 1)
    return replace(bassfit.Sales(periods, np.array(values), np.ones(len(values), int)), **fields)


def simulated(sales, count=200, effects=(), scatter=(0.0, 0.0, 0.0), repeats=0.0, **spec):
    problem = pose(sales, bassfit.ModelSpec(**spec))
    parameters = np.tile([0.01, 0.7, 0.1, *scatter, repeats], (count, 1))
    draws = Draws(parameters, np.tile(effects, (count, 1)), np.zeros(count))
    return histories_of(problem, draws, np.random.default_rng(0))


def leaps(rates, periods, people, runs):
    rates = np.broadcast_to(rates, (periods, runs, 3))
    return on_complete_graph(rates, np.full(runs, float(people)), np.random.default_rng(0))[0]


@pytest.mark.slow
def test_leaps_have_the_law_of_the_exact_simulator():
    p, q, r = 0.002, 0.9, 0.4  # so few start alone that the time of take-off varies widely
    exact = bassfit.simulate("complete:500", p=p, q=q, r=r, horizon=12, runs=2000).adoption_times
    totals = leaps((p, q, r), 12, 500, 2000).cumsum(axis=0)
    for time in (2, 6, 12):
        assert stats.ks_2samp(totals[time - 1], (exact <= time).sum(axis=1)).pvalue > 0.01


@settings(derandomize=True, deadline=None, database=None, max_examples=10)
@given(st.floats(1e-5, 0.2), st.floats(0, 2), st.floats(0, 3), st.sampled_from([1e13, 1e20]))
def test_a_vast_market_follows_the_equation(true_shares, p, q, r, people):
    found = leaps((p, q, r), 10, people, 1)[:, 0] / people
    assert found.cumsum() == pytest.approx(true_shares(10, p, q, r).cumsum(), rel=0.01)


def test_drivers_move_the_consumers(true_shares):
    campaign = np.arange(12) == 2
    sales = sales_of(COUNTS * 1e6, drivers=pd.DataFrame({"campaign": campaign.astype(float)}))
    histories = simulated(sales, 2, effects=[np.log(5)], drivers={"campaign": "p"})
    wanted = true_shares(12, 0.01 * np.where(campaign, 5, 1), 0.7, 0.1)
    assert histories.consumers.shares[:, 0] == pytest.approx(wanted, rel=0.01)


def test_histories_have_the_noise_and_drift_of_the_fit():
    histories = simulated(sales_of(COUNTS * 1e6), 2000, scatter=(0.2, 0.3, 0.0))
    noise = np.log(histories.figures) - histories.log_trend
    drift = np.diff(histories.log_trend - np.log(histories.curve), axis=0)
    assert noise[1:].std() == pytest.approx(0.2, rel=0.03)
    assert noise[0].var() == pytest.approx(0.2**2 + histories.problem.history.own_variance[0], 0.1)
    wanted = 0.3 * np.sqrt(histories.problem.history.drift_weight[1:])
    assert drift.std(axis=1) == pytest.approx(wanted, rel=0.06)


def test_surprises_and_repeat_purchases_are_simulated(true_shares):
    plain = simulated(sales_of(COUNTS * 1e6), 2, repeats=0.1)
    first = true_shares(12, 0.01, 0.7, 0.1)
    wanted = first + 0.1 * (first.cumsum() - first / 2)
    assert plain.figures[1:, 0] / plain.people[0] == pytest.approx(wanted[1:], rel=0.01)
    spiky = simulated(sales_of(COUNTS * 1e6), 1000, scatter=(0.0, 0.0, 0.1))
    spikes = np.abs(np.log(spiky.figures) - spiky.log_trend)[1:] > 0.01
    assert spikes.mean() == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("unit", [1.0, 1e-3, 1e7])
def test_histories_sell_as_much_as_the_real_one_in_any_unit(unit):
    histories = simulated(sales_of(COUNTS * unit), scatter=(0.05, 0.3, 0.0))
    assert np.median(histories.figures.sum(axis=0)) == pytest.approx(COUNTS.sum() * unit, rel=0.03)
    assert histories.per_unit == pytest.approx(1000 / 0.021 if unit < 1 else 1)
    assert (histories.figures % 1).any() == (unit < 1)


def test_gaps_sums_and_a_late_start_are_kept():
    values, spans = COUNTS.copy(), np.ones(12, int)
    values[[2, 6, 7]], spans[8] = np.nan, 3
    histories = simulated(sales_of(values, spans=spans), launch=-2, sold_before=30)
    again = histories.posed(0, np.random.default_rng(0))
    first = histories.consumers.adoptions[:, 0]
    assert np.array_equal(np.isnan(again.sales.values), np.isnan(values))
    assert again.sales.values[8] == first[9:12].sum()
    assert (again.launch.lead, again.spec.sold_before) == (3, histories.figures[2, 0])


def test_seasons_and_closed_days_are_kept():
    days = pd.period_range("2024-01-01", periods=42, freq="D")
    pattern = np.array([1, 1, 1, 1, 1, 3, 0])[days.day_of_week]
    histories = simulated(sales_of(pattern * 1e5, periods=days))
    factors = np.median(histories.figures / np.exp(histories.log_trend), axis=1)
    assert not histories.figures[6::7].any()
    assert factors[5] / factors[4] == pytest.approx(3, rel=0.1)


def test_a_known_market_stays_known_and_true():
    histories = simulated(sales_of(COUNTS), scatter=(0.2, 0.3, 0.0), market_size=(1500, 3000))
    for at in range(5):
        again = histories.posed(at, np.random.default_rng(at))
        market, truth = again.spec.market_size, np.exp(histories.draws.log_remaining[at])
        assert market.high / market.low == pytest.approx(2)
        assert market.low < again.sold + truth < market.high


@pytest.mark.slow
@pytest.mark.parametrize(("network", "unit"), [("ring", 1e6), ("lattice-2d", 1.0)])
def test_consumers_on_a_network_follow_its_curve(network, unit):
    histories = simulated(sales_of(COUNTS * unit), 20, network=network)
    assert abs(agreement(histories).bias) < 0.03
    assert histories.figures[1:].sum() / 20 == pytest.approx(COUNTS[1:].sum() * unit, rel=0.1)


def test_a_curve_that_is_wrong_for_the_graph_is_seen():
    cliques = nx.caveman_graph(1000, 5)  # all short loops, and the curve is not yet corrected
    histories = simulated(sales_of(COUNTS), 20, network=cliques)
    assert agreement(histories).bias < -0.3


def test_what_cannot_be_simulated_is_said():
    ring = pose(sales_of(COUNTS), bassfit.ModelSpec(network="ring")).shape
    saved = simulated(sales_of(COUNTS), network=replace(ring, name="graph of 9 nodes"))
    assert agreement(saved) is None
    assert "saved fit" in saved.consumers.how
    assert saved.figures.sum(axis=0).mean() == pytest.approx(COUNTS.sum(), rel=0.03)


@pytest.mark.slow
def test_drivers_move_the_consumers_on_a_network():
    sales = sales_of(COUNTS, drivers=pd.DataFrame({"ads": np.repeat([0.0, 1, 0], 4)}))
    driven = simulated(sales, 20, [1.0], network="ring", drivers={"ads": "q"}, saturation=False)
    assert abs(agreement(driven).bias) < 0.03
    assert driven.curve[4].mean() > 1.5 * driven.curve[3].mean()


def test_sales_unlike_the_model_are_seen():
    jumpy = COUNTS * np.tile([1, 4], 6)
    traits = likeness(simulated(sales_of(jumpy), scatter=(0.05, 0.0, 0.0)))
    assert traits.loc["jumpiness", "unusual"]
    own = simulated(sales_of(COUNTS), scatter=(0.1, 0.1, 0.0)).figures[:, 0]
    assert not likeness(simulated(sales_of(own), scatter=(0.1, 0.1, 0.0)))["unusual"].any()
