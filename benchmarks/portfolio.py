"""What `--by` costs: python benchmarks/portfolio.py [SIZE ...]

Each size runs the whole command, from start-up to the page, on simulated series of 6 to 10 years,
and then again to time resuming. Memory is the peak sum over the command and its worker processes.
The disk cache of compiled code is warm. DRIFT=0 in the environment gives smooth series.

speed_real.py sets real series beside a peer.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

HERE = Path(__file__).parents[1]
COMMAND = "import sys; from bassfit.cli.main import main; sys.exit(main())"
DRIFT = float(os.environ.get("DRIFT", "0.3"))  # of the log level in a year


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def simulated_table(size):
    """A larger table begins with a smaller one."""
    rng, rows = np.random.default_rng(0), []
    for number in range(size):
        p, q, market = np.exp(rng.normal(np.log([0.01, 0.5, 1e5]), [0.7, 0.3, 1.0]))
        fading = np.exp(-(p + q) * np.arange(rng.integers(6, 11) + 1))
        shares = np.diff((1 - fading) / (1 + q / p * fading))
        walk = np.random.default_rng([1, number]).normal(0, DRIFT, len(shares)).cumsum()
        sales = rng.poisson(market * shares * np.exp(walk) * rng.lognormal(0, 0.15, len(shares)))
        rows += [(f"product {number}", *row) for row in enumerate(sales, 2025 - len(sales))]
    return pd.DataFrame(rows, columns=["product", "year", "sales"])


@contextlib.contextmanager
def folder_with(size):
    with tempfile.TemporaryDirectory() as name:
        simulated_table(size).to_csv(Path(name, "sales.csv"), index=False)
        yield Path(name)


def run(checkout, folder):
    arguments = ["forecast", "sales.csv", "--by", "product", "--out", "out"]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    start, peak, cpu = time.perf_counter(), 0, {}
    with (folder / "log.txt").open("w") as log:
        command = psutil.Popen(
            [sys.executable, "-c", COMMAND, *arguments],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=log,
        )
    while command.poll() is None:
        with contextlib.suppress(psutil.Error):
            tree = [command, *command.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in tree))
            cpu |= {process.pid: sum(process.cpu_times()[:2]) for process in tree}
        time.sleep(0.1)
    if command.returncode not in (0, 1):
        sys.exit((folder / "log.txt").read_text())
    return Cost(time.perf_counter() - start, sum(cpu.values()), peak / 1e6)


def once(checkout, size):
    with folder_with(size) as folder:
        return run(checkout, folder)


def measure(size):
    with folder_with(size) as folder:
        cost = run(HERE, folder)
        status = pd.read_csv(folder / "out/series.csv")["status"]
        return {
            "seconds": cost.seconds,
            "ms a series": 1000 * cost.seconds / size,
            "cores in use": cost.cpu_seconds / cost.seconds,
            "peak memory, MB": cost.megabytes,
            "report, MB": (folder / "out/report.html").stat().st_size / 1e6,
            "seconds to resume": run(HERE, folder).seconds,
            "unconverged": (status == "unconverged").sum(),
            "failed": (status == "failed").sum(),
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[1000, 10_000], metavar="SIZE")
    args = parser.parse_args()

    once(HERE, min(200, *args.sizes))  # to fill the cache, also with what only a few series need
    table = pd.DataFrame.from_dict({size: measure(size) for size in args.sizes}, "index")
    table["time, against the first size"] = table["seconds"] / table["seconds"].iloc[0]
    print(table.T.rename_axis(columns="series").to_string(float_format="{:,.2f}".format))


if __name__ == "__main__":
    main()
