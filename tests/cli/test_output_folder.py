import errno
import io
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import bassfit
from bassfit import BassfitError
from bassfit.cache_folder import cache_folder
from bassfit.cli.main import main
from bassfit.files import write_files
from bassfit.output_folder import claimed, write_results

FORECAST, PLAN = "period,sales_05,sales_10\n", "period,extra_05,extra_10\n"
PAGE = "<footer>Made with bassfit 0.1.0.</footer>"
RUN = {"forecast.csv": FORECAST + "new", "report.html": PAGE + "new"}
SIMULATE = ["simulate", "--network=ring:20", "-p=0.1", "-q=0.3", "-r=0.1", "--horizon=3"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="links, modes and pipes")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def fill(folder, files):
    write_files({folder / name: content for name, content in files.items()})
    return files


def test_a_run_replaces_its_own_files_in_silence(tmp_path):
    fill(tmp_path, {"forecast.csv": FORECAST, "report.html": PAGE})
    assert write_results(tmp_path, RUN) == []
    assert contents(tmp_path) == RUN


def test_no_file_of_the_users_is_lost_and_none_is_left_unmarked(tmp_path):
    own = fill(tmp_path, {"series.csv": "mine", "notes.txt": "mine", "backtest.html": PAGE})
    fill(tmp_path, {"report.html": "my page", "what_if.csv": PLAN, "earlier-1": "mine too"})
    moved, others = write_results(tmp_path, RUN)
    kept = {"earlier-2/report.html": "my page", "earlier-2/what_if.csv": PLAN}
    assert contents(tmp_path) == own | RUN | kept | {"earlier-1": "mine too"}
    assert "what_if.csv and report.html went to" in moved
    assert others.endswith("not from this run: series.csv and backtest.html")


@pytest.mark.parametrize("held", ["what_if.csv", "forecast.csv", "report.html"])
@pytest.mark.parametrize("fault", [PermissionError(13, "Access is denied"), KeyboardInterrupt()])
def test_when_one_file_cannot_be_replaced_none_is(tmp_path, monkeypatch, held, fault):
    before = fill(tmp_path, {"forecast.csv": FORECAST, "what_if.csv": PLAN, "report.html": PAGE})
    replace = os.replace

    def as_on_windows(source, target):
        if held in (Path(source).name, Path(target).name):
            raise fault
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises((BassfitError, KeyboardInterrupt), match=f"{held}.*Close it|^$"):
        write_results(tmp_path, {"fit.nc": "new", **RUN})
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


@posix_only
def test_a_replaced_file_keeps_its_link_and_its_mode(tmp_path):
    fill(tmp_path, {"shared/latest.csv": FORECAST, "out/report.html": "private", "usual": ""})
    (tmp_path / "out/forecast.csv").symlink_to("../shared/latest.csv")
    for name, mode in (("shared/latest.csv", 0o640), ("out/report.html", 0o600)):
        (tmp_path / name).chmod(mode)
    write_results(tmp_path / "out", RUN | {"fit.nc": "new"})
    assert (tmp_path / "out/forecast.csv").is_symlink()
    assert (tmp_path / "shared/latest.csv").read_text() == RUN["forecast.csv"]
    names = ("forecast.csv", "report.html", "earlier-1/report.html", "fit.nc", "../usual")
    *modes, new, usual = (stat.S_IMODE((tmp_path / "out" / x).stat().st_mode) for x in names)
    assert (modes, new) == ([0o640, 0o600, 0o600], usual)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_files({pipe: "through"})
    assert (os.read(reader, 99), pipe.is_fifo()) == (b"through", True)
    os.close(reader)


def test_a_second_writer_is_refused_until_the_first_ends_in_any_way(tmp_path, capsys):
    out = tmp_path / "new" / "out"
    hold = (
        "import sys, pathlib; from bassfit.output_folder import claimed\n"
        "with claimed(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, out / "forecast.csv"], **pipes) as first:
        first.stdout.readline()
        for command in (["demo"], ["forecast", "absent.csv", "--by", "region"]):
            assert main([*command, "--out", str(out)]) == 2
            assert "another run is about to write it" in capsys.readouterr().err
        with claimed(out / "backtest.csv"):
            pass
        first.kill()
    with claimed(out / "report.html"):
        pass
    assert list(out.iterdir()) == []


@pytest.mark.parametrize(
    "command",
    [
        ["networks", "sales.csv", "--compare", "networks.csv", "--out", "."],
        [*SIMULATE, "--network", "networks.csv", "--out", "networks.csv"],
    ],
)
def test_an_edge_list_is_not_replaced_by_a_result(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = fill(tmp_path, {"networks.csv": "source,target\na,b\n"})
    assert main(command) == 2
    assert "would replace an input file" in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS])
def test_a_folder_without_locks_is_written_to(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    with claimed(tmp_path / "forecast.csv"):
        write_results(tmp_path, {"forecast.csv": "new"})
    assert [path.name for path in tmp_path.iterdir()] == ["forecast.csv"]


def test_a_tilde_is_the_home_folder(ipod, tmp_path, monkeypatch):
    monkeypatch.setenv("BASSFIT_CACHE", str(cache_folder()))  # or it would follow HOME
    monkeypatch.setenv("HOME", str(home := tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    bassfit.ModelSpec(recovery=False).save("~/model.toml")
    ipod.save("~/fit.nc")
    bassfit.write_report("~/report.html", bassfit.load("~/fit.nc"))
    assert bassfit.ModelSpec.read("~/model.toml").recovery is False
    assert list(tmp_path.iterdir()) == [home] and len(list(home.iterdir())) == 3


@pytest.mark.parametrize("name", [os.fsdecode(b"caf\xe9.csv"), "売上.csv"])
def test_any_file_name_goes_through_any_terminal(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    for path in (name, "other.csv"):
        Path(path).write_text("year,sales\n2020,5\n2021,8\n2022,13\n2023,15\n")
    assert main(["forecast", name]) == main(["learn", name, "other.csv"]) == 0
    assert b"?.csv" in printed.getvalue()
    assert len(bassfit.ModelSpec.read("prior.toml").prior["launches"]) == 2
