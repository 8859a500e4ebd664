"""Forecasts and seeds against the master equation. All graphs have one shape, to compile once."""

import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats
from scipy.linalg import expm
from threadpoolctl import threadpool_limits

import bassfit
from bassfit import BassfitError
from bassfit.adoptions.clock import Clock
from bassfit.adoptions.future.choice import best_seeds, reachable_sets
from bassfit.adoptions.future.forecast import AdoptionForecast
from bassfit.adoptions.future.present import Present
from bassfit.adoptions.sampling import prior
from bassfit.cli.main import main

# Row i, column j: the weight of i's influence on j. "b" has most links, but "=a" is heeded more.
WEIGHTS = np.array([[0, 2, 9, 0], [1, 0, 1, 1], [0, 1, 0, 9], [0, 0, 2, 0]], float)
LABELS = ["=a", "b", "c<i>", "d"]
GRAPH = nx.relabel_nodes(nx.DiGraph(WEIGHTS), dict(enumerate(LABELS)))
NETWORK = bassfit.as_network(GRAPH)
STATES = np.array(list(itertools.product(range(3), repeat=4)))  # 0 is S, 1 is I and 2 is R
ADOPTED = STATES > 0
RATES = {"p": 0.05, "q": 1.0, "r": 0.4}


def step(p, q, r):
    """The chance of going from each state to each other in one period."""
    rates = np.where(STATES == 0, p + q * (STATES == 1) @ (WEIGHTS / WEIGHTS.sum(0)), r)
    rows, people = np.nonzero(STATES < 2)
    generator = np.zeros((81, 81))
    generator[rows, rows + 3 ** (3 - people)] = rates[rows, people]
    return expm(generator - np.diag(generator.sum(1)))


def law(state, rates, periods):
    return np.linalg.matrix_power(step(*rates), periods)[np.ravel_multi_index(state, [3] * 4)]


def gain(state, people, rates, periods):
    seeded = np.where(np.isin(range(4), people), 1, state)
    return (law(seeded, rates, periods) - law(state, rates, periods)) @ ADOPTED.sum(1)


def present_of(states, rates):
    states = np.array(states)
    return Present(NETWORK, states[0] > 0, np.array(rates, float), states[:, states[0] > 0] == 1)


@pytest.fixture(scope="module")
def fit():
    return bassfit.fit_adoptions(GRAPH, {"=a": "2024-01", "b": "2024-03"}, end="2024-03")


def test_each_run_goes_on_from_its_own_draw():
    states, rates = [(1, 2, 0, 0), (2, 1, 0, 0)], [(0.01, 0.9, 0.2), (0.1, 0.1, 2)]
    clock = Clock(3, "period", 1)
    found = AdoptionForecast(present_of(states, rates), clock, np.ones(3), 2, 8000, 0, ())
    for periods in (1, 2):
        exact = np.mean([law(*draw, periods) for draw in zip(states, rates, strict=True)], axis=0)
        seen = np.bincount(found.draws[:, :periods].sum(1))
        assert stats.chisquare(seen, 8000 * np.bincount(ADOPTED.sum(1), exact)[2:]).pvalue > 1e-3
    np.testing.assert_allclose(found.people["chance"][LABELS[2:]], exact @ ADOPTED[:, 2:], 0.04)


def test_a_small_chance_needs_few_runs():
    state, rates = (2, 1, 0, 0), (1e-4, 0.01, 0.1)
    found = AdoptionForecast(present_of([state], [rates]), Clock(3, "day", 1), [], 1, 200, 0, ())
    exact = law(state, rates, 1) @ ADOPTED[:, 2:]
    np.testing.assert_allclose(found.people["chance"][LABELS[2:]], exact, rtol=0.05)


@threadpool_limits.wrap(1)
def test_the_chances_are_those_of_the_exact_posterior(fit):
    now, later = np.zeros((2, 81))
    spots = stats.norm.ppf(stats.qmc.Sobol(3, seed=0).random(512))
    for rates in np.exp(prior.log_medians(3) + prior.SPREADS * spots):
        mass, onward = np.eye(81)[0], step(*rates)
        for period in (1, 2, 3):
            mass = mass @ onward * ((np.array([1, 3, 9, 9]) <= period) == ADOPTED).all(1)
        now, later = now + mass, later + mass @ onward @ onward
    contagious = now @ (STATES[:, :2] == 1) / now.sum()
    np.testing.assert_allclose(fit._present.contagious.mean(0), contagious, atol=0.06)
    chances = fit.next_adopters(2)["chance"]
    np.testing.assert_allclose(chances[LABELS[2:]], later @ ADOPTED[:, 2:] / now.sum(), atol=0.03)
    assert chances.is_monotonic_decreasing


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=12)
@given(
    state=st.tuples(*[st.sampled_from([0, 0, 1, 2])] * 4).filter(lambda x: x.count(0) > 1),
    rates=st.tuples(*map(st.sampled_from, ([0.2, 0], [1.5, 0.3, 0], [0.7, 0]))),
)
def test_the_sets_that_seeds_touch_are_the_adoptions_that_they_gain(state, rates):
    present = present_of([state], [rates])
    sets = reachable_sets(present, 2.0, np.random.default_rng(0)).toarray()
    everyone = gain(state, present.remaining, rates, 2)
    for count in (1, 2):
        for people in itertools.combinations(present.remaining, count):
            exact = gain(state, people, rates, 2) / everyone
            assert sets[:, people].any(1).mean() == pytest.approx(exact, abs=0.015)


