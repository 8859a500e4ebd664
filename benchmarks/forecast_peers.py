"""The forecasters that bassfit is compared with, each set up as well as we found how.

    python benchmarks/forecast_peers.py FOLDER PEER --out FILE.npz

It writes the quantiles of each case's running total, for accuracy.py to score. Chronos-2 needs
`--python`, the interpreter of an environment of its own with `chronos-forecasting`.
"""

import argparse
import json
import subprocess
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from training.launches import FLOOR, LEVELS, Case, cases_of, read_launches

_SEASON = {"year": 1, "quarter": 4, "month": 12, "week": 52, "day": 7}


def naive(case: Case) -> np.ndarray:
    """The last year's mean, carried on; the last week's, for weeks and days."""
    window = 1 if case.launch.frequency == "week" else _SEASON[case.launch.frequency]
    return np.full((1, case.longest), case.past.values[-window:].mean())


def ets(case: Case) -> np.ndarray:
    """statsmodels' ETS on log sales, with the trend and the season chosen by AICc."""
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    logs, floor = _logs(case)
    year = _SEASON[case.launch.frequency]
    seasons = [None, "add"] if 1 < year <= case.cut / 2 else [None]
    fits = [
        ETSModel(logs, "add", trend, bool(trend), season, year if season else None).fit(disp=False)
        for trend, season in product((None, "add"), seasons)
    ]
    best = min(fits, key=lambda fit: fit.aicc if np.isfinite(fit.aicc) else np.inf)
    errors = np.sqrt(best.mse) * np.random.default_rng(0).standard_normal((case.longest, 1000))
    paths = best.simulate(case.longest, anchor="end", repetitions=1000, random_errors=errors)
    return np.exp(np.clip(np.asarray(paths).T, -200, 200)) - floor


def chronos(cases: list[Case], python: str) -> list[np.ndarray]:
    """Its quantiles for each period, summed. That scores better than logs or running totals."""
    asked = {
        "levels": LEVELS.tolist(),
        "cases": [(one.past.values.tolist(), one.longest) for one in cases],
    }
    script = Path(__file__).with_name("forecast_peer_chronos.py")
    done = subprocess.run(
        [python, script], input=json.dumps(asked), stdout=subprocess.PIPE, text=True, check=True
    )
    return [
        np.cumsum(np.maximum(one, 0), axis=0).T for one in json.loads(done.stdout.splitlines()[-1])
    ]


def _logs(case: Case) -> tuple[pd.Series, float]:
    floor = FLOOR * case.past.values.mean()
    return pd.Series(np.log(case.past.values + floor)), floor


def main() -> None:
    peers = {"naive": naive, "ets": ets}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("peer", choices=[*peers, "chronos"])
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--python")
    args = parser.parse_args()
    cases = list(cases_of(one for one in read_launches(args.folder) if one.scored))
    if args.peer == "chronos":
        found = chronos(cases, args.python)
    else:
        with warnings.catch_warnings(action="ignore"):
            totals = (np.cumsum(np.maximum(peers[args.peer](case), 0), axis=1) for case in cases)
            found = [np.quantile(one, LEVELS, 0, method="inverted_cdf") for one in totals]
    np.savez(args.out, *found)


if __name__ == "__main__":
    main()
