"""Fits of the simulated families in data/, whose true values are in data/simulate.py."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from families import true_sales

import bassfit
from bassfit.cli.main import main

LINE = {"p": [0.006, 0.008, 0.01], "q": [0.2, 0.22, 0.22], "r": 0.08}
RACE = {"p": [0.002, 0.003, 0.002], "q": [0.15, 0.17, 0.22], "r": 0.06}


def assert_within(draws, truth):
    low, high = np.percentile(draws, (0.5, 99.5), axis=(0, 1))
    assert np.all((low < truth) & (truth < high)), (low, truth, high)


@pytest.mark.slow
def test_generations_give_back_their_parameters_and_their_future(line):
    assert line.convergence.converged and line.members == ["Mk1", "Mk2", "Mk3"]
    for name, truth in (LINE | {"withdrawal": 0.04}).items():
        assert_within(line.idata["posterior"][name], truth)
    truth = true_sales("generations", [0, 24, 44], 60, **LINE, link=0.04, size=[1e5, 6e4, 5e4])
    assert_within(line.forecast(12).draws.sum(axis=2).T[None], truth[:, 48:].sum(axis=1))


def test_rivals_give_back_their_parameters_and_their_shares(race):
    assert race.convergence.converged
    for name, truth in (RACE | {"cross": 0.25}).items():
        assert_within(race.idata["posterior"][name], truth)
    truth = true_sales("rivals", [0, 6, 14], 30, **RACE, link=0.25)[:, -1]
    shares = race.forecast(6).shares().query("period == '2026-06'")
    np.testing.assert_allclose(shares["share_50"], truth / truth.sum(), atol=0.06)


def test_the_split_and_the_total_add_up(line, root):
    sold = (
        pd.read_csv(root / "data" / "simulated_generations.csv").groupby("product")["sales"].sum()
    )
    split = line.split()
    np.testing.assert_allclose(split["median"].groupby("member").sum(), sold, rtol=0.05)
    assert split.loc[("Mk1", "upgraders"), "high"] == 0 < split.loc[("Mk2", "upgraders"), "low"]
    forecast = line.forecast(3)
    np.testing.assert_array_equal(forecast["total"].draws, forecast.draws.sum(axis=0))
    first = forecast.to_frame().query("series == 'total'").iloc[0]
    assert first["cumulative_50"] - first["sales_50"] == pytest.approx(sold.sum())


@pytest.mark.slow
def test_a_generation_without_sales_is_forecast_from_the_earlier_ones(root):
    table = pd.read_csv(root / "data" / "simulated_generations.csv")
    early, later = table[table["month"] < "2025-07"], table[table["product"] == "Mk3"]
    fit = bassfit.fit_family(early, "product", relation="generations", upcoming={"Mk3": "2025-09"})
    draws = fit.forecast(6)["Mk3"].draws
    assert not draws[:, :2].any()
    assert 0.5 < np.median(draws.sum(axis=1)) / later["sales"].sum() < 2
    assert "Mk3" in fit.split(6).index and "Mk3" not in fit.split().index
    assert "no sales yet" in repr(fit)


def test_a_plan_for_one_rival_takes_from_the_others(race):
    plan = race.what_if("Cedar", p=3, periods=3, start="2026-03")
    assert not plan.draws[..., :2].any()
    assert np.sign(plan.summary()["median"]).tolist() == [-1, -1, 1, 1]
    assert not race.what_if("Cedar", p=1).draws.any()
    with_plan = race.forecast(12, {"p": 3, "periods": 3, "start": "2026-03"}, "Cedar").draws
    gain = (with_plan - race.forecast(12).draws).sum(axis=2)
    np.testing.assert_allclose(np.median(gain, axis=1), plan.summary()["median"][:3], rtol=0.2)
    with pytest.raises(bassfit.BassfitError, match="Add member="):
        race.forecast(plan={"p": 2})
    with pytest.raises(bassfit.BassfitError, match='The members are "Alder"'):
        race.what_if("Oak", p=2)
    with pytest.raises(bassfit.BassfitError, match="has no give_away"):
        race.what_if("Cedar", give_away=5)


def test_a_saved_family_is_the_same_and_damage_is_found(line, tmp_path):
    line.save(path := tmp_path / "line.nc")
    loaded = bassfit.load(path)
    np.testing.assert_array_equal(loaded.forecast(4).draws, line.forecast(4).draws)
    assert repr(loaded) == repr(line)
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 4000] = bytes(4000)
    path.write_bytes(content)
    with pytest.raises(bassfit.BassfitError, match="damaged"):
        bassfit.load(path)


@pytest.mark.slow
def test_no_more_upgrade_than_own_an_earlier_generation():
    """A small first generation, and a second whose level then drifts far above the first's."""
    old = [300, 420, 480, 450, 400, 330, 240, 150, 80, 40, 20, 10]
    new = [np.nan] * 6 + [500, 1100, 2600, 5200, 9000, 12_000]
    table = pd.DataFrame({"Old": old, "New": new}, pd.period_range("2020", periods=12, freq="Q"))
    split = bassfit.fit_family(table, relation="generations").split()
    assert 0 < split.loc[("New", "upgraders"), "high"] <= sum(old)
    assert split.loc["New", "median"].sum() == pytest.approx(np.nansum(new), rel=0.2)


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_each_format_keeps_its_forecast(root, version):
    stored = root / "tests" / "families" / "stored"
    found = bassfit.load(stored / f"family_format_{version}.nc").forecast(3).to_frame()
    expected = pd.read_csv(stored / f"family_format_{version}_forecast.csv")
    pd.testing.assert_frame_equal(found[list(expected)], expected, rtol=1e-6)


