"""Fits to simulated adoptions, from Python and from the shell."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bassfit
from bassfit.adoptions.record import read_record
from bassfit.adoptions.sampling import sampler
from bassfit.adoptions.sampling.shuffling import shuffle_test
from bassfit.cli.main import main

DATA = Path(__file__).parents[2] / "data"
RATES = {"p": 0.01, "q": 0.6, "r": 0.4}
LATTICE = bassfit.lattice((25, 25))


@pytest.fixture(scope="module")
def run():
    return bassfit.simulate(LATTICE, **RATES, horizon=16, seed=1)


@pytest.fixture(scope="module")
def fit(run):
    return bassfit.fit_adoptions(LATTICE, np.ceil(run.adoption_times), end=16)


def assert_near_the_truth(fit):
    for name, truth in RATES.items():
        logs = np.log(fit.idata["posterior"][name].to_numpy())
        assert abs(logs.mean() - np.log(truth)) < 3 * logs.std() < 1


@pytest.mark.slow
def test_the_rates_and_the_causes_are_recovered(fit, run):
    assert_near_the_truth(fit)
    causes = run.influencers[run.influencers > -2]
    assert fit.summary().loc["peer_share", "median"] == pytest.approx(
        (causes >= 0).mean(), abs=0.06
    )
    assert fit.convergence.converged
    assert fit.peer_effect
    assert "The data show a peer effect" in repr(fit)
    assert fit.summary().loc["r", "decided_by"] == "data"


@pytest.mark.slow
def test_exact_times_and_a_late_start(run):
    late = bassfit.fit_adoptions(LATTICE, run.adoption_times, start=7, end=16)
    assert_near_the_truth(late)
    contagious = late.idata["posterior"]["earlier_contagious"].to_numpy()
    truth = (run.contagious(7) / run.adopted(7)).item()
    assert abs(contagious.mean() - truth) < 3 * contagious.std()


def test_the_plots_account_for_every_adoption(fit, run):
    ax = fit.plot(Figure().subplots())
    heights = np.reshape([bar.get_height() for bar in ax.patches], (2, -1))
    np.testing.assert_allclose(heights.sum(axis=0), run.sales())
    assert ax.lines[0].get_ydata().sum() == pytest.approx(run.sales().sum(), rel=0.03)
    medians = fit.plot_rates(Figure().subplots()).lines[1].get_xdata()
    np.testing.assert_allclose(medians.astype(float), fit.summary()["median"][:3])


def test_a_common_trend_is_no_peer_effect():
    times = np.ceil(8 * np.random.default_rng(0).weibull(3, 200))
    fit = bassfit.fit_adoptions("lattice:10x20", times)
    assert fit.summary().loc["peer_share", "low"] > 0.3  # the model alone is fooled
    assert not fit.peer_effect
    assert "no clear peer effect" in repr(fit)


def test_a_gap_between_villages_is_no_peer_effect():
    villages = nx.disjoint_union_all([nx.cycle_graph(40)] * 4)
    times = np.random.default_rng(0).integers(1, 5, 160) + np.repeat([0, 3, 6, 9], 40)
    shuffled = shuffle_test(read_record(villages, times).observed, 0)
    assert shuffled.groups == 4
    assert shuffled.p_value > 0.05


def test_a_complete_graph_cannot_be_tested_and_the_seed_decides():
    fits = [
        bassfit.fit_adoptions("complete:6", [1, 2, 2, 4, None, None], seed) for seed in (0, 0, 1)
    ]
    assert np.isnan(fits[0].p_value)
    assert "cannot show a peer effect" in repr(fits[0])
    assert fits[0].summary().equals(fits[1].summary())
    assert not fits[0].summary().equals(fits[2].summary())


def test_a_short_run_warns(monkeypatch):
    for name, value in (("_BLOCK", 2), ("_MOST_ROUNDS", 1)):
        monkeypatch.setattr(sampler, name, value)
    with pytest.warns(bassfit.ConvergenceWarning, match="did not converge"):
        bassfit.fit_adoptions("ring:10", {0: 1, 1: 2})


@pytest.mark.slow
def test_the_command(tmp_path, capsys):
    files = [str(DATA / f"simulated_{name}.csv") for name in ("neighbours", "adoptions")]
    assert main(["adoptions", *files, "--end", "2024-12", "--json", "--out", str(tmp_path)]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["unit"], facts["peer_effect"]) == ("month", True)
    table = pd.read_csv(tmp_path / "rates.csv", index_col="quantity")
    np.testing.assert_allclose(table["median"][:3], [0.006, 0.4, 0.25], rtol=0.35)
    assert "The data show a peer effect" in (tmp_path / "adoptions.html").read_text()


def test_the_command_keeps_its_input(tmp_path, capsys):
    (times := tmp_path / "rates.csv").write_text("0,1\n")
    assert main(["adoptions", "ring:5", str(times), "--out", str(tmp_path)]) == 2
    assert "would replace" in capsys.readouterr().err
    assert times.read_text() == "0,1\n"
