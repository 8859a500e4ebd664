"""One calendar for series that end at different dates, or whose periods differ in length."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.forecast import LONGEST_HORIZON
from bassfit.periods.calendar import frequency_of, run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.sales.series import Sales, check_one_unit
from bassfit.wording import quoted

_LATE_PERIODS = 3  # figures may be this late, or a year if that is longer, for a series still sold


@dataclass(frozen=True, eq=False)
class Calendar:
    """The total's periods.

    Places count the total's periods, from 0 for the first that is forecast.
    """

    periods: pd.Index  # those that are forecast
    _ahead: dict[tuple[str, str], np.ndarray] = field(default_factory=dict)

    def places(self, periods: pd.Index) -> np.ndarray:
        """The place that each of a series' periods falls in."""
        return _ordinals(periods, self.periods) - _ordinals(self.periods[:1], self.periods)

    def ahead(self, sales: Sales) -> np.ndarray:
        """The places of a series' future periods, to the total's end. None if it is off sale."""
        key = (str(sales.periods.dtype), str(sales.periods[-1]))
        if key not in self._ahead:
            places = self.places(run_of(sales.periods, len(sales), len(sales) + LONGEST_HORIZON))
            late = max(_LATE_PERIODS, PERIODS_PER_YEAR.get(frequency_of(self.periods), np.inf))
            on_sale = -places[0] <= late and places[-1] >= len(self.periods) - 1
            self._ahead[key] = places[(places < len(self.periods)) & on_sale]
        return self._ahead[key]

    def history(self, sales: Sales) -> tuple[int, np.ndarray]:
        """A series' first place, and its sales from there on. NaN where it has no figure."""
        places, values = self.places(sales.periods), sales.values.copy()
        for end in np.flatnonzero((sales.spans > 1) & ~np.isnan(values)):
            covered = values[max(end + 1 - sales.spans[end], 0) : end + 1]
            covered[:] = values[end] / len(covered)
        since, known = places - places[0], ~np.isnan(values)
        sums = np.bincount(since, np.where(known, values, 0.0))
        return int(places[0]), np.where(np.bincount(since, known) > 0, sums, np.nan)


def calendar_of(series: Collection[Sales], horizon: int) -> Calendar:
    """Make a calendar of the longest kind of period among the series, after their latest figure."""
    check_one_unit(series)
    examples = {sales.frequency: sales.name for sales in series}
    if "period" in examples and len(examples) > 1:
        undated, dated = examples.pop("period"), next(iter(examples.values()))
        raise BassfitError(
            f"{quoted(dated)} has dates and {quoted(undated)} has none, so the series have no "
            "common calendar to be added up on. Give every series dates."
        )
    if "period" in examples:
        start = max(sales.periods[-1] for sales in series) + 1
        return Calendar(pd.RangeIndex(start, start + horizon, name="period"))

    per_year = {name: PERIODS_PER_YEAR[name] for name in examples}
    longest = min(per_year, key=per_year.__getitem__)
    kinds = Counter(sales.periods.freqstr for sales in series if sales.frequency == longest)
    like = pd.PeriodIndex([], freq=max(sorted(kinds), key=kinds.__getitem__))
    start = max(_ordinals(sales.periods[-1:], like)[0] for sales in series) + 1
    count = max(round(horizon * per_year[longest] / max(per_year.values())), 1)
    ordinals = np.arange(start, start + count)
    return Calendar(pd.PeriodIndex.from_ordinals(ordinals, freq=like.freq, name="period"))


def _ordinals(periods: pd.Index, like: pd.Index) -> np.ndarray:
    """Number periods on the calendar of `like`, each where its middle day falls."""
    if not isinstance(periods, pd.PeriodIndex):
        return periods.to_numpy()
    if periods.dtype == like.dtype:
        return periods.asi8
    first, last = (periods.asfreq("D", how=end).asi8 for end in ("start", "end"))
    return pd.PeriodIndex.from_ordinals((first + last) // 2, freq="D").asfreq(like.freq).asi8
