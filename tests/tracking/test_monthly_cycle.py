"""Runs into one folder, month after month, on simulated sales."""

import json
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main

SALES = [120, 190, 310, 380, 470, 440, 520, 560, 530, 570, 545, 580]
MONTHS = [str(month) for month in pd.period_range("2025-01", periods=24, freq="M")]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(values, *flags, status=0):
        pd.DataFrame({"month": MONTHS[: len(values)], "units": values}).to_csv("s.csv", index=False)
        assert main(["forecast", "s.csv", "--horizon", "4", "--out", "out", *flags]) == status
        said = capsys.readouterr()
        return " ".join(said.out.split()), said.err

    return run


def table(name):
    return pd.read_csv(f"out/{name}.csv")


def test_a_later_run_says_what_we_said_and_what_sold(run, tmp_path):
    first, _ = run(SALES[:8])
    said = table("forecast")
    assert "Since last time" not in first and not (tmp_path / "out" / "tracking.csv").exists()
    second, _ = run(SALES[:9])
    assert second.startswith("Since last time: for 2025-09, we said")
    assert "530 sold: within the range" in second and "outlook for 2025-10 to 2025-12" in second

    archive, tracking = table("archive"), table("tracking")
    assert archive["origin"].tolist() == ["2025-08"] * 4 + ["2025-09"] * 4
    pd.testing.assert_frame_equal(archive[:4][list(said)], said, check_exact=True)
    row = tracking.iloc[0]
    assert (len(tracking), row["period"], row["lead"], row["actual"]) == (1, "2025-09", 1, 530)
    assert row["error"] == said["sales_point"][0] - 530
    summary = openpyxl.load_workbook("out/forecast.xlsx")["Summary"]
    assert next(x.value for x in summary["A"][2:4] if x.value).startswith("Since last time")
    assert "Earlier forecasts" in (tmp_path / "out" / "report.html").read_text()

    kept = (tmp_path / "out" / "archive.csv").read_bytes()
    assert run(SALES[:9])[0] == second
    assert (tmp_path / "out" / "archive.csv").read_bytes() == kept
    run(SALES[:8], "--like", "title")  # an earlier date never rewrites what was said then
    assert (tmp_path / "out" / "archive.csv").read_bytes() == kept


def test_revised_figures_are_named_and_scored_as_they_now_stand(run):
    run(SALES[:8])
    run(SALES[:9])
    said, _ = run([120, 195, *SALES[2:8], 600, 570])
    assert "Revised since the last run: 2025-09 from 530 to 600 and 2025-02 from 190 to 195" in said
    assert set(table("tracking").query("period == '2025-09'")["actual"]) == {600}


def test_another_product_never_mixes_with_the_archive(run, tmp_path):
    run(SALES[:8])
    kept = (tmp_path / "out" / "archive.csv").read_bytes()
    said, remarks = run([round(1.2 * value) for value in SALES[:9]])
    assert "Since last time" not in said and "of other sales" in remarks
    assert set(table("archive")["origin"]) == {"2025-09"}
    assert (tmp_path / "out" / "earlier-1" / "archive.csv").read_bytes() == kept
    assert "for 2025-09, we said" in run(SALES[:9])[0]  # back to the first product
    assert (tmp_path / "out" / "archive.csv").read_bytes().startswith(kept)


def test_an_archive_that_cannot_be_read_is_left_as_it_is(run, tmp_path):
    run(SALES[:8])
    path = tmp_path / "out" / "archive.csv"
    whole = path.read_text()
    for text, said in ((whole[:-40], "cut short"), (whole.replace(",1\n", ",2\n"), "Upgrade")):
        path.write_text(text)
        assert said in run(SALES[:9], status=2)[1] and path.read_text() == text