@pytest.mark.slow
def test_the_command_keeps_names_as_text_and_repeats_the_fit(race, root, tmp_path, capsys):
    text = (root / "data" / "simulated_rivals.csv").read_text()
    (path := tmp_path / "sales.csv").write_text(text.replace("Cedar", "=<b>$x$"))
    out = tmp_path / "out"
    plan = ["--what-if", "q=1.5", "--plan-for", "Birch", "--out", str(out)]
    assert main(["forecast", str(path), "--by", "product", "--rivals", "--json", *plan]) == 0
    assert json.loads(capsys.readouterr().out)["members"] == ["Alder", "Birch", "=<b>$x$"]
    table = pd.read_csv(out / "forecast.csv")
    assert table["series"].unique().tolist() == ["Alder", "Birch", "'=<b>$x$", "total"]
    np.testing.assert_allclose(table["sales_50"], race.forecast().to_frame()["sales_50"])
    page = (out / "report.html").read_text()
    assert "=&lt;b&gt;$x$" in page and "<b>$" not in page and "What if" in page

    assert main(["forecast", str(out / "fit.nc"), "--rivals", "--no-drift", *plan]) == 2
    assert "is a saved family" in capsys.readouterr().err
    assert main(["forecast", str(out / "fit.nc"), "--horizon", "2", "--out", str(out)]) == 0
    assert len(pd.read_csv(out / "shares.csv")) == 6


def test_the_report_and_the_plots(line, tmp_path):
    bassfit.write_report(tmp_path / "line.html", line, 6)
    page = (tmp_path / "line.html").read_text()
    assert "Forecast of generations: Mk1, Mk2, Mk3" in page and "upgraders" in page
    ax = line.forecast(1).plot(shares=True)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == line.members
    assert ax.lines[0].get_ydata()[0] == 1
    plt.close("all")


def test_the_workbook_has_each_member_and_the_total(race, tmp_path):
    bassfit.write_report(tmp_path / "family.xlsx", race, horizon=3)
    sheets = pd.read_excel(tmp_path / "family.xlsx", None, engine="calamine")
    points = race.forecast(3).to_frame()["sales_point"]
    found = [*sheets["Members by period"]["Forecast"], *sheets["Forecast"]["Forecast"].dropna()]
    assert found == pytest.approx(points)
