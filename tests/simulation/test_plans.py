"""Plans in the simulator, against the master equation and against the baseline's own runs."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main

RATES = {"p": 0.08, "q": 0.7, "r": 0.4}
STATES = np.array(list(itertools.product(range(3), repeat=5)))  # 0, 1, 2 for S, I, R
STEP = 3 ** np.arange(5)[::-1]
DIRECTED = nx.empty_graph(5, nx.DiGraph)
DIRECTED.add_weighted_edges_from([(0, 1, 1), (1, 2, 3), (2, 0, 1), (3, 2, 1), (2, 4, 1), (4, 3, 1)])
# One network for each of the simulator's routes. Every test here shares their compilations.
NETWORKS = {
    "edges": (DIRECTED, bassfit.as_network(DIRECTED)),
    "lattice": (nx.cycle_graph(5), bassfit.lattice(5)),
    "complete": (nx.complete_graph(5), bassfit.complete_graph(5)),
}
each_network = pytest.mark.parametrize("name", NETWORKS)


def after_a_while(chances, graph, length, p, q, r):
    weights = nx.to_numpy_array(graph)
    rates = np.where(STATES == 0, p + q * (STATES == 1) @ (weights / weights.sum(0)), r)
    generator = np.zeros((len(STATES), len(STATES)))
    state, node = np.nonzero(STATES < 2)
    generator[state, state + STEP[node]] = rates[state, node]
    return chances @ expm(length * (generator - np.diag(generator.sum(1))))


def after_a_gift(chances, among=range(5)):
    waiting = (STATES == 0) & np.isin(range(5), among)
    after, (state, node) = chances * ~waiting.any(1), np.nonzero(waiting)
    np.add.at(after, state + STEP[node], chances[state] / waiting.sum(1)[state])
    return after


def chance_of(sim, chances):
    states = (sim.adoption_times < np.inf).astype(int) + (sim.recovery_times < np.inf)
    seen, expected = np.bincount(states @ STEP, minlength=len(STATES)), sim.runs * chances
    common = expected > 10
    pooled = (np.append(x[common], x[~common].sum() + 1) for x in (seen, expected))
    return stats.chisquare(*pooled).pvalue


@pytest.mark.slow
@each_network
def test_changing_rates_follow_the_master_equation(name):
    graph, network = NETWORKS[name]
    plan = ["q=0,r=0.5,start=2,periods=1", {"q": 3, "start": 3}, {"p": 2, "r": 3, "start": 4}]
    sim = bassfit.simulate(
        network, **RATES, horizon=3.5, runs=20_000, plan=plan, first_adopters=[1]
    )

    def law(boost):
        chances = np.eye(len(STATES))[STEP[1]]
        factors = (1, 1, 1), (1, 0, 0.5), (1, boost, 1), (2, boost, 3)
        for length, factor in zip((1, 1, 1, 0.5), factors, strict=True):
            chances = after_a_while(chances, graph, length, *np.multiply(factor, [*RATES.values()]))
        return chances

    assert chance_of(sim, law(3)) > 1e-3
    assert chance_of(sim, law(2.5)) < 1e-3  # the test can tell


@pytest.mark.slow
@each_network
def test_gifts_follow_the_master_equation(name):
    graph, network = NETWORKS[name]
    plan = [{"give_away": [3], "start": 2}, {"give_away": 2, "start": 2, "periods": 2}]
    sim = bassfit.simulate(network, **RATES, horizon=2.5, runs=20_000, plan=plan)

    def law(named):
        chances = after_a_while(np.eye(len(STATES))[0], graph, 1, **RATES)
        chances = after_a_while(after_a_gift(after_a_gift(chances, [named])), graph, 1, **RATES)
        return after_a_while(after_a_gift(chances), graph, 0.5, **RATES)

    assert chance_of(sim, law(3)) > 1e-3
    assert chance_of(sim, law(2)) < 1e-3


@each_network
def test_only_a_contagious_neighbour_persuades_and_never_a_recipient(name):
    graph, network = NETWORKS[name]
    plan = ["give-away=[0,3],start=2", "q=0,start=3,periods=1", "p=0,start=4"]
    sim = bassfit.simulate(network, **RATES, horizon=5, runs=1000, plan=plan)
    run, node = np.nonzero(sim.influencers >= 0)
    source, when = sim.influencers[run, node], sim.adoption_times[run, node]
    assert nx.to_numpy_array(graph)[source, node].all()
    assert (
        (sim.adoption_times[run, source] < when) & (when <= sim.recovery_times[run, source])
    ).all()
    assert not ((when == 1) | ((when > 2) & (when < 3))).any()
    late = (sim.adoption_times > 3) & (sim.adoption_times < np.inf)
    assert late.any()
    assert (sim.influencers[late] >= 0).all()


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(st.sampled_from(list(NETWORKS)), st.integers(1, 6), st.integers(0, 2**62))
def test_a_plan_shares_its_draws_with_the_baseline(name, start, seed):
    def times(plan=None, **rates):
        settings = {**RATES, **rates, "horizon": 8, "runs": 200, "seed": seed}
        return bassfit.simulate(NETWORKS[name][1], **settings, plan=plan).adoption_times

    usual, promoted = times(), times({"p": 3, "give_away": 1, "start": start})
    early = usual < start - 1
    np.testing.assert_allclose(promoted[early], usual[early], rtol=1e-6)
    assert (promoted <= usual * (1 + 1e-5)).all()
    assert (promoted < usual).any()
    np.testing.assert_allclose(times({"q": 2, "r": 0.5}), times(q=1.4, r=0.2), rtol=1e-5)
    np.testing.assert_array_equal(times([{"p": 1}, {"q": 5, "start": 9}]), usual)


@each_network
@pytest.mark.parametrize("curves_only", [False, True])
def test_gifts_are_counted_out_exactly_and_are_not_sales(name, curves_only):
    def simulate(p, plan):
        rates = {"p": p, "q": 0, "r": 0, "horizon": 4, "runs": 50}
        return bassfit.simulate(NETWORKS[name][1], **rates, plan=plan, curves_only=curves_only)

    sim = simulate(0, ["give_away=3,periods=2", "give_away=9,start=4"])
    assert (sim.adopted([0, 0.99, 1, 2.99, 3]) == [0.4, 0.4, 0.6, 0.6, 1]).all()
    assert not sim.sales().any()
    assert "give away 3 at random, from period 1 for 2 periods" in repr(sim)
    usual = simulate(0.3, None).sales()
    assert list(simulate(0.3, "give_away=5,start=3").sales()) == [*usual[:2], 0, 0]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"p": 2, "start": 0}, "numbered from 1"),
        ({"p": 2, "start": "2027-03"}, "numbered from 1"),
        ({"give_away": 2.5}, "people are whole"),
        ({"give_away": [7]}, "recipient 7 is not in"),
        ("give_away=[ann]", "recipient 'ann' is not in"),
        ({"set": {"price": 2}}, "no drivers"),
        ([{"q": 1e9}, {"q": 1e9}], "the most is a trillion"),
        ({"p": -1}, "0 or more"),
    ],
)
def test_a_bad_plan_is_refused(plan, words):
    with pytest.raises(BassfitError, match=words):
        bassfit.simulate("ring:5", **RATES, horizon=3, plan=plan)


def test_a_fit_cannot_name_people(ipod):
    with pytest.raises(BassfitError, match="simulate the plan"):
        ipod.what_if(give_away=["ann"])


def test_from_the_shell(capsys):
    flags = "--network ring:5 -p 0 -q 99 -r 0 --horizon 3 --plan give-away=[0,2],start=2"
    assert main(["simulate", *flags.split()]) == 0
    assert capsys.readouterr().out.split() == ["period,sales", "1,0", "2,3", "3,0"]
