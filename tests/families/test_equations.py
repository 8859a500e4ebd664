"""The curves and the simulator, against closed forms and SciPy."""

import networkx as nx
import numpy as np
import pytest
from families import true_sales

import bassfit
from bassfit.families.prediction import curves

STARTS, DRAWS = np.array([0, 8, 20]), 256
P, Q, SIZE = [0.01, 0.02, 0.005], [0.2, 0.15, 0.3], [1.0, 0.5, 2.0]


def stepped(relation, r, link, repeats=0.0, size=SIZE, **options):
    rows = np.outer([*P, *Q, *size, r, 0, 0, 0, repeats, link], np.ones(DRAWS))
    return curves(relation, STARTS, rows, 60, **options)[..., 0]


def bass(t, p, q):
    fall = np.exp(-(p + q) * np.maximum(t, 0))
    return (1 - fall) / (1 + q / p * fall)


def test_without_recovery_generations_are_norton_and_basss():
    f1, f2, f3 = (bass(np.arange(1, 61) - at, p, q) for at, p, q in zip(STARTS, P, Q, strict=True))
    m1, m2, m3 = SIZE
    in_use = m1 * f1 * (1 - f2), f2 * (m2 + m1 * f1) * (1 - f3), f3 * (m3 + f2 * (m2 + m1 * f1))
    newcomers, upgraders, taken, _ = np.cumsum(stepped("generations", 0, 0, split=True), axis=2)
    bought = newcomers + upgraders + taken
    repeats = stepped("generations", 0, 0, repeats=1, split=True)[3]  # one for each user
    means = (np.array(in_use)[:, 1:] + np.array(in_use)[:, :-1]) / 2
    np.testing.assert_allclose(repeats[:, 1:], means, atol=0.003)
    np.testing.assert_allclose(bought[2], in_use[2], rtol=1e-10)
    np.testing.assert_allclose(newcomers[2], m3 * f3, rtol=1e-10)
    # Before the third, whoever has bought and not upgraded is a user.
    users = bought[0] - upgraders[1], bought[1]
    np.testing.assert_allclose(np.array(users)[:, :20], np.array(in_use)[:2, :20], rtol=0.004)
    np.testing.assert_allclose(users[1][:20], in_use[1][:20], rtol=1e-10)


@pytest.mark.parametrize(("relation", "link"), [("generations", 0.05), ("rivals", 0.3)])
def test_the_steps_agree_with_scipy(relation, link):
    truth = true_sales(relation, STARTS, 60, p=P, q=Q, r=0.1, link=link, size=SIZE, repeats=0.01)
    np.testing.assert_allclose(stepped(relation, 0.1, link, 0.01), truth, rtol=0.025, atol=1e-6)


def test_a_withdrawal_turns_upgraders_into_buyers_taken_and_leaves_the_successor_alone():
    kept, withdrawn = (stepped("generations", 0.1, x, split=True).sum(axis=2) for x in (0, 0.5))
    assert withdrawn[:, 2].sum() == pytest.approx(kept[:, 2].sum())
    assert withdrawn[1, 2] < kept[1, 2] and withdrawn[2, 2] > kept[2, 2]


PRODUCTS = {
    name: {"p": p, "q": q, "r": 0.1, "launch": int(at)}
    for name, p, q, at in zip("abc", P, Q, STARTS, strict=True)
}


def test_on_a_large_complete_graph_the_simulator_agrees_with_the_equations():
    run = bassfit.simulate_rivals("complete:50000", PRODUCTS, cross=0.3, horizon=40, runs=2)
    truth = true_sales("rivals", STARTS, 40, p=P, q=Q, r=0.1, link=0.3).cumsum(axis=1)
    np.testing.assert_allclose(run.adopted(np.arange(1, 41)).T, truth, atol=0.012)
    np.testing.assert_allclose(run.sales().cumsum().T / 50_000, truth, atol=0.012)
    assert (run.sales()["c"].loc[:20] == 0).all()
    assert f'{run.adopted(40)["b"].iloc[0]:.1%} bought "b"' in repr(run)


def test_on_a_ring_rivals_that_share_all_word_of_mouth_spread_as_one_product():
    halves = {name: {"p": 0.01, "q": 0.15, "r": 0} for name in "ab"}
    run = bassfit.simulate_rivals("ring:40000", halves, cross=1, horizon=12)
    p, q, t = 0.02, 0.3, 12
    exact = 1 - np.exp(-(p + q) * t + q * (1 - np.exp(-p * t)) / p)
    np.testing.assert_allclose(run.adopted(t).iloc[0], exact / 2, atol=0.015)


def test_influence_follows_the_direction_and_the_weight_of_a_link():
    graph = nx.DiGraph()
    for k in range(4000):
        graph.add_weighted_edges_from([(("loud", k), k, 3.0), (("quiet", k), k, 1.0)])
    fast = {name: {"p": 0.01, "q": 50.0, "r": 0} for name in "a"}
    run = bassfit.simulate_rivals(graph, fast, cross=0, horizon=3, seed=1)
    times = dict(zip(run.network.nodes, run.adoption_times[0], strict=True))
    assert np.mean([times["loud", k] < 3 for k in range(4000)]) == pytest.approx(0.03, abs=0.01)
    for who, share in (("loud", 0.75), ("quiet", 0.25)):
        waits = [times[k] - times[who, k] for k in range(4000) if times[who, k] < min(2, times[k])]
        assert np.mean(waits) == pytest.approx(1 / (50 * share), rel=0.35)


@pytest.mark.parametrize(
    ("products", "options", "message"),
    [
        ({"a": {"p": 0.1}}, {}, "Write it like"),
        ({"a": {"p": -1, "q": 0, "r": 0}}, {}, 'p of "a" is -1'),
        (PRODUCTS, {"cross": 2}, "from 0 to 1"),
        (PRODUCTS, {"horizon": np.inf}, "shorter horizon"),
    ],
)
def test_the_simulator_refuses(products, options, message):
    with pytest.raises(bassfit.BassfitError, match=message):
        bassfit.simulate_rivals("ring:10", products, **{"cross": 0.5, "horizon": 5, **options})
