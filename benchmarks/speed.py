"""Speed and memory beside pymc-marketing's BassModel, on the same real series in the same run.

python benchmarks/speed.py PEER_PYTHON

PEER_PYTHON is the interpreter of an environment with pymc-marketing, which pins its own PyMC.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parent.parent / "data"
FIRST, FURTHER = DATA / "ipod_early.csv", DATA / "air_conditioners.csv"
COMMAND = Path(sys.executable).with_name("bassfit")


def timed(command: list, **environment: str) -> tuple[float, float]:
    """Wall seconds, and peak memory in GB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def best(command: list, **environment: str) -> float:
    return min(timed(command, **environment)[0] for _ in range(3))


def fit_seconds(data: object, compiled_by: object) -> tuple[float, float]:
    """A fit's time once compiled, and the fewest effective draws of its rates and market size."""
    import arviz

    import bassfit

    bassfit.fit(compiled_by, seed=1)
    start = time.perf_counter()
    fit = bassfit.fit(data)
    seconds = time.perf_counter() - start
    effective = arviz.ess(fit.idata, var_names=["p", "q", "r", "market_size"])
    return seconds, min(float(effective[name]) for name in effective.data_vars)


def simulated_days(count: int) -> pd.Series:
    import bassfit

    rng = np.random.default_rng(0)
    shares = np.diff(bassfit.adoption(np.arange(count + 1), p=2e-4, q=6e-3, r=2e-3))
    days = pd.period_range("2020-01-01", periods=count, freq="D")
    luck = np.cumsum(0.02 * rng.standard_normal(count)) + 0.15 * rng.standard_normal(count)
    return pd.Series(rng.poisson(5e5 * shares * np.exp(luck + 0.4 * (days.day_of_week > 4))), days)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer_python")
    peer_script = Path(__file__).with_name("speed_peer.py")
    with tempfile.TemporaryDirectory() as folder:
        # Both start with no compiled code, as on a new machine.
        fresh = {
            "BASSFIT_CACHE": f"{folder}/ours",
            "PYTENSOR_FLAGS": f"base_compiledir={folder}/pt",
        }
        forecast = [COMMAND, "forecast", FIRST, "--out", f"{folder}/out"]
        cold, cold_memory = timed(forecast, **fresh)
        warm = best(forecast, **fresh)
        fresh["PYTENSOR_FLAGS"] += "-peer"
        command = [parser.parse_args().peer_python, peer_script, FIRST, FURTHER]
        output = subprocess.run(command, env=os.environ | fresh, capture_output=True, check=True)
    peer = json.loads(output.stdout.splitlines()[-1])
    first = peer["first"]
    print(f"peer, import and first fit: {first:.1f} s")
    print(f"command, first time: {cold:.1f} s, {cold / first:.2f} of it; {cold_memory:.2f} GB")
    print(f"command, from then on: {warm:.1f} s, {warm / first:.2f} of it")

    seconds, draws = fit_seconds(FURTHER, FIRST)
    ours, theirs = draws / seconds, peer["draws"] / peer["further"]
    print(f"a further series: {seconds:.2f} s against {peer['further']:.1f} s")
    print(f"effective draws a second: {ours:.0f} against {theirs:.0f}, {ours / theirs:.0f} times")

    read, pandas = best([COMMAND, "read", FIRST]), best([sys.executable, "-c", "import pandas"])
    print(f"--help: {best([COMMAND, '--help']):.2f} s")
    print(f"read: {read:.2f} s, {read / pandas:.2f} times the import of pandas")
    short = fit_seconds(simulated_days(200), FIRST)[0]
    long = fit_seconds(simulated_days(2000), [3, 5, 9] + [np.nan] * 510 + [4])[0]
    print(f"2,000 simulated days: {long:.1f} s, {long / short:.1f} times 200 days ({short:.1f} s)")


if __name__ == "__main__":
    main()
