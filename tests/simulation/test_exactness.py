"""The simulator against laws that are known without it."""

import itertools

import EoN
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm

import bassfit

RATES = {"p": 0.15, "q": 1.2, "r": 0.5}


def master_equation(graph, t, p, q, r, first=()):
    """The chance of each of the 3^M states at time t, with 0, 1, 2 for S, I, R."""
    weights = nx.to_numpy_array(graph)
    shares = weights / np.maximum(weights.sum(0), 1e-300)
    states = list(itertools.product(range(3), repeat=len(graph)))
    generator = np.zeros((len(states), len(states)))
    for number, state in enumerate(states):
        adoption = p + q * (np.array(state) == 1) @ shares
        for node, now in enumerate(state):
            if now < 2:
                rate = r if now else adoption[node]
                generator[number, number + 3 ** (len(graph) - 1 - node)] += rate
                generator[number, number] -= rate
    start = states.index(tuple(int(node in first) for node in graph))
    return expm(generator * t)[start]


def weighted():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 5), ("b", "c", 1), ("c", "a", 0.2)])
    graph.add_edge("d", "e")
    return graph


def with_isolated_node():
    graph = nx.empty_graph(["alone"])
    graph.add_edges_from([(3, 1), (1, (0, 0)), ((0, 0), 3), (3, 2)])
    return graph


