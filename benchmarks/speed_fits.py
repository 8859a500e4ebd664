"""The warm fits of speed.py, in a process of their own. It prints seconds, as JSON."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import arviz
import numpy as np
import pandas as pd

import bassfit

DATA = Path(__file__).resolve().parent.parent / "data"


def seconds(work: Callable[[int], object], seeds: int) -> float:
    """The median over several seeds."""
    times = []
    for seed in range(seeds):
        start = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def simulated_days(count: int) -> pd.Series:
    rng = np.random.default_rng(0)
    shares = np.diff(bassfit.adoption(np.arange(count + 1), p=2e-4, q=6e-3, r=2e-3))
    days = pd.period_range("2020-01-01", periods=count, freq="D")
    errors = np.cumsum(0.02 * rng.standard_normal(count)) + 0.15 * rng.standard_normal(count)
    return pd.Series(
        rng.poisson(5e5 * shares * np.exp(errors + 0.4 * (days.day_of_week > 4))), days
    )


def main() -> None:
    quarters, years = (
        bassfit.read_sales(DATA / "ipod.csv").head(24),
        bassfit.read_sales(DATA / "air_conditioners.csv"),
    )
    short, long = simulated_days(200), simulated_days(2000)
    for compiling in (quarters, [3, 5, 9] + [np.nan] * 510 + [4]):
        bassfit.fit(compiling).forecast()
    found, fits = {}, []
    found["24 periods"] = seconds(lambda seed: bassfit.fit(quarters, seed).forecast(), 5)
    fitting = seconds(lambda seed: fits.append(bassfit.fit(years, seed)), 5)
    found["summary"] = seconds(lambda seed: fits[seed].summary(), 5)
    effective = [arviz.ess(fit.idata, var_names=["p", "q", "r", "market_size"]) for fit in fits]
    fewest = [min(float(one[name]) for name in one.data_vars) for one in effective]
    found["effective draws a second"] = float(np.median(fewest)) / fitting
    found["200 days"] = seconds(lambda _: bassfit.fit(short).forecast(), 1)
    found["2,000 days"] = seconds(lambda _: bassfit.fit(long).forecast(), 1)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
