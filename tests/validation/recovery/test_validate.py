import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bassfit
from bassfit.cli.main import main
from bassfit.fitting.result import solution_of
from bassfit.validation.recovery.checks import recovery
from bassfit.validation.recovery.refits import quick_draws


@pytest.fixture(scope="module")
def launch(true_shares):
    """A simulated market of a billion, whose peak is in the eighth period."""
    noise = np.random.default_rng(0).normal(0, 0.03, 14)
    return 1e9 * true_shares(14, 0.004, 0.9, 0.2) * np.exp(noise)


@pytest.fixture(scope="module")
def whole(launch):
    return bassfit.validate(bassfit.fit(launch, drift=False), refits=5)


@pytest.fixture(scope="module")
def early(launch):
    return bassfit.fit(launch[:5])


def verdicts(result):
    return result.to_frame().set_index("quantity")["recovered"]


@pytest.mark.slow
def test_a_whole_wave_recovers_its_peak(whole):
    assert (verdicts(whole)[["peak_time", "peak_sales"]] == "yes").all()
    assert "the peak's time and the peak's height can be recovered" in whole.sentence
    assert "agree with the equation" in repr(whole)
    truths = whole.refits.groupby("quantity")["truth"].median()
    assert truths["market_size"] == pytest.approx(1e9, rel=0.2)


def test_early_sales_do_not_recover_the_market(early):
    found = verdicts(bassfit.validate(early, refits=4))
    assert (found[["r", "market_size", "peak_sales"]] == "no").all()


def test_short_chains_find_what_a_fit_finds(early):
    draws, settled = quick_draws(solution_of(early).problem, np.random.default_rng(1))
    assert settled
    for quick, full in zip(draws.rates.T, solution_of(early).draws.rates.T, strict=True):
        below = (quick[:, None] < np.percentile(full, (10, 50, 90))).mean(axis=0)
        assert below == pytest.approx([0.1, 0.5, 0.9], abs=0.1)


def test_verdicts_follow_the_errors_and_the_ranges():
    medians = {"p": 1.1, "q": 0.6, "r": 3.0, "market_size": 1.1, "peak_time": 1.0}
    rows = [(name, 1.0, x, x / 1.2, x * 1.2) for name, x in medians.items()] * 10
    refits = pd.DataFrame(rows, columns=["quantity", "truth", "median", "low", "high"])
    table = recovery(refits, pd.Series(["data", "both", "data", "prior", "given"], list(medians)))
    assert list(table["recovered"]) == ["yes", "roughly", "no", "no", "given"]
    assert list(table["overconfident"]) == [False, True, True, False, False]
    assert table.loc["q", "within_factor"] == pytest.approx(1 / 0.6)


def test_plots_show_every_refit_and_the_sales(whole, launch):
    dots = whole.plot(Figure().add_subplot()).lines[1:]
    assert sum(len(line.get_xdata()) for line in dots) == len(whole.refits) == 30
    assert whole.plot_sales(Figure().add_subplot()).lines[0].get_ydata() == pytest.approx(launch)


def test_the_command_repeats_the_library_on_a_saved_fit(launch, tmp_path, capsys):
    fractions = launch[2:8] / 1e9
    sold_before = launch[:2].sum() / 1e9
    fit = bassfit.fit(fractions, recovery=False, market_size=1.0, sold_before=sold_before)
    fit.save(tmp_path / "fit.nc")
    flags = ["--refits", "2", "--json", "--out", str(tmp_path)]
    assert main(["validate", str(tmp_path / "fit.nc"), *flags]) == 0
    result = bassfit.validate(fit, refits=2)
    assert json.loads(capsys.readouterr().out)["sentence"] == result.sentence
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "validation.csv"), result.to_frame())
    assert (verdicts(result)[["r", "market_size"]] == "given").all()
    assert "one unit is taken as" in (tmp_path / "validation.html").read_text()


@pytest.mark.parametrize("refits", [0, 1, 2.5, "many", True, 5000])
def test_bad_refits_are_refused(early, refits):
    with pytest.raises(bassfit.BassfitError, match="refits is"):
        bassfit.validate(early, refits=refits)


def test_only_a_fit_to_sales_can_be_validated():
    with pytest.raises(bassfit.BassfitError, match="needs a fit"):
        bassfit.validate([1, 2, 3])
    with pytest.raises(bassfit.BassfitError, match="before launch"):
        bassfit.validate(bassfit.prelaunch(market_size=1000, frequency="month"))
