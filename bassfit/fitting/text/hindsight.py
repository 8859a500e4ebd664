"""A forecast from an earlier cut-off, against what then happened."""

import numpy as np
import pandas as pd

from bassfit.results.interval import Interval
from bassfit.sales.series import Sales
from bassfit.wording import amount, counted


def hindsight_sentence(draws: np.ndarray, periods: pd.Index, whole: Sales) -> str | None:
    """Say what sold in those of the forecast's periods that `whole` covers, if there are any."""
    places = whole.periods.get_indexer(periods)
    covered, sold = np.zeros(len(places), bool), 0.0
    for end, place in enumerate(places):
        start = end + 1 - whole.spans[place]
        if place >= 0 and start >= 0 and not np.isnan(whole.values[place]):
            covered[start : end + 1] = True
            sold += whole.values[place]
    if not covered.any():
        return None
    _, low, high = Interval.of(draws[:, covered].sum(axis=1))
    where = "below" if sold < low else "above" if sold > high else "within"
    span = f"the {counted(int(covered.sum()), whole.frequency)} that followed"
    gaps = "" if covered[: covered.sum()].all() else " and have figures"
    said = f"In {span}{gaps}, {amount(sold)} were sold: {where} the 80% range"
    if covered.all():  # the forecast's own total has been said
        return f"{said}."
    return f"{said} for that time, {amount(low)} to {amount(high)}."
