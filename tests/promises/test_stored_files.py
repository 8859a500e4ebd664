"""Fits and model files that the release wrote still load, and say what they said."""

import json
from pathlib import Path

import pandas as pd
import pytest

import bassfit
from bassfit.cli.main import main

FITS = sorted((Path(__file__).parents[1] / "stored").glob("*/*.nc"))


@pytest.mark.slow
@pytest.mark.parametrize("stored", FITS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_fit_answers_as_it_did_even_when_saved_again(stored, promised, tmp_path):
    answers = promised.family_answers if stored.stem == "family" else promised.answers
    bassfit.load(stored).save(tmp_path / "again.nc")
    for path in (stored, tmp_path / "again.nc"):
        now = answers(bassfit.load(path))
        for column, before in json.loads(stored.with_suffix(".json").read_text()).items():
            # Later releases may add rows to a summary, after these.
            found = now[column][: len(before)]
            if column == "summary.decided_by":
                # The rest are judged against fresh draws of the prior, too few here to settle them.
                found, before = ([x == "given" for x in side] for side in (found, before))
            elif not isinstance(before[0], str):
                before = pytest.approx(before, rel=1e-6, abs=1e-9, nan_ok=True)
            assert found == before, column


def test_the_command_forecasts_from_a_stored_fit(release, recorded, tmp_path):
    flags = ["--horizon", "4", "--out", str(tmp_path)]
    assert main(["forecast", str(release / "seasons.nc"), *flags]) == 0
    written = pd.read_csv(tmp_path / "forecast.csv")["sales_50"]
    assert list(written) == pytest.approx(recorded("seasons")["forecast.sales_50"], rel=1e-6)


def test_a_model_file_means_what_it_did(release, recorded):
    spec = bassfit.ModelSpec.read(release / "model.toml")
    assert json.loads(json.dumps(spec.to_dict())) == recorded("model")


def test_a_model_file_gives_the_posterior_that_it_gave(release, recorded):
    before = recorded("learnt")
    fit = bassfit.fit(bassfit.load(release / "learnt.nc").sales, model=release / "model.toml")
    medians = fit.forecast(4).to_frame()["sales_50"]
    # The stored fit has only 100 draws, so its quartiles stand in for their error.
    assert medians.between(before["forecast.sales_25"], before["forecast.sales_75"]).all()
