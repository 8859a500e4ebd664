"""`read_sales`: a file or a table in, one product's dated sales out."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.sales.series import Sales


def read_sales(
    path_or_frame: Any,
    date: str | int | None = None,
    sales: str | int | None = None,
    *,
    sheet: str | int | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    every: str | None = None,
) -> Sales:
    """Read a tidy table: dates in the first column or the index, and sales in the last."""
    data, source = path_or_frame, "the data"
    if isinstance(data, Sales):
        return data
    if isinstance(data, str | Path):
        source = Path(data).name
        data = pd.read_csv(sys.stdin if data == "-" else data, comment="#")
    if isinstance(data, pd.DataFrame):
        if data.shape[1] > 1:
            data = data.set_index(date or data.columns[0])
        data = data[sales or data.columns[-1]]
    if not isinstance(data, pd.Series):
        data = pd.Series(data, index=range(1, len(data) + 1))
    index = data.index
    if index.dtype.kind == "i" and index.min() < 1800:
        periods = pd.RangeIndex(index.min(), index.max() + 1, name="period")
    else:
        if not isinstance(index, pd.PeriodIndex):
            days = pd.DatetimeIndex([pd.Period(str(label)).start_time for label in index])
            step = np.diff(days).min() / np.timedelta64(1, "D")
            week = "W-" + (days[0] - pd.Timedelta(days=1)).strftime("%a").upper()
            codes = ((365, "Y"), (89, "Q"), (28, "M"), (7, week), (0, "D"))
            index = days.to_period(next(code for least, code in codes if step >= least))
        periods = pd.period_range(index.min(), index.max(), name="period")
    values = data.set_axis(index).reindex(periods).to_numpy(float)
    if not (values > 0).any():
        raise BassfitError(f"{source}: every figure is zero, so there is nothing to forecast.")
    kept = slice(int(np.argmax(values > 0)), np.flatnonzero(~np.isnan(values))[-1] + 1)
    spans = np.ones(len(values), int)
    return Sales(periods[kept], values[kept], spans[kept], False, str(data.name or "sales"), source)
