import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bassfit
from bassfit import compilation_cache as cache
from bassfit.cli.main import main

COMMAND = Path(sys.executable).with_name("bassfit")
SALES = "month,units\n2024-01,3\n2024-02,5\n2024-03,9\n2024-04,16\n"

ARCHIVE = {"archive.csv", "archive_sales.csv"}
WRITTEN = {"forecast.csv", "forecast.xlsx", "fit.nc", "report.html", *ARCHIVE}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sales.csv").write_text(SALES)


def contents(folder="bassfit-out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.slow
def test_other_processes_at_once_give_the_same_files(capsys):
    assert main(["forecast", "sales.csv", "--seed", "3", "--horizon", "5"]) == 0
    assert "market size" in capsys.readouterr().out
    ours = contents()
    assert set(ours) == WRITTEN
    others = [
        subprocess.Popen([COMMAND, "forecast", *source, "--horizon", "5", "--out", out])
        for out, source in (
            ("again", ["sales.csv", "--seed", "3"]),
            ("saved", ["bassfit-out/fit.nc"]),
        )
    ]
    assert [other.wait() for other in others] == [0, 0]
    for out in ("again", "saved"):
        for name in ("forecast.csv", "forecast.xlsx", "report.html"):
            assert contents(out)[name] == ours[name]
    table = bassfit.fit("sales.csv", seed=3).forecast(5).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv("again/forecast.csv"), table)


def test_json_with_flags_over_a_model_file(capsys):
    Path("m.toml").write_text("q = 0.9\nmarket_size = 5000\n[[plan]]\np = 2\n")
    assert (
        main(
            [
                "forecast",
                "sales.csv",
                "--model",
                "m.toml",
                "--q",
                "6 per year",
                "--no-recovery",
                "--json",
            ]
        )
        == 0
    )
    facts = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    medians = {name: row["median"] for name, row in facts["summary"].items()}
    assert (medians["q"], medians["r"], medians["market_size"], medians["influence"]) == (
        0.5,
        0,
        5000,
        None,
    )
    assert facts["forecast"][0]["period"] == "2024-05"
    assert facts["what_if"]["extra_sales"]["median"] > 0
    assert "What if" in Path("bassfit-out/report.html").read_text()


def test_the_demo_is_the_shipped_series(root, ipod):
    assert main(["demo"]) == 0
    pd.testing.assert_frame_equal(
        pd.read_csv("bassfit-out/forecast.csv"), ipod.forecast().to_frame()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv"),
        (["sales.csv", "--out", "sales.csv/inside"], "cannot write"),
        (["sales.csv", "--horizon", "0"], "horizon"),
        (["sales.csv", "--market-size", "30"], "already sold"),
        (["sales.csv", "--market-size", "lots"], "'lots'"),
        (["sales.csv", "--model", "absent.toml"], "absent.toml"),
        (["sales.csv", "--what-if", "z=2"], "unknown key"),
        (["sales.csv", "--network", "torus"], "torus"),
        (["forecast.csv", "--out", "."], "would replace"),
        (["fit.nc"], "damaged"),
        (["fit.nc", "--no-drift"], "saved fit"),
    ],
)
def test_bad_input_fails_before_sampling(arguments, message, capsys, monkeypatch):
    monkeypatch.setattr("bassfit.fitting.fit.fit_problem", pytest.fail)
    for name in ("forecast.csv", "fit.nc"):
        shutil.copy("sales.csv", name)
    assert main(["forecast", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not Path("bassfit-out").exists()


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_while_writing_leaves_earlier_results_whole(fault, status, monkeypatch):
    Path("bassfit-out").mkdir()
    earlier = dict.fromkeys(("forecast.csv", "fit.nc", "report.html"), b"earlier")
    for name, content in earlier.items():
        Path("bassfit-out", name).write_bytes(content)
    write = Path.write_bytes

    def failing(path, content):
        write(path, content[:100])
        if content.startswith(b"<!doctype"):
            raise fault

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert main(["forecast", "sales.csv"]) == status
    assert contents() == earlier


def test_a_damaged_or_unwritable_cache_only_costs_time(monkeypatch):
    import jax

    def traced():
        return cache.traced_once("double", lambda: jax.export.export(jax.jit(lambda x: 2 * x))(1.0))

    monkeypatch.setenv("BASSFIT_CACHE", "cache")
    assert traced().call(2.0) == 4
    (entry,) = Path("cache/traced").iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(whole[:-40] + bytes(40))
    assert traced().call(2.0) == 4
    assert entry.read_bytes() != whole[:-40] + bytes(40)
    monkeypatch.setenv("BASSFIT_CACHE", "sales.csv/cache")
    assert traced().call(2.0) == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--help", 0),
        ("read sales.csv", 0),
        *[(f"{name} bad.csv", 2) for name in ("forecast", "backtest", "validate", "networks")],
        ("forecast bad.csv --by region", 2),
    ],
)
def test_light_commands_and_refusals_import_neither_jax_nor_pymc(arguments, status):
    Path("bad.csv").write_text("nothing,here\nat,all\n")
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    run = subprocess.run(
        [COMMAND, *arguments.split()], env=environment, capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert (run.returncode, "bassfit.cli.main" in imported) == (status, True)
    assert not imported & {"jax", "pymc", "matplotlib", "scipy"}
    assert ("pandas" in imported) == (arguments != "--help")


def test_doubts_about_drivers_reach_stderr_and_the_json(root, capsys):
    rows = (root / "data" / "simulated_promotion.csv").read_text().splitlines()
    Path("typo.csv").write_text("\n".join([*rows[:-1], rows[-1].rpartition(",")[0] + ",7"]))
    flags = ["--driver", "campaign:p", "--what-if", "set.campaign=10", "--json"]
    assert main(["forecast", "typo.csv", *flags]) == 0
    said = capsys.readouterr()
    for doubt in ('a future row sets "campaign" to 7', 'the plan sets "campaign" to 10'):
        assert said.err.count(doubt) == 1
        assert any(doubt in note for note in json.loads(said.out)["notes"])


def test_an_earlier_plan_and_fit_do_not_stay_beside_other_results(capsys):
    assert main(["forecast", "sales.csv", "--what-if", "p=2"]) == 0
    first = contents()
    assert main(["forecast", "sales.csv", "--by"]) == 0
    gone = set(first) - {path.name for path in Path("bassfit-out").iterdir()} | ARCHIVE
    assert contents("bassfit-out/earlier-1") == {name: first[name] for name in gone}
    assert (
        "fit.nc, what_if.csv, archive.csv and archive_sales.csv went to" in capsys.readouterr().err
    )
    assert main(["forecast", "sales.csv"]) == 0
    assert set(contents("bassfit-out/earlier-2")) == {"series.csv", "total.csv", *ARCHIVE}
    left = {path.name for path in Path("bassfit-out").iterdir() if path.is_file()}
    assert left == WRITTEN


def test_every_public_name_loads():
    assert all(getattr(bassfit, name).__doc__ for name in bassfit.__all__)
