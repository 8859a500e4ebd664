import networkx as nx
import numpy as np
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.fitting.result import solution_of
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


@pytest.fixture(scope="module")
def on_a_lattice():
    return 1e6 * np.diff(simulated("lattice:400x400"))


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


def test_a_lattice_fit_finds_what_the_default_misses(on_a_lattice, tmp_path):
    right = bassfit.fit(on_a_lattice, network="lattice-2d", drift=False)
    wrong = bassfit.fit(on_a_lattice, drift=False)
    errors = [abs(np.log(fit.summary().loc["q", "median"] / 0.6)) for fit in (right, wrong)]
    assert errors[0] < 0.1 < errors[1]
    right.save(tmp_path / "fit.nc")
    assert (
        bassfit.load(tmp_path / "fit.nc").forecast().to_frame().equals(right.forecast().to_frame())
    )
    with pytest.raises(BassfitError, match="constant rates"):
        right.what_if(p=2)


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


def test_corrections_answer_both_questions(on_a_lattice):
    fit = bassfit.fit(on_a_lattice, drift=False)
    result = bassfit.network_corrections(fit, ["lattice-2d"], horizon=4)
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
