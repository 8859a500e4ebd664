"""What an archive adds to a portfolio's run, in time and peak memory, on simulated sales.

    python benchmarks/archive.py [--series N] [--runs N]

The archive is the first run's forecasts, repeated for earlier origins. Memory is the peak sum over
the command and its workers.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from portfolio import HERE, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=24)
    args = parser.parse_args()
    rng, months = np.random.default_rng(0), pd.period_range("2022-01", periods=36, freq="M")
    ages = np.arange(1, 37) / rng.uniform(4, 20, (args.series, 1))
    # Rough, as real sales are. Smooth ones are slower to fit, which would hide the archive's cost.
    errors = rng.normal(0, 0.15, ages.shape).cumsum(axis=1) + rng.normal(0, 0.2, ages.shape)
    values = 1000 * ages * np.exp(errors - ages / 2)
    wide = pd.DataFrame(values.round() + 1, columns=months.astype(str)).rename(index="s{}".format)
    table = wide.stack().rename_axis(["product", "month"]).rename("sales")
    with tempfile.TemporaryDirectory() as name:
        warm, first, second = (Path(name, x) for x in ("warm", "first", "second"))
        for folder, rows in ((warm, table.head(20 * 36)), (first, table), (second, table)):
            (folder / "out").mkdir(parents=True)
            rows.to_csv(folder / "sales.csv")
        run(HERE, warm)
        without = run(HERE, first)
        (first / "out/archive_sales.csv").rename(second / "out/archive_sales.csv")
        rows = pd.read_csv(first / "out/archive.csv")
        for back in range(args.runs, 0, -1):
            moved = {x: pd.PeriodIndex(rows[x], freq="M") - back for x in ("origin", "period")}
            rows.assign(**moved).to_csv(
                second / "out/archive.csv", mode="a", header=back == args.runs, index=False
            )
        tracked = run(HERE, second)
        print(f"{len(pd.read_csv(second / 'out/tracking.csv')):,} past forecasts were scored")
    for unit, before, after in zip(("s", "CPU s", "MB"), without, tracked, strict=True):
        print(f"{before:.0f} {unit} without an archive, {after:.0f} with it: {after / before:.2f}")


if __name__ == "__main__":
    main()
