"""Next month's file, read as the last one was."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.periods.calendar import ordinal_of, run_of
from bassfit.sales.reader import read_sales
from bassfit.sales.series import Sales
from bassfit.tables.sources import is_file

_ABOUT_FIGURES = ("cumulative", "every", "missing")  # the others are about a table's layout


def read_like(earlier: Sales, data: Any, reading: dict[str, Any]) -> Sales:
    """Read `data` with the keywords that `earlier` was read with, and then those of `reading`.

    Any periods that the data leave out at the start are taken from `earlier`.
    """
    if isinstance(data, Sales):
        kept = {}
    elif is_file(data) or isinstance(data, pd.DataFrame):
        kept = dict(earlier.reading)
    else:
        kept = {name: own for name, own in earlier.reading.items() if name in _ABOUT_FIGURES}
    later = read_sales(data, **kept | reading)
    if not earlier.total:
        return later
    if later.periods.dtype != earlier.periods.dtype:
        raise BassfitError(
            f"{later.source}: these sales are by the {later.frequency}, on another calendar than "
            f"the fit's {earlier.frequency}s. Give the whole history, as the fit had it."
        )
    lacking = ordinal_of(later.periods[0]) - ordinal_of(earlier.periods[0])
    return _after(earlier, later, lacking) if lacking > 0 else later


def _after(earlier: Sales, later: Sales, lacking: int) -> Sales:
    """Put the `lacking` first periods of `earlier` in front of `later`."""
    start = int(later.opening_total and lacking < len(earlier))  # that total holds them already
    count = lacking + start
    gap = max(count - len(earlier), 0)
    values = np.r_[earlier.values[:count], np.full(gap, np.nan), later.values[start:]]
    spans = np.r_[earlier.spans[:count], np.ones(gap, int), later.spans[start:]]
    drivers = later.drivers
    if not drivers.empty:
        periods = run_of(earlier.periods, 0, lacking + len(drivers))
        drivers = drivers.combine_first(earlier.drivers).reindex(periods)[list(drivers)]
    return replace(
        later,
        periods=run_of(earlier.periods, 0, len(values)),
        values=values,
        spans=spans,
        opening_total=earlier.opening_total,
        notes=(*later.notes, "The periods before these data are those of the earlier fit."),
        drivers=drivers,
    )
