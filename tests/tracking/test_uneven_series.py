"""An archive of series that do not all end in the same period. The forecasts are made up."""

import numpy as np
import pandas as pd

from bassfit import read_sales
from bassfit.output_folder import write_archive
from bassfit.periods.calendar import labels, run_of
from bassfit.tracking.archive import ESTIMATES
from bassfit.tracking.memory import Memory
from bassfit.tracking.result import record_of

MONTHS = pd.period_range("2025-01", periods=12, freq="M")
SIZES = {"A": 100.0, "B": 900.0}


def run(folder, **counts):
    """Archive a forecast of three flat months for each series, from its first `counts` months."""
    series = {x: read_sales(pd.Series(SIZES[x], MONTHS[:count])) for x, count in counts.items()}
    frame = pd.concat(
        pd.DataFrame({"series": x, "period": labels(run_of(MONTHS, count, count + 3))}).assign(
            **dict.fromkeys(ESTIMATES, SIZES[x])
        )
        for x, count in counts.items()
    )
    tracking, files = Memory(folder, series).updated(frame.reset_index(drop=True), None)
    write_archive(folder, files, ())
    return tracking


def test_a_late_series_is_in_every_earlier_total(tmp_path):
    for count in (5, 6, 7):
        tracking = run(tmp_path, A=count, B=count - 1)
    points = record_of(tracking, MONTHS[:7]).points
    np.testing.assert_array_equal(points, [np.nan] * 5 + [1000, 1000])


def test_only_the_series_that_was_shortened_counts_as_a_backtest(tmp_path):
    run(tmp_path, A=6, B=6)
    run(tmp_path, A=7, B=5)
    kinds = pd.read_csv(tmp_path / "archive.csv").groupby(["series", "origin"])["kind"].first()
    assert kinds.to_dict() == {
        ("A", "2025-06"): "forecast",
        ("A", "2025-07"): "forecast",
        ("B", "2025-05"): "backtest",
        ("B", "2025-06"): "forecast",
    }