# The first five have the same numbers of nodes and edges, so they compile once.
SMALL = {
    "star": (nx.star_graph(4), None, ()),
    "directed": (nx.DiGraph({0: [1, 3], 1: [2, 3], 2: [0, 1, 3], 4: [3]}), None, ()),
    "weighted": (weighted(), None, ("b",)),
    "isolated node": (with_isolated_node(), None, ()),
    "parallel edges": (nx.MultiGraph([(0, 1), (0, 1), (1, 2), (3, 4)]), None, ()),
    "ring": (nx.cycle_graph(5), bassfit.lattice(5), (1,)),
    "lattice": (nx.grid_2d_graph(2, 3, periodic=True), bassfit.lattice((2, 3)), ((1, 0),)),
    "complete": (nx.complete_graph(5), bassfit.complete_graph(5), ()),
    "complete, seeded": (nx.complete_graph(5), bassfit.complete_graph(5), (1, 4)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL)
def test_the_joint_law_is_the_master_equations(name):
    graph, network, first = SMALL[name]
    sim = bassfit.simulate(network or graph, **RATES, horizon=2, runs=30_000, first_adopters=first)
    states = (sim.adoption_times <= 2).astype(int) + (sim.recovery_times <= 2)
    seen = np.bincount(states @ 3 ** np.arange(len(graph))[::-1], minlength=3 ** len(graph))

    def chance(**rates):
        expected = sim.runs * master_equation(graph, 2, **rates, first=first)
        common = expected > 10
        pooled = [np.append(x[common], x[~common].sum() + 1) for x in (seen, expected)]
        return stats.chisquare(*pooled).pvalue

    assert chance(**RATES) > 1e-3
    assert chance(**RATES | {"q": 1.2 * RATES["q"]}) < 1e-3  # the test can tell


def test_the_complete_graph_credits_influence_as_its_edges_would():
    def summary(network):
        sim = bassfit.simulate(network, **RATES, horizon=2, runs=30_000)
        persuaded = (sim.influencers[:, :, None] == np.arange(5)).sum(1)
        in_order = np.take_along_axis(persuaded, np.argsort(sim.adoption_times), 1)
        return in_order.mean(0)

    found, expected = summary(bassfit.complete_graph(5)), summary(nx.complete_graph(5))
    np.testing.assert_allclose(found, expected, atol=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["star", "directed", "lattice", "complete, seeded"])
def test_an_influencer_is_a_neighbour_who_was_contagious(name):
    graph, network, first = SMALL[name]
    sim = bassfit.simulate(network or graph, **RATES, horizon=2, runs=500, first_adopters=first)
    run, node = np.nonzero(sim.influencers >= 0)
    source, when = sim.influencers[run, node], sim.adoption_times[run, node]
    assert len(run) > 100
    assert nx.to_numpy_array(graph)[source, node].all()
    assert (sim.adoption_times[run, source] < when).all()
    assert (when <= sim.recovery_times[run, source]).all()
    np.testing.assert_array_equal(sim.influencers == -2, np.isinf(sim.adoption_times))
    # Outside influence strikes at rate p for as long as a node has not adopted.
    unprompted = ((sim.influencers == -1) & (sim.adoption_times > 0)).sum()
    expected = RATES["p"] * np.minimum(sim.adoption_times, 2).sum()
    assert abs(unprompted - expected) < 4 * np.sqrt(expected)


LARGE = {
    "ring": bassfit.lattice(20_000),
    "lattice": bassfit.lattice((100, 100)),
    "scale-free": bassfit.barabasi_albert(3000),
    "complete": bassfit.complete_graph(10_000),
}


def test_the_ring_follows_its_equation():
    t, rates = np.linspace(0, 150, 16), {"p": 0.005, "q": 0.2, "r": 0.05}
    found = bassfit.simulate(LARGE["ring"], **rates, horizon=150, runs=50).adopted(t).mean(0)
    expected = bassfit.adoption(t, **rates, network=LARGE["ring"])
    np.testing.assert_allclose(found, expected, atol=0.003)


def test_the_complete_graph_tends_to_the_ode():
    t, rates = np.linspace(0, 100, 21), {"p": 0.01, "q": 0.1, "r": 0.05}
    errors = []
    for size, runs in ((5, 30_000), (10_000, 50)):
        sim = bassfit.simulate(bassfit.complete_graph(size), **rates, horizon=100, runs=runs)
        errors.append(np.abs(sim.adopted(t).mean(0) - bassfit.adoption(t, **rates)).max())
    assert errors[0] > 0.05
    assert errors[1] < 0.003


@pytest.mark.slow
def test_agrees_with_eon():
    graph, (p, q, r), t = nx.barabasi_albert_graph(3000, 2, 0), (0.01, 0.2, 0.05), [10, 20, 40]
    degrees, hub, random = dict(graph.degree), len(graph), np.random.default_rng(0)
    with_hub = nx.DiGraph(graph)
    with_hub.add_edges_from((hub, node) for node in graph)
    shares = []
    for _ in range(12):
        times, susceptible, _, _ = EoN.fast_nonMarkov_SIR(
            with_hub,
            trans_time_fxn=lambda i, j: random.exponential(1 / p if i == hub else degrees[j] / q),
            rec_time_fxn=lambda i: np.inf if i == hub else random.exponential(1 / r),
            initial_infecteds=[hub],
            tmax=40,
        )
        shares.append(1 - susceptible[np.searchsorted(times, t) - 1] / len(graph))
    ours = bassfit.simulate(graph, p=p, q=q, r=r, horizon=40, runs=200).adopted(t)
    assert (abs(np.mean(shares, 0) - ours.mean(0)) < 4 * ours.std(0) / np.sqrt(12)).all()


@pytest.mark.parametrize("name", LARGE)
def test_zero_rates(name):
    def simulate(**rates):
        return bassfit.simulate(LARGE[name], **rates, horizon=np.inf)

    assert simulate(p=0, q=1, r=0.1).adopted(np.inf) == 0
    alone = simulate(p=0.5, q=0, r=0)
    assert stats.kstest(alone.adoption_times[0], stats.expon(scale=2).cdf).pvalue > 1e-3
    spread = simulate(p=0, q=1, r=0, first_adopters=[7])
    assert spread.adopted(np.inf) == 1
    assert np.flatnonzero(spread.adoption_times == 0).tolist() == [7]


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    name=st.sampled_from(list(LARGE)),
    rates=st.tuples(*[st.sampled_from([0, 1e-4, 0.01, 0.3, 5])] * 3),
    which=st.sampled_from("pqr"),
    factor=st.floats(1.0001, 10),
    seed=st.integers(0, 2**62),
)
def test_more_influence_delays_nobody(name, rates, which, factor, seed):
    low = dict(zip("pqr", rates, strict=True))
    high = low | {which: low[which] * factor + 1e-6}
    slow, fast = (
        bassfit.simulate(LARGE[name], **x, horizon=50, seed=seed, first_adopters=[3]).adoption_times
        for x in ((high, low) if which == "r" else (low, high))
    )
    assert (fast <= slow).all()
