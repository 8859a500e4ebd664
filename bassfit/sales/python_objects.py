"""The quick route for a Series of numbers whose index already says when each was sold."""

import numpy as np
import pandas as pd

from bassfit.periods.label import DAYS, FIRST_YEAR, LAST_YEAR, MONTHS, NUMBERS
from bassfit.periods.spacing import MONTHS_IN, Spacing, single
from bassfit.sales.cleaning.entries import Entries
from bassfit.sales.series import Sales

_UNITS = {"D": "day", "M": "month", "Q": "quarter", "Y": "year"}


def series_entries(series: pd.Series) -> tuple[Entries, Spacing | None] | None:
    """The entries, and their calendar if the index fixes it; None if the cells need reading."""
    index = series.index
    if series.dtype.kind not in "iuf" or index.nlevels > 1 or not len(index) or index.hasnans:
        return None
    values = series.to_numpy(float, na_value=np.nan, copy=True)
    spacing, length = None, 1
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] in "DWMQY":
        code = index.freqstr[0]
        if code == "W":
            kind, starts, length = DAYS, index.asfreq("D", how="start").asi8, 7
        elif code == "D":
            kind, starts = DAYS, index.asi8
        else:
            length = MONTHS_IN[_UNITS[code]]
            kind, starts = MONTHS, index.asi8 * length
        if code in "DM" and (np.diff(starts) > 0).all():
            spacing = single("day" if code == "D" else "month", starts)
    elif isinstance(index, pd.DatetimeIndex):
        if not index.is_normalized and index.hour.nunique() <= 2:  # perhaps midnights in UTC
            return None
        kind, starts = DAYS, index.tz_localize(None).to_numpy("datetime64[D]").astype(np.int64)
    elif index.dtype.kind in "iu" and index.max() <= LAST_YEAR:
        kind, starts = NUMBERS, index.to_numpy(np.int64)
        if index.min() >= FIRST_YEAR:
            kind, starts, length = MONTHS, (starts - 1970) * 12, 12
    else:
        return None
    if np.isinf(values).any():
        return None
    count = len(values)
    rows, no_drivers = np.arange(1, count + 1), np.zeros((count, 0))
    return Entries(kind, starts, np.full(count, length), values, rows, no_drivers), spacing


def as_series(data: object) -> pd.Series | pd.DataFrame | None:
    """A list, an array or a dictionary as pandas holds it. Figures are numbered from 1."""
    if isinstance(data, Sales | str | bytes | set) or not hasattr(data, "__len__"):
        return None
    if isinstance(data, dict):
        columns = any(isinstance(v, list | tuple | np.ndarray | pd.Series) for v in data.values())
        return pd.DataFrame(data) if columns else pd.Series(data)
    if hasattr(data, "to_pandas"):
        return data.to_pandas()
    rows = data if isinstance(data, list) else np.asarray(data).tolist()
    if rows and isinstance(rows[0], list | tuple | dict):
        return pd.DataFrame(rows)
    return pd.Series(rows, index=pd.RangeIndex(1, len(rows) + 1))