def test_an_interruption_leaves_the_archive_whole(run, tmp_path, monkeypatch):
    run(SALES[:8])
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def interrupted(*_, **__):
        raise KeyboardInterrupt
        yield

    monkeypatch.setattr("bassfit.tracking.archive.csv_pieces", interrupted)
    run(SALES[:9], status=130)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_an_archive_outlasts_a_spreadsheet_and_its_companion(run, tmp_path):
    run(SALES[:8])
    old = table("archive")
    old.to_csv("out/archive.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    (tmp_path / "out" / "archive_sales.csv").unlink()
    assert "Since last time" in run(SALES[:9])[0]
    pd.testing.assert_frame_equal(table("archive")[:4], old)


def test_a_stored_archive_of_format_1_opens(run, root, tmp_path):
    shutil.copytree(root / "tests" / "stored" / "archive_format_1", tmp_path / "out")
    assert "for 2025-09, we said" in run(SALES[:9])[0]


def test_backfill_is_a_marked_backtest_and_is_scored_by_lead(run):
    facts = json.loads(run(SALES, "--backfill", "4", "--json")[0])["tracking"]
    archive, rows = table("archive"), table("tracking")
    assert archive.groupby("kind")["origin"].nunique().to_dict() == {"backtest": 4, "forecast": 1}
    then = bassfit.fit("s.csv", until="2025-08").forecast(4).to_frame()
    np.testing.assert_allclose(archive["sales_50"][:4], then["sales_50"])
    ahead, scores = rows[rows["lead"] == 1], facts["scores"][0]
    errors = ahead["sales_point"] - SALES[8:]
    assert scores["forecasts"] == 4 and "a backtest said" in facts["since_last_time"][0]
    assert scores["error"] == pytest.approx(errors.abs().sum() / sum(SALES[8:]))
    assert scores["bias"] == pytest.approx(errors.sum() / sum(SALES[8:]))
    pd.testing.assert_frame_equal(bassfit.track("out", "s.csv").to_frame(), rows, check_dtype=False)


def test_update_reads_and_fits_as_before_even_from_a_saved_fit(tmp_path):
    def sales(count, start=0):
        rows = {"month": MONTHS, "shop": "A", "sold": [*SALES, *SALES], "revenue": 7}
        return pd.DataFrame(rows)[start:count]

    settings = {"sales": "sold", "where": {"shop": "A"}, "like": "app"}
    first = bassfit.fit(sales(8), 3, **settings)
    first.save(tmp_path / "fit.nc")
    fresh = bassfit.fit(sales(10), 3, **settings).forecast(3).draws
    for updated in (
        bassfit.load(tmp_path / "fit.nc").update(sales(10)),
        first.update(sales(10, 8)),
    ):
        np.testing.assert_array_equal(updated.forecast(3).draws, fresh)

    tracking = bassfit.track([first.forecast(3), first.forecast(3).to_frame()], updated)
    assert tracking.to_frame()[["origin", "actual"]].values.tolist() == [
        ["2025-08", 530],
        ["2025-08", 570],
    ]
    assert len(tracking.plot().lines) == 2 and "held for" in repr(tracking)
    with pytest.raises(BassfitError, match="none of the forecasts"):
        bassfit.track(first.forecast(3), [3, 5, 9])


def test_an_extra_zero_is_the_first_thing_said(run):
    assert "surprise" not in run(SALES)[0]
    said, remarks = run([*SALES[:-1], 5800])
    assert said.startswith("WARNING: the newest figure for 2025-12 came as a surprise: 5,800")
    assert "leave it out (--ignore 2025-12)." in remarks
    ignoring, _ = run([*SALES[:-1], 5800], "--ignore", "2025-12")
    without = said.partition("months would sell ")[2].partition(", not")[0]
    assert f"expect about {without} " in ignoring and "surprise" not in ignoring
    assert table("forecast")["sales_50"][0] == pytest.approx(570, rel=0.15)


def test_a_budget_gets_its_chances_by_period_and_by_the_users_year():
    budget = [np.nan] * 6 + [300] * 6 + [500, 580, 5000, 600] + [np.nan] * 8
    frame = pd.DataFrame({"month": MONTHS, "units": SALES + [np.nan] * 12, "budget": budget})
    forecast = bassfit.fit(frame, against="budget", year_starts="april").forecast(16)
    found, draws = forecast.against(), forecast.draws
    chances = found.to_frame().set_index("period")["chance"]
    assert chances["2026-02"] == np.mean(draws[:, 1] >= 580) and chances["2026-03"] < 0.02
    year = found.summary().loc["2025/26"]
    assert (year["periods"], year["against"]) == ("2025-07 to 2026-03", 1800 + 6080)
    assert year["chance"] == np.mean(sum(SALES[6:]) + draws[:, :3].sum(axis=1) >= 7880)
    assert "our forecast has been closer" in repr(found) and "backtest" in repr(found)
    assert "budget" in [line.get_label() for line in forecast.plot().lines]

    years = forecast.to_frame("year").set_index("period")["sales_point"]
    points = forecast.to_frame()["sales_point"]
    assert years.to_dict() == pytest.approx(
        {"2025/26": sum(SALES[3:]) + points[:3].sum(), "2026/27": points[3:15].sum()}
    )
    assert forecast.to_frame("quarter")["period"][0] == "2025/26 Q4"


def test_a_budget_is_summed_where_a_driver_is_averaged(read):
    rows = (f"2025-0{month},{shop},5,7,2" for month in (1, 2, 3) for shop in "AB")
    sales = read(
        " / ".join(["month,shop,units,plan,price", *rows]),
        every="quarter",
        against="plan",
        drivers="price",
    )
    assert (sales.values[0], sales.against.iloc[0], sales.drivers.iloc[0, 0]) == (30, 42, 2)
