"""What an archive adds to a portfolio's run, in time and peak memory, on simulated sales.

    python benchmarks/archive.py [--series N] [--runs N]

The archive is the first run's forecasts, repeated for earlier origins.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd


def run(sales: Path, out: Path) -> tuple[float, float]:
    """Return the command's seconds, and its largest process's megabytes."""
    command = [Path(sys.executable).with_name("bassfit"), "forecast", sales, "--by", "shop"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--out", out], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=24)
    args = parser.parse_args()
    rng, months = np.random.default_rng(0), pd.period_range("2022-01", periods=36, freq="M")
    ages = np.arange(1, 37) / rng.uniform(4, 20, (args.series, 1))
    values = 1000 * ages * np.exp(-ages / 2 + rng.normal(0, 0.1, ages.shape))
    wide = pd.DataFrame(values.round() + 1, columns=months.astype(str)).rename(index="s{}".format)
    with tempfile.TemporaryDirectory() as name:
        sales, first, second = (Path(name, x) for x in ("sales.csv", "first", "second"))
        wide.stack().rename_axis(["shop", "month"]).rename("sales").to_csv(sales)
        without = run(sales, first)
        second.mkdir()
        (first / "archive_sales.csv").rename(second / "archive_sales.csv")
        rows = pd.read_csv(first / "archive.csv")
        for back in range(args.runs, 0, -1):
            moved = {x: pd.PeriodIndex(rows[x], freq="M") - back for x in ("origin", "period")}
            rows.assign(**moved).to_csv(
                second / "archive.csv", mode="a", header=back == args.runs, index=False
            )
        tracked = run(sales, second)
    for unit, before, after in zip(("s", "MB"), without, tracked, strict=True):
        print(f"{before:.0f} {unit} without an archive, {after:.0f} with it: {after / before:.2f}")


if __name__ == "__main__":
    main()
