"""Small seeded runs of benchmarks/calibration.py. They catch gross faults; it finds slight ones."""

import importlib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

QUANTITIES = ["p", "q", "r", "market_size"]


@pytest.fixture
def calibration(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    return importlib.import_module("calibration")


def test_ranks_of_the_default_model_are_uniform(calibration):
    ranks = calibration.study("model", sets=10, periods=8)["rank"]
    assert 0.65 < ranks.between(0.1, 0.9).mean() < 0.93
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


@pytest.mark.slow
def test_strong_recovery_is_covered_and_plain_bass_misses_it(calibration):
    rows = {"recovery": [], "plain-bass": []}
    for seed in range(4):
        rng = np.random.default_rng(seed)
        history = calibration.STUDIES["recovery"][0](rng, 12, markets=np.array([30_000]))
        for name in rows:
            rows[name] += calibration.ranked(history, seed, **calibration.STUDIES[name][1])
    right, wrong = (calibration.summary(pd.DataFrame(found))["covered"] for found in rows.values())
    assert right[QUANTITIES].mean() > 0.6
    assert wrong[["q", "market_size"]].mean() < 0.3
