import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import bassfit
from bassfit import forecast_portfolio
from bassfit.past_launches import pooling
from bassfit.portfolio import finished, run

DATA = {"a": [3, 5, 9], "b": [4, 6, 11], "c": [5, 9, 14]}


def test_a_resumed_result_is_the_same(portfolio, long_table, kept, fitted):
    again = forecast_portfolio(long_table, "region", horizon=3, resume=kept)
    assert (fitted, again.resumed) == ([], 3)
    pd.testing.assert_frame_equal(again.to_frame(), portfolio.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(again.summary(), portfolio.summary(), check_exact=True)
    assert (again.total().draws == portfolio.total().draws).all()


def test_an_interrupted_run_goes_on_where_it_stopped(fitted, tmp_path, monkeypatch):
    put = finished.Finished.put

    def put_and_stop(*arguments):
        put(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(finished.Finished, "put", put_and_stop)
        forecast_portfolio(DATA, resume=tmp_path, workers=1)
    fitted.clear()
    assert forecast_portfolio(DATA, resume=tmp_path, workers=1).resumed == 1
    assert fitted == ["b", "c"]


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        ({"data": dict(reversed(DATA.items()))}, []),
        ({"data": {**DATA, "b": [4, 6, 12]}}, ["b"]),
        ({"data": {**DATA, "b": pd.Series(DATA["b"], [2020, 2021, 2022])}}, ["b"]),
        ({"data": {**DATA, "b": [4, 6, 11, 15]}}, ["b"]),
        ({"data": {**DATA, "d": [1, 2, 4]}}, ["d"]),
        ({"group": {"a": "x"}}, []),
        ({"seed": 1}, list(DATA)),
        ({"horizon": 5}, list(DATA)),
        ({"q": (0.1, 0.5)}, list(DATA)),
    ],
)
def test_only_what_changed_is_redone(fitted, tmp_path, change, redone):
    (mine := tmp_path / "notes.json").write_text("{}")
    forecast_portfolio(DATA, resume=tmp_path)
    fitted.clear()
    result = forecast_portfolio(**{"data": DATA, **change}, resume=tmp_path)
    assert sorted(fitted) == redone
    assert mine.exists()
    assert len(list(tmp_path.iterdir())) == len(result.summary()) + 1


def test_a_changed_driver_is_noticed(fitted, tmp_path):
    for later in (7, 7, 8):
        table = {"year": range(2020, 2024), "sales": [3, 5, 9, None], "price": [9, 8, 8, later]}
        frame = pd.DataFrame(table).assign(shop="a")
        forecast_portfolio(frame, "shop", drivers=["price"], resume=tmp_path)
    assert fitted == ["a", "a"]


def test_a_changed_edge_list_is_noticed(fitted, tmp_path):
    for last in ("a", "a", "b"):
        (edges := tmp_path / "edges.csv").write_text(f"source,target\na,b\nb,c\nc,d\nd,{last}\n")
        forecast_portfolio({"a": DATA["a"]}, network=edges, resume=tmp_path)
    assert fitted == ["a", "a"]


def test_pooled_priors_reach_each_fit_and_are_learnt_once(fitted, tmp_path, monkeypatch):
    series = {name: replace(bassfit.read_sales(DATA[name]), name=name) for name in DATA}
    expected = pooling.pooled_specs(series, bassfit.ModelSpec())
    specs, record = {}, run.forecast_series

    def note(sales, spec, *rest):
        specs[sales.name] = spec
        return record(sales, spec, *rest)

    monkeypatch.setattr(run, "forecast_series", note)
    with pytest.warns(UserWarning, match='"unsold"'):
        forecast_portfolio({"unsold": [0, 0], **DATA}, pool=True, resume=tmp_path)
    assert specs == expected
    assert specs["a"].prior != specs["b"].prior

    monkeypatch.setattr(pooling, "pooled_specs", None)
    assert forecast_portfolio(dict(reversed(DATA.items())), pool=True, resume=tmp_path).resumed == 3


def test_other_code_redoes_everything(fitted, tmp_path, monkeypatch):
    forecast_portfolio(DATA, resume=tmp_path)
    monkeypatch.setattr(finished, "source_digest", lambda: "other")
    monkeypatch.setattr(finished, "_code", finished._code.__wrapped__)
    assert forecast_portfolio(DATA, resume=tmp_path).resumed == 0


def test_the_digest_follows_the_code_and_not_its_place(tmp_path):
    def digest(folder):
        code = "from bassfit.version import source_digest; print(source_digest())"
        return subprocess.check_output([sys.executable, "-c", code], cwd=folder)

    first, second = tmp_path / "first", tmp_path / "second"
    shutil.copytree(Path(bassfit.__file__).parent, first / "bassfit")
    shutil.copytree(first, second)
    assert digest(first) == digest(second)
    with (second / "bassfit/inference/default_priors.json").open("a") as priors:
        priors.write(" ")
    assert digest(first) != digest(second)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:200],
        lambda text: "[]",
        lambda text: text.replace("4190", "4191"),
        lambda text: text.replace('"format": 2', '"format": 3'),
    ],
)
def test_a_damaged_record_is_redone(fitted, tmp_path, damage):
    forecast_portfolio(DATA, resume=tmp_path)
    record = next(tmp_path.iterdir())
    record.write_text(damage(record.read_text()))
    assert forecast_portfolio(DATA, resume=tmp_path).resumed == 2
