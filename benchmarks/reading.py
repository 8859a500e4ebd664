"""Time and memory of reading, as ratios to plain pandas in the same run. All data are simulated.

python benchmarks/reading.py [--data FOLDER]

FOLDER holds real files in `wild/`, with their right readings in `wild/expected.csv`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from bassfit import read_sales
from bassfit.sales.reader import read_many

COMMAND = "from bassfit.cli.main import main; raise SystemExit(main())"
PEER = """
import sys, pandas as pd
orders = pd.read_csv(sys.argv[1], parse_dates=["Created at"])
print(orders.groupby(orders["Created at"].dt.to_period("M")).Quantity.sum().to_csv())
"""


def process(*arguments, repeats=2):
    """The best wall time of a Python process, and its peak memory in MB."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, "-c", *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"failed: {arguments}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        runs.append((time.perf_counter() - start, megabytes))
    return min(runs)


def write_orders(path, count):
    """In blocks, because a child's peak memory starts from that of this process."""
    random = np.random.default_rng(0)
    for first in range(0, count, 50_000):
        seconds = random.integers(0, 3 * 365 * 86_400, 50_000)
        pd.DataFrame(
            {
                "Order ID": np.arange(first, first + 50_000),
                "Created at": np.datetime64("2021-01-01T00:00:00") + seconds,
                "Region": random.choice(["North", "South", "East", "West"], 50_000),
                "Unit price": random.integers(500, 9000, 50_000) / 100,
                "Quantity": random.integers(1, 6, 50_000),
            }
        ).to_csv(path, index=False, mode="a", header=first == 0)


def compare(name, ours, peer):
    print(
        f"{name}: {ours[0]:.2f} s, {ours[0] / peer[0]:.2f} of pandas; "
        f"{ours[1]:.0f} MB, {ours[1] / peer[1]:.2f} of pandas"
    )


def time_commands(folder):
    small = folder / "small.csv"
    small.write_text("month,sales\n2024-01,5\n2024-02,9\n2024-03,7\n")
    compare(
        "a small file, against the import",
        process(COMMAND, "read", small, repeats=5),
        process("import pandas", repeats=5),
    )
    for count in (250_000, 1_000_000):
        write_orders(path := folder / f"{count}.csv", count)
        ours = process(COMMAND, "read", path, "--every", "month")
        compare(f"{count:,} orders", ours, process(PEER, path))


def time_calls():
    random = np.random.default_rng(0)
    months = pd.period_range("2021-01", periods=36, freq="M")
    series = pd.Series(random.integers(1, 900, 36), months)
    one = min(timeit.repeat(lambda: read_sales(series), number=100, repeat=3)) / 100
    print(f"a Series of 36 months: {one * 1000:.2f} ms")
    for count in (1000, 10_000):
        time_many(count, months[:24], random)


def time_many(count, months, random):
    long = pd.DataFrame(
        {
            "product": np.repeat([f"product {n}" for n in range(count)], len(months)),
            "month": np.tile(months.astype(str), count),
            "sales": random.integers(1, 900, count * len(months)),
        }
    )

    def peer():
        for _, rows in long.groupby("product"):
            pd.Series(rows.sales.to_numpy(), pd.PeriodIndex(rows.month, freq="M"))

    ours, theirs = (
        min(timeit.repeat(call, number=1, repeat=3))
        for call in (lambda: read_many(long, "product"), peer)
    )
    print(f"{count:,} series of 24 months: {ours:.2f} s, {ours / theirs:.2f} of a pandas groupby")


def check_real_files(folder):
    expected = pd.read_csv(folder / "expected.csv", keep_default_na=False)
    right = 0
    for file in expected.itertuples():
        sales = read_sales(
            folder / file.file,
            sales=None if file.value_column.startswith("(") else file.value_column,
            sheet=file.sheet or None,
            cumulative=True if file.cumulative == "yes" else None,
        )
        figures = np.isfinite(sales.values).sum()
        right += figures == file.n_periods and np.isclose(sales.total, file.total_sales)
    print(f"real files with the expected count and total: {right} of {len(expected)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as scratch:
        time_commands(Path(scratch))
    time_calls()
    if data:
        check_real_files(data / "wild")
