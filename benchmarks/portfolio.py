"""A portfolio's cost, memory and compilations: python benchmarks/portfolio.py [SIZE ...]

Each size runs the whole command in a process of its own, on simulated series of 6 to 10 years.
Every so often that process is paused while this one times single fits of the same series, so both
meet the same load on the machine. The disk cache of compiled code is warm for both.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import jax
import numpy as np
import pandas as pd

import bassfit

SECONDS_BETWEEN_SAMPLES = 20


def count_compilations():
    """Count each function's compilations in this process, whether or not the disk has them."""
    counts = Counter()

    def note(event, seconds, fun_name="", **_):
        if event.endswith("backend_compile_duration"):
            counts[fun_name] += 1

    jax.monitoring.register_event_duration_secs_listener(note)
    return counts


def simulated_table(size):
    rng, parts = np.random.default_rng(0), []
    for number in range(size):
        p, q, market = np.exp(rng.normal(np.log([0.01, 0.5, 1e5]), [0.7, 0.3, 1.0]))
        fading = np.exp(-(p + q) * np.arange(rng.integers(6, 11) + 1))
        shares = np.diff((1 - fading) / (1 + q / p * fading))
        sales = rng.poisson(market * shares * rng.lognormal(0, 0.15, len(shares)))
        years = np.arange(2025 - len(sales), 2025)
        parts.append(pd.DataFrame({"product": f"product {number}", "year": years, "sales": sales}))
    return pd.concat(parts)


def clocks():
    return np.array([time.perf_counter(), time.process_time()])


def single(sales):
    """Wall and CPU seconds: of the fit alone, and with its forecast and summary."""
    start = clocks()
    fit = bassfit.fit(sales)
    fitted = clocks()
    fit.forecast().to_frame(), fit.summary()
    return fitted - start, clocks() - start


def measure(size, folder):
    table = simulated_table(size)
    table.to_csv(folder / "sales.csv", index=False)
    series = [own.set_index("year")["sales"] for _, own in table.groupby("product")]
    single(series[0])
    rng, samples, wall = np.random.default_rng(1), [], 0.0
    child = subprocess.Popen([sys.executable, __file__, "--child", folder])
    while child.returncode is None:
        start = time.perf_counter()
        try:
            child.wait(SECONDS_BETWEEN_SAMPLES)
        except subprocess.TimeoutExpired:
            child.send_signal(signal.SIGSTOP)
        wall += time.perf_counter() - start
        try:
            samples.append(single(series[rng.integers(size)]))
        finally:
            child.send_signal(signal.SIGCONT)

    found = json.loads((folder / "usage.json").read_text())
    status = pd.read_csv(folder / "out/series.csv")["status"].value_counts().to_dict()
    print(f"\n{size} series {status}: {wall:.0f} s wall, {found['cpu']:.0f} s CPU")
    for name, times in zip(
        ("fit alone", "fit, forecast, summary"), np.stack(samples, 1), strict=True
    ):
        mean, error = times.mean(0), times.std(0) / times.mean(0) / np.sqrt(len(times))
        ratios = np.array([wall, found["cpu"]]) / (size * mean)
        print(
            f"  against {name} ({len(times)} timed: {mean[0]:.2f} s wall, {mean[1]:.2f} s CPU): "
            f"wall {ratios[0]:.2f} +- {ratios[0] * error[0]:.2f}, "
            f"CPU {ratios[1]:.2f} +- {ratios[1] * error[1]:.2f}"
        )
    page = (folder / "out/report.html").stat().st_size
    print(f"  peak memory {found['peak']:.0f} MB, page {page / 1e6:.2f} MB")
    print(f"  compilations {found['compiled']}", flush=True)


def command(folder):
    from bassfit.cli.main import main

    counts = count_compilations()
    with Path(os.devnull).open("w") as sys.stdout:
        main(["forecast", f"{folder}/sales.csv", "--by", "product", "--out", f"{folder}/out"])
    sys.stdout = sys.__stdout__
    # Linux only. The peak in `getrusage` would count the parent's memory before the exec.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    usage = {"cpu": sum(os.times()[:4]), "peak": int(peak) / 1024, "compiled": counts}
    Path(folder, "usage.json").write_text(json.dumps(usage))


def on_dask(size=24):
    from distributed import Client, LocalCluster

    def start(dask_worker):
        dask_worker.compiled = count_compilations()

    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, **options) as cluster,
        Client(cluster) as client,
    ):
        client.run(start)
        bassfit.forecast_portfolio(simulated_table(size), "product", client=client)
        print(f"\n{size} series on two Dask workers of two threads")
        for jobs, counts in client.run(
            lambda dask_worker: (dask_worker.state.executed_count, dict(dask_worker.compiled))
        ).values():
            print(f"  {jobs} series, compilations {counts}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        command(sys.argv[2])
    else:
        for size in map(int, sys.argv[1:] or (100, 1000)):
            with tempfile.TemporaryDirectory() as folder:
                measure(size, Path(folder))
        on_dask()
