import json
import shutil

import h5py
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError, ModelSpec
from bassfit.fitting.result import solution_of


def test_a_loaded_fit_is_the_same_and_can_replace_its_file(ipod, tmp_path):
    ipod.save(tmp_path / "fit.nc")
    loaded = bassfit.load(tmp_path / "fit.nc")
    loaded.save(tmp_path / "fit.nc")
    assert repr(loaded) == repr(ipod)
    assert bassfit.load(tmp_path / "fit.nc").idata.equals(ipod.idata)


def test_format_1_still_opens(root):
    stored = root / "tests" / "stored"
    fit = bassfit.load(stored / "fit_format_1.nc")
    expected = pd.read_csv(stored / "fit_format_1_forecast.csv")
    pd.testing.assert_frame_equal(fit.forecast(4).to_frame()[list(expected)], expected, rtol=1e-6)
    assert fit.sales.drivers["campaign"].sum() == 3
    assert fit.spec.sold_before == 40
    spec = ModelSpec.read(stored / "model_format_1.toml")
    assert (spec.q.per, spec.plan[0]["p"], spec.prior["frequency"]) == ("year", 2, "month")


def test_format_2_still_opens(root):
    stored = root / "tests" / "stored"
    fit = bassfit.load(stored / "fit_format_2.nc")
    expected = pd.read_csv(stored / "fit_format_2_forecast.csv")
    pd.testing.assert_frame_equal(fit.forecast(8).to_frame()[list(expected)], expected, rtol=1e-6)
    assert ModelSpec.read(stored / "model_format_2.toml") == fit.spec
    assert (fit.spec.successor, len(fit.spec.prior["launches"])) == ("2026-06", 2)


def test_format_3_still_opens(root):
    """Simulated weekly orders with gaps, which then stop."""
    stored = root / "tests" / "stored"
    fit = bassfit.load(stored / "fit_format_3.nc")
    expected = pd.read_csv(stored / "fit_format_3_forecast.csv")
    found = fit.forecast(60).to_frame()[list(expected)]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6, check_dtype=False)


def test_damage_is_a_clear_error_and_never_other_draws(ipod, tmp_path):
    ipod.save(tmp_path / "whole.nc")
    whole = (tmp_path / "whole.nc").read_bytes()
    at = whole.index(solution_of(ipod).sample.positions[1, 5].tobytes()[:8])
    for content in (
        b"",
        b"period,sales\n",
        whole[: len(whole) // 2],
        whole[:at] + bytes(8) + whole[at + 8 :],
    ):
        (tmp_path / "fit.nc").write_bytes(content)
        with pytest.raises(BassfitError, match=r"fit\.nc: .*damaged"):
            bassfit.load(tmp_path / "fit.nc")


def test_a_newer_format_is_a_clear_error(root, tmp_path):
    path = shutil.copy(root / "tests" / "stored" / "fit_format_1.nc", tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["bassfit"] = json.dumps({"format": 99})
    with pytest.raises(BassfitError, match="Upgrade"):
        bassfit.load(path)
