import jax
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main
from bassfit.networks.ensemble import _delays
from bassfit.plots.style import ORANGE

OPTIONS = {"p": 0.01, "q": 0.3, "r": 0.05, "horizon": 20, "runs": 3}


def simulate(network="lattice:100x100", **changes):
    return bassfit.simulate(network, **OPTIONS | changes)


@pytest.mark.parametrize(
    "change",
    [{"p": 0.02}, {"q": 1}, {"r": 0}, {"horizon": 9.5}, {"runs": 4}, {"seed": 2**32},
     {"first_adopters": [(3, 4)]}],
)  # fmt: skip
def test_every_option_matters_and_none_compiles(change):
    before = simulate().adoption_times
    compiled = _delays._cache_size()
    np.testing.assert_array_equal(simulate().adoption_times, before)
    assert not np.array_equal(simulate(**change).adoption_times, before)
    assert _delays._cache_size() == compiled > 0


@pytest.mark.parametrize("network", ["lattice:100x100", "ring:5"])
def test_a_run_depends_on_its_number_alone(network):
    sim = simulate(network, runs=300 if network == "ring:5" else 7)
    np.testing.assert_array_equal(simulate(network).adoption_times, sim.adoption_times[:3])
    share = sim._ensemble.collect(range(2, sim.runs), "adoption")
    np.testing.assert_array_equal(share, sim.adoption_times[2:])
    shorter = simulate(network, horizon=10).adoption_times
    np.testing.assert_array_equal(
        shorter, np.where(sim.adoption_times <= 10, sim.adoption_times, np.inf)[:3]
    )


def test_curves_only_gives_the_same_curves():
    full, lean = simulate(), simulate(curves_only=True)
    for t in ([0, 5, 20], [7.77, 1.234]):
        pd.testing.assert_frame_equal(lean.to_frame(t), full.to_frame(t))
    assert not lean._by_node
    np.testing.assert_allclose(full.to_frame().iloc[:, 1:].sum(axis=1), 1)


def test_sales():
    sim = simulate(first_adopters=[0])
    times = sim.adoption_times[1]
    expected = [((start < times) & (times <= start + 3)).sum() for start in range(0, 18, 3)]
    assert sim.sales(period=3, run=1).to_dict() == dict(enumerate(expected, 1))
    assert sim.sales().sum() == pytest.approx(10_000 * sim.adopted(20).mean() - 1)
    assert simulate(horizon=np.inf, runs=1).sales().sum() == 10_000


@pytest.mark.parametrize("network", [nx.empty_graph(1), "ring:1", "complete:1"])
def test_networks_without_links(network):
    sim = simulate(network, p=0, horizon=np.inf, first_adopters=[0])
    assert sim.adoption_times[0].tolist() == [0]
    assert simulate(network, p=0).adopted(20).max() == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"network": nx.Graph([("0", "1")]), "first_adopters": [0]}, "adopter 0 is not.*'0'"),
        ({"first_adopters": [-1]}, "adopter -1"),
        ({"first_adopters": [(0, 100)]}, r"\(0, 100\)"),
        ({"first_adopters": 5}, "a list"),
        ({"q": -1}, "q is -1"),
        ({"horizon": np.nan}, "horizon"),
        ({"runs": 0}, "runs"),
        ({"seed": 0.5}, "seed"),
        ({"network": "lattice:1000000x1000000"}, "memory"),
        ({"network": "scale-free:1e12"}, "memory"),
        ({"runs": 10**10}, "curves_only"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(BassfitError, match=message):
        simulate(**change)


def test_times_after_the_horizon_are_refused():
    with pytest.raises(BassfitError, match="after the horizon"):
        simulate().adopted([1, 21])


def test_pictures_show_the_runs():
    sim = simulate()
    line = sim.plot(Figure().subplots()).lines[0]
    np.testing.assert_allclose(line.get_ydata(), sim.adopted(line.get_xdata()).mean(0))
    image = sim.plot_lattice(12, run=2, ax=Figure().subplots()).images[0].get_array()
    assert np.isclose(image / 255, to_rgb(ORANGE)).all(-1).mean() == sim.contagious(12)[2, 0]


def test_display_keeps_a_files_name_as_text(tmp_path):
    path = tmp_path / "a&b.csv"
    path.write_text("1,2\n2,3\n3,4\n4,5\n")
    sim = simulate(path)
    assert 'graph "a&b.csv" of 5 nodes' in repr(sim)
    assert "a&amp;b.csv" in sim._repr_html_()


COMMAND = "simulate --network lattice:100x100 -p 0.01 -q 0.3 -r 0.05 --horizon 20"


def test_the_command_writes_sales_that_read_back(tmp_path, capsys):
    out = tmp_path / "sales.csv"
    assert main([*COMMAND.split(), "--first-adopters", "1,2", "--out", str(out)]) == 0
    assert out.read_text().startswith("period,sales\n1,")
    expected = simulate(runs=1, first_adopters=[1, 2]).sales()
    np.testing.assert_array_equal(bassfit.read_sales(out).values, expected)
    assert "Simulated" in capsys.readouterr().err


def test_the_command_writes_nothing_on_bad_input(tmp_path, capsys):
    out = tmp_path / "sales.csv"
    assert main([*COMMAND.split(), "--first-adopters", "ann", "--out", str(out)]) == 2
    assert "'ann'" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.slow
def test_a_directed_graph_gets_the_simulators_mean_and_its_gradient():
    def exact(t, p, q, r):
        # The source adopts at rate p, and then persuades before recovering with odds q : r.
        exp, decay = jax.numpy.exp, q + r
        arrived = 1 - (decay * exp(-p * t) - p * exp(-decay * t)) / (decay - p)
        return 1 - exp(-p * t) * (1 - 3 / 4 * q / decay * arrived)

    def simulated(t, p, q, r):
        return bassfit.adoption(t, p=p, q=q, r=r, network=nx.DiGraph({0: [1, 2, 3], 4: [5, 6, 7]}))

    found, expected = (
        jax.jit(jax.value_and_grad(f, (1, 2, 3)))(10.0, 0.05, 0.6, 0.2) for f in (simulated, exact)
    )
    assert found[0] == pytest.approx(float(expected[0]), abs=0.003)
    np.testing.assert_allclose(found[1], expected[1], rtol=0.15)


@pytest.mark.slow
def test_a_clustered_graph_is_not_taken_for_a_tree():
    graph, t = nx.ring_of_cliques(40, 5), np.linspace(0, 60, 7)
    rates = {"p": 0.002, "q": 0.5, "r": 0.05}
    simulated = bassfit.simulate(graph, **rates, horizon=60, runs=2000, seed=1).adopted(t).mean(0)
    found = bassfit.adoption(t, **rates, network=graph)
    np.testing.assert_allclose(found, simulated, atol=0.012)
