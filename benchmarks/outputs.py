"""What a large portfolio's report and workbook cost: python benchmarks/outputs.py [SIZE ...]

Twenty simulated series of 36 months are fitted, and copied to make up each size. The peer is the
same run's CSV tables. Memory is the peak of what Python allocates meanwhile.
"""

import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from browser import chromium

import bassfit
from bassfit.portfolio.report import portfolio_report
from bassfit.portfolio.result import Portfolio, overview_of
from bassfit.results.render.page import page_html
from bassfit.results.render.workbook import workbook_bytes
from bassfit.results.result import report_of

FITTED = 20


def fitted():
    rng, months = np.random.default_rng(0), pd.period_range("2022-01", periods=36, freq="M")
    shape = np.exp(-(((np.arange(36) - rng.uniform(15, 45, (FITTED, 1))) / 15) ** 2))
    sales = rng.poisson(3000 * shape * rng.lognormal(0, 0.1, shape.shape) + 1)
    series = {str(at): pd.Series(own, months) for at, own in enumerate(sales)}
    return overview_of(bassfit.forecast_portfolio(series, workers=1))


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def measure(few, size, page, folder):
    outlooks = list(few.outlooks.values()) * -(-size // FITTED)
    named = {
        f"product {at}": replace(own, sales=replace(own.sales, name=f"product {at}"))
        for at, own in enumerate(outlooks[:size])
    }
    overview = replace(few, outlooks=named)
    portfolio = Portfolio(list(named), overview, 0)
    _, tables = timed(lambda: (portfolio.to_frame().to_csv(), portfolio.summary().to_csv()))
    workbook, seconds = timed(lambda: workbook_bytes(report_of(portfolio)))
    report, report_seconds = timed(lambda: page_html(report_of(portfolio)))
    tracemalloc.start()
    workbook_bytes(report_of(portfolio))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    (folder / "report.html").write_text(report, "utf-8")
    start = time.perf_counter()
    page.goto((folder / "report.html").as_uri())
    page.press(".chart-frame", "End")
    return {
        "workbook, CPU s": seconds,
        "workbook, against the CSVs": seconds / tables,
        "workbook, MB": len(workbook) / 1e6,
        "workbook's memory, MB": peak / 1e6,
        "report, CPU s": report_seconds,
        "report, MB": len(report.encode()) / 1e6,
        "report opens, s": time.perf_counter() - start,
    }


def main():
    few, sizes = fitted(), list(map(int, sys.argv[1:])) or [1000, 10_000]
    page_html(portfolio_report(few)), workbook_bytes(portfolio_report(few))  # to load the libraries
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        page = browser.new_page()
        table = {size: measure(few, size, page, Path(folder)) for size in sizes}
    print(pd.DataFrame(table).rename_axis(columns="series").round(1).to_string())


if __name__ == "__main__":
    main()
