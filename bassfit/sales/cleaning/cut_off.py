"""Sales as they stood at an earlier date."""

from dataclasses import replace

import numpy as np

from bassfit.errors import BassfitError, Refusal
from bassfit.periods.calendar import labels, position_of
from bassfit.sales.series import Sales
from bassfit.wording import counted


def cut_off(sales: Sales, until: object) -> Sales:
    """Drop the figures that end after the period `until`, unless that is None."""
    if until is None:
        return sales
    try:
        count = position_of(until, sales.periods) + 1
    except BassfitError as error:
        raise Refusal(f"for --until, {error}") from error
    if count >= len(sales):
        return sales
    figures = np.flatnonzero(~np.isnan(sales.values[: max(count, 0)]))
    if not len(figures):
        raise Refusal(f"there are no sales up to {until}. Give --until a later period.")
    kept = sales.head(figures[-1] + 1)
    later = counted(len(sales) - len(kept), sales.frequency)
    note = f"The file was read up to {labels(kept.periods[-1:])[0]}, which leaves out {later}."
    return replace(kept, notes=(*kept.notes, note), uncut=sales.uncut or sales)
