import json
import shutil

import pandas as pd
import pytest

import bassfit
from bassfit.cli.main import main


@pytest.fixture
def folder(tmp_path, monkeypatch, long_table):
    monkeypatch.chdir(tmp_path)
    long_table.to_csv("sales.csv", index=False)
    return tmp_path / "bassfit-out"


def test_a_failed_series_sets_the_exit_status(folder, portfolio, kept, capsys):
    shutil.copytree(kept, folder / "finished")
    with (folder.parent / "sales.csv").open("a") as file:
        file.write("New,2019,0\nNew,2020,0\n")
    assert main(["forecast", "sales.csv", "--by", "region", "--horizon", "3"]) == 1
    said = capsys.readouterr()
    assert 'series "New" failed: every figure' in said.err
    assert "3 series came from an earlier run" in said.err
    written = pd.read_csv(folder / "forecast.csv")
    assert written.columns[0] == "series"
    assert list(written["sales_50"]) == pytest.approx(list(portfolio.to_frame()["sales_50"]))
    page = (folder / "report.html").read_text("utf-8")
    assert "every figure" in page
    assert page.partition("<h2>")[2].startswith("The total")
    total = pd.read_csv(folder / "total.csv", dtype={"period": str})
    pd.testing.assert_frame_equal(total, portfolio.total().to_frame())


@pytest.mark.slow
def test_a_plan_is_compared_for_each_series(folder, long_table):
    north = long_table[long_table["region"] == "North"]
    north.to_csv("sales.csv", index=False)
    assert main(["forecast", "sales.csv", "--by", "region", "--what-if", "p=2,periods=3"]) == 0
    alone = bassfit.fit(north[["year", "sales"]]).what_if(p=2, periods=3)
    written = pd.read_csv(folder / "what_if.csv", dtype={"period": str})
    pd.testing.assert_frame_equal(written.drop(columns="series"), alone.to_frame())
    extra = pd.read_csv(folder / "series.csv")["extra_sales_50"][0]
    assert extra == pytest.approx(alone.summary().loc["extra_sales", "median"])
    assert "multiply unprompted buying by 2" in (folder / "report.html").read_text("utf-8")


def test_a_model_file_can_ask_for_a_portfolio(folder, fitted, capsys):
    (folder.parent / "model.toml").write_text('by = "region"\ndrift = false\n', "utf-16")
    assert main(["forecast", "sales.csv", "--model", "model.toml", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert [row["status"] for row in facts["series"]] == ["ok"] * 3
    assert "drift=False" in facts["series"][0]["notes"]
    assert len(facts["forecast"]) == 9


@pytest.mark.parametrize(
    ("flags", "model", "message"),
    [
        (["--pool"], "", "Add --by"),
        (["--group", "area"], "", "Add --by"),
        (["--workers", "2"], "", "Add --by"),
        (["--by", "region", "--backtest"], "", "for one series"),
        (["--by", "town"], "", 'no column "town"'),
        (["--by", "region", "--market-size", "5"], "", "nor could 2 others"),
        ([], "pool = true", "model.toml: pool needs many series"),
        ([], "by = true", "model.toml: by is True"),
        ([], 'by = "region"\nqq = 1', "model.toml: unknown key 'qq'"),
        ([], 'by = "region"\nformat = 99', "Upgrade bassfit"),
    ],
)
def test_bad_input_writes_nothing(folder, capsys, flags, model, message):
    (folder.parent / "model.toml").write_text(model)
    assert main(["forecast", "sales.csv", "--model", "model.toml", *flags]) == 2
    assert message in capsys.readouterr().err
    assert not folder.exists()