def test_a_second_seed_does_not_repeat_the_first():
    two_stars = nx.Graph([*itertools.product([0, 1], range(2, 12)), (12, 13), (12, 14), (12, 15)])
    graph = bassfit.as_network(two_stars)
    present = Present(graph, np.zeros(16, bool), np.array([[0, 50, 0.0]]), np.zeros((1, 0), bool))
    chosen = best_seeds(present, 2, 5.0, np.random.default_rng(0))
    assert [graph.nodes[number] < 12 for number in chosen] == [True, False]


@pytest.mark.parametrize("state", [(0, 0, 0, 0), (0, 0, 0, 1)])
def test_the_gains_of_each_way_of_choosing(state):
    first = [label for label, x in zip(LABELS, state, strict=True) if x]
    found = bassfit.seeds(GRAPH, 1, 2, **RATES, first_adopters=first, runs=2000)
    exact = [gain(state, [k], RATES.values(), 2) for k in range(4) if not state[k]]
    assert found.nodes == [LABELS[np.argmax(exact)]]
    table = found.summary()
    expected = {"chosen": max(exact), "random": np.mean(exact)} | (
        {} if first else {"degree": exact[1]}
    )
    for way, value in expected.items():
        assert table.loc[way, "extra"] == pytest.approx(value, abs=3.5 * table.loc[way, "error"])
    assert (found.draws >= 0).all(axis=None)  # with shared draws, a gift delays nobody
    widths = [bar.get_width() for bar in found.plot(Figure().subplots()).patches]
    np.testing.assert_allclose(widths, table["extra_sales"] + 1)


def test_seeds_to_the_end():
    found = bassfit.seeds(GRAPH, 1, np.inf, p=0, q=1, r=0, runs=50)
    assert (found.draws == 4).all(axis=None)
    assert found.to_frame()["chance"].tolist() == [0]
    assert "Choosing people at random does about as well" in repr(found)


def test_the_forecast_carries_on_from_the_last_period(fit):
    forecast = fit.forecast(3, runs=500)
    frame = forecast.to_frame()
    assert frame["period"].tolist() == ["2024-04", "2024-05", "2024-06"]
    assert (frame["cumulative_05"][0], frame["cumulative_95"][2]) == (2, 4)
    np.testing.assert_array_equal(fit.forecast(2, runs=70).draws, forecast.draws[:70, :2])
    assert forecast.people.loc["c<i>"].tolist()[1:] == [3, 2]
    assert "no clear peer effect" in repr(forecast)
    patches = forecast.plot(Figure().subplots()).patches
    assert [bar.get_height() for bar in patches[:3]] == [1, 0, 1]
    np.testing.assert_allclose(patches[3].get_data().values, forecast.draws.mean(0))


def test_exact_times_and_people_outside_the_graph():
    trio = nx.MultiGraph([(0, 1), (0, 1), (1, (2, 2)), (0, (2, 2))])
    fit = bassfit.fit_adoptions(trio, {0: 0.4, "eve": None, 1: 0.7}, end=1.5)
    forecast = fit.forecast(1.5)
    assert forecast.periods == ["1.5", "2.5"]
    assert forecast.people.index.tolist() == [(2, 2), "eve"]
    alone = -np.expm1(-1.5 * fit._present.rates[:, 0]).mean()
    assert forecast.people.loc["eve", "chance"] == pytest.approx(alone, abs=0.02)
    assert set(fit.seeds(2, 0.5, runs=10).nodes) == {(2, 2), "eve"}


def test_when_everyone_has_adopted():
    fit = bassfit.fit_adoptions(GRAPH, [1, 2, 2, 3])
    assert fit.next_adopters(2, runs=10).empty
    assert "Everyone has adopted" in repr(fit.forecast(2, runs=10))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        *(
            (lambda fit, h=h: fit.forecast(h), "whole number of months")
            for h in (0, 1.5, "3", np.inf)
        ),
        (lambda fit: fit.next_adopters(2, runs=1), "runs"),
        (lambda fit: fit.forecast(2, runs=10**13), "fewer runs"),
        (lambda fit: fit.seeds(1, 2, runs=10**13), "fewer runs"),
        (lambda fit: fit.seeds(0, 2), "count"),
        (lambda fit: fit.seeds(3, 2), "have not adopted is 2"),
        (lambda _: bassfit.seeds(GRAPH, 1, 2, **RATES, first_adopters=["z"]), '"z" is not in'),
        (lambda _: bassfit.seeds(GRAPH, 1, 2, **RATES, first_adopters="b"), "a list"),
        (lambda _: bassfit.seeds("complete:5000", 1, 2, **RATES), "Everyone is alike"),
    ],
)
def test_bad_input(fit, ask, message):
    with pytest.raises(BassfitError, match=message):
        ask(fit)


def test_the_commands(fit, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(GRAPH).to_csv("links.csv", index=False)
    (tmp_path / "times.csv").write_text("node,month\nb,2024-03\nd,2024-01\n")
    common = "--directed --out out --json --runs 200 --horizon 2"
    assert main(f"adoptions links.csv times.csv --seeds 3 {common}".split()) == 2
    assert not (tmp_path / "out").exists()
    assert main(f"adoptions links.csv times.csv --seeds 1 {common}".split()) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["seeds"], facts["forecast"][1]["period"]) == (["=a"], "2024-05")
    assert set(pd.read_csv("out/next_adopters.csv")["node"]) == {"'=a", "c<i>"}
    assert "c&lt;i&gt;" in (tmp_path / "out" / "adoptions.html").read_text()

    assert main(f"seeds links.csv --count 2 -p 0.05 -q 1 -r 0.4 {common}".split()) == 0
    expected = bassfit.seeds(GRAPH, 2, 2, **RATES, runs=200)
    assert json.loads(capsys.readouterr().out)["seeds"] == expected.nodes
    found = pd.read_csv("out/seed_gains.csv", index_col="choice")
    pd.testing.assert_frame_equal(found, expected.summary())
