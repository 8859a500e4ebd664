import re

import networkx as nx
import numpy as np
import pytest

import bassfit
from bassfit.fitting.networks import graph_fit
from bassfit.fitting.networks.graph_correction import measure
from bassfit.fitting.networks.local_gain import LocalGain
from bassfit.fitting.networks.words import short
from bassfit.fitting.result import solution_of
from bassfit.inference.model.problem import pose
from bassfit.inference.sampling.sampler import Sample
from bassfit.validation.networks.result import NetworkCorrections

pytestmark = pytest.mark.slow

RATES = {"p": 0.01, "q": 0.6, "r": 0.1}
TIMES = np.arange(25.0)


def simulated(network, runs=4):
    return bassfit.simulate(network, **RATES, horizon=24, runs=runs).adopted(TIMES).mean(axis=0)


@pytest.fixture(scope="module")
def on_a_lattice():
    return 1e6 * np.diff(simulated("lattice:400x400"))


@pytest.fixture(scope="module")
def compared(on_a_lattice):
    fit = bassfit.fit(on_a_lattice, drift=False)
    return bassfit.network_corrections(fit, ["lattice-2d"], horizon=4, plan="q=2,periods=2")


def test_a_lattice_fit_finds_what_the_default_misses(compared, tmp_path):
    wrong, right = compared.fits.values()
    errors = [abs(np.log(fit.summary().loc["q", "median"] / 0.6)) for fit in (right, wrong)]
    assert errors[0] < 0.1 < errors[1]
    right.save(tmp_path / "fit.nc")
    assert (
        bassfit.load(tmp_path / "fit.nc").forecast().to_frame().equals(right.forecast().to_frame())
    )


def test_a_clustered_graph_is_measured_and_corrected():
    graph = nx.watts_strogatz_graph(2000, 8, 0.02, seed=0)
    noise = np.exp(0.03 * np.random.default_rng(0).standard_normal(14))
    sales = 1e6 * np.diff(simulated(graph, 100))[:14] * noise
    fit = bassfit.fit(sales, network=graph, drift=False, r=0.1)
    plain, used, _ = solution_of(fit).problem.shape.errors
    assert plain > 0.1
    assert used < 0.02
    assert "They were corrected" in " ".join(repr(fit).split())
    assert fit.summary().loc["q", "median"] == pytest.approx(0.6, rel=0.3)


def test_a_curve_is_corrected_though_it_is_off_only_where_word_of_mouth_is_strong(monkeypatch):
    graph, weak, strong = nx.watts_strogatz_graph(2000, 8, 0.02, seed=0), 0.05, 0.3
    problem = pose(bassfit.read_sales([3, 5, 9]), bassfit.ModelSpec(network=graph, r=(0.1, 0.2)))
    positions = np.log([[[0.02, q, 0.1, 1, 1, 1, 1] for q in [weak] * 7 + [strong] * 3]])
    found = Sample(positions, np.zeros((1, 10)), {}, None)
    monkeypatch.setattr(graph_fit, "sample", lambda *_: found)
    shape = graph_fit.sample_on_graph(problem, 0)[0].shape
    measured = measure(problem.graph, np.array([0.02, strong, 0.1]))
    assert shape.errors[0] < 0.01
    assert measured.gap(shape) < 0.01 < 0.03 < measured.gap(problem.shape)


def test_corrections_answer_both_questions(compared):
    result, fit = compared, compared.fits["complete graph"]
    medians = result.to_frame().set_index(["question", "network", "quantity"])["median"]
    rates = dict(fit.summary().loc[["p", "q", "r"], "median"])
    local, complete = (bassfit.adoption(28, **rates, network=x) for x in ("lattice-2d", None))
    assert medians["same rates", "2D lattice", "adopters_change"] == pytest.approx(
        float(local / complete - 1), abs=0.02
    )
    assert medians["same rates", "2D lattice", "peak_change"] < 0
    assert medians["same sales", "2D lattice", "q"] == pytest.approx(0.6, rel=0.1)
    assert result.scores["score"].idxmax() == "2D lattice"
    assert "can tell some networks apart" in repr(result)
    assert "Fit them on the 2D lattice" in result.sentence
    assert result.weights["2D lattice"] > 0.99
    on_lattice = result.fits["2D lattice"]
    gain = on_lattice.what_if(q=2, periods=2, horizon=4).summary().loc["extra_sales", "median"]
    assert medians["same sales", "2D lattice", "extra_sales"] == pytest.approx(gain)


def test_a_what_if_says_how_much_survives(compared):
    local = compared.fits["complete graph"].what_if("q=2,periods=2", 4).if_local("lattice-2d")
    gains = compared.to_frame().query("quantity == 'extra_sales'")["median"].to_numpy()
    assert list(local.to_frame()["survives"]) == pytest.approx(gains / gains[0], rel=0.01)
    assert "four neighbours" in " ".join(repr(local).split())


@pytest.mark.parametrize(
    ("own", "other", "words"),
    [
        ([9, 10, 11], 6, "60% of that survives"),
        ([9, 10, 11], 80, "all of that survives: it is 8 times as large"),
        ([-9, 1, 11], 6, "no clear gain or loss. On the ring, it is 6."),
    ],
)
def test_a_share_is_given_only_of_a_clear_gain(ipod, own, other, words):
    gains = {"complete graph": np.array(own), "ring": np.array([other])}
    assert words in LocalGain(solution_of(ipod).problem, gains, 4).sentence


def test_the_average_mixes_the_draws_by_their_evidence(compared):
    found = compared._found._replace(log_evidence=np.log(compared.weights * 0 + [1, 3]))
    draws = NetworkCorrections(compared.fits, {}, found, {}).forecast(1).draws[:, 0]
    shares = [np.isin(draws, fit.forecast(1).draws).mean() for fit in compared.fits.values()]
    assert shares == pytest.approx([0.25, 0.75], abs=0.001)


def test_the_report_opens_with_the_answer_in_plain_words(compared):
    text = " ".join(repr(compared).split())
    assert text.startswith("If word of mouth were local")
    assert "complete graph (everyone hears from everyone)" in text
    assert not re.search(r"\de[-+]?\d", text + " ".join(map(short, [9e-4, 3e-12, 4e20])))


@pytest.mark.parametrize(
    ("factor", "spread", "moves"), [(1.3, 0.2, 1), (1.05, 0.01, 0), (1.3, 3, 0)]
)
def test_a_change_must_be_notable_and_beyond_the_noise(compared, factor, spread, moves):
    draws = np.exp(spread * np.linspace(-2, 2, 99))
    answers = {"complete graph": {"p": draws}, "2D lattice": {"p": factor * draws}}
    assert compared._found._replace(same_sales=answers).changes("p") == moves
