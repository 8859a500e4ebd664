"""Where the labelled periods of a long table fall in each series' own sales."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.periods.calendar import ordinal_of, position_of
from bassfit.sales.series import Sales

NOWHERE = -(10**9)  # the place of a row whose series is absent, or whose label is of no such period


def places_of(table: pd.DataFrame, column: str, series: Mapping[str, Sales]) -> np.ndarray:
    """Count each row's period from the first of its series. `table` has the column `series`."""
    labels = table[column].astype("category").cat
    names = table["series"].astype("category").cat
    own = [series.get(name) for name in names.categories]
    firsts = np.array([0 if sales is None else ordinal_of(sales.periods[0]) for sales in own], int)
    calendars = np.array(["" if sales is None else str(sales.periods.dtype) for sales in own])
    places, codes = np.full(len(table), NOWHERE), names.codes.to_numpy()
    for calendar in set(calendars.tolist()) - {""}:
        sales = own[int(np.argmax(calendars == calendar))]
        assert sales is not None
        first = sales.periods[0]
        numbers = np.array([_place(label, first) for label in labels.categories], int)
        rows = (calendars == calendar)[codes]
        found = numbers[labels.codes.to_numpy()[rows]]
        places[rows] = np.where(
            found == NOWHERE, NOWHERE, found + ordinal_of(first) - firsts[codes[rows]]
        )
    return places


def figures_at(table: pd.DataFrame, places: np.ndarray, series: Mapping[str, Sales]) -> np.ndarray:
    """Return what sold in each row's own period; NaN where that is not known."""
    names = table["series"].astype("category").cat
    figures = [
        own_figures(series[name]) if name in series else np.zeros(0) for name in names.categories
    ]
    lengths, codes = np.array(list(map(len, figures)), int), names.codes.to_numpy()
    inside = (places >= 0) & (places < lengths[codes])
    starts = np.cumsum(lengths) - lengths
    return np.concatenate([*figures, [np.nan]])[np.where(inside, starts[codes] + places, -1)]


def own_figures(sales: Sales) -> np.ndarray:
    """Return the sales, with NaN for a figure that covers more than its own period."""
    values = np.where(sales.spans == 1, sales.values, np.nan)
    values[: int(sales.opening_total or not values.any())] = np.nan  # or it is still to launch
    return values


@lru_cache(8192)  # each run, and each change in the app, reads the same labels several times
def _place(label: str, first: Any) -> int:
    try:
        return position_of(label, pd.Index([first]))
    except BassfitError:
        return NOWHERE
