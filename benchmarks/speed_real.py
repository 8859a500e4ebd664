"""What a real series costs, beside another checkout of bassfit and Chronos-2, in the same run.

    python benchmarks/speed_real.py FOLDER CHECKOUT [--series 400] [--chronos PYTHON]

One measure is a warm `fit`, `forecast` and `summary` of the benchmark's monthly cases. The other is
the whole command `forecast --by` on monthly launches of all sources, cut at up to 60 months. Both
start with compiled code on disk. PYTHON is the interpreter of an environment with
`chronos-forecasting`, which gets the same cases in batches, and one at a time.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from portfolio import HERE, run

import bassfit
from training.launches import LEVELS, Case, cases_of, read_launches

_EVERY, _HORIZON, _LONGEST = 16, 12, 60


def monthly_cases(folder: Path) -> list[Case]:
    scored = (one for one in read_launches(folder) if one.scored and one.frequency == "month")
    return list(cases_of(scored))[::_EVERY]


def print_warm_seconds(folder: Path) -> None:
    """The median over the cases, on their second round."""
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)
    cases, times = monthly_cases(folder), []
    for case in cases[::3] + cases:
        start = time.perf_counter()
        fit = bassfit.fit(case.past, sampler="importance")
        fit.forecast(_HORIZON).to_frame(), fit.summary()
        times.append(time.perf_counter() - start)
    print(np.median(times[-len(cases) :]))


def warm_seconds(checkout: Path, folder: Path) -> float:
    command = [sys.executable, __file__, folder, checkout, "--warm"]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    return float(
        subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def portfolio_table(folder: Path, count: int) -> pd.DataFrame:
    launches = [one for one in read_launches(folder) if one.frequency == "month"]
    rng, rows = np.random.default_rng(0), []
    for number, at in enumerate(rng.permutation(len(launches))[:count]):
        values = launches[at].sales.values[: rng.integers(6, _LONGEST + 1)]
        months = pd.period_range(end="2025-12", periods=len(values), freq="M")
        rows += [(f"product {number}", *row) for row in zip(months, values, strict=True)]
    return pd.DataFrame(rows, columns=["product", "month", "sales"])


def command_seconds(checkout: Path, table: pd.DataFrame) -> float:
    """After a run on a few of the series, to compile what they need."""
    for rows in (table[: len(table) // 20], table):
        with tempfile.TemporaryDirectory() as name:
            rows.to_csv(Path(name, "sales.csv"), index=False)
            seconds = run(checkout, Path(name)).seconds
    return seconds


def chronos_seconds(cases: list[Case], python: str) -> dict[str, float]:
    asked = {
        "levels": LEVELS.tolist(),
        "cases": [(x.past.values.tolist(), _HORIZON) for x in cases],
    }
    command = [python, Path(__file__).with_name("forecast_peer_chronos.py"), "--time"]
    done = subprocess.run(
        command, input=json.dumps(asked), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def print_beside(what: str, ours: float, theirs: float) -> None:
    print(f"{what}: {theirs:.3g} s, or {theirs / ours:.2f} times our {ours:.3g} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--series", type=int, default=400)
    parser.add_argument("--chronos", metavar="PYTHON")
    parser.add_argument("--warm", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.warm:
        print_warm_seconds(args.folder)
        return
    ours, theirs = (warm_seconds(code, args.folder) for code in (HERE, args.checkout))
    print_beside("One series, the checkout", ours, theirs)
    if args.chronos:
        for how, seconds in chronos_seconds(monthly_cases(args.folder), args.chronos).items():
            print_beside(f"One series, Chronos-2 {how}", ours, seconds)
    if args.series:
        table = portfolio_table(args.folder, args.series)
        times = (command_seconds(code, table) for code in (HERE, args.checkout))
        print_beside(f"--by on {args.series}, the checkout", *times)


if __name__ == "__main__":
    main()
