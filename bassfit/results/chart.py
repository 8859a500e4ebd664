"""A chart of sales over time, described once for the page and for Matplotlib."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from bassfit.sales.promotions import promoted_periods
from bassfit.sales.series import Sales, per_period

BAND_CAPTION = "Four outcomes in five should fall in the paler band."
EARLIER = "Earlier forecasts"

_BANDS = {"80% range": (10, 90), "50% range": (25, 75)}
_FLATTENED = 8  # a band this many times as high as every line would flatten them on a linear scale


class Trace(NamedTuple):
    """A line and its bands, the widest first, with NaN in the periods that it does not cover."""

    style: str  # "sold", "forecast", "actual", "trend", "against" or "earlier"
    name: str
    line: np.ndarray
    bands: dict[str, np.ndarray]  # each is 2 x periods

    @classmethod
    def of_sales(cls, sales: Sales) -> "Trace":
        """Trace what sold in each period."""
        return cls("sold", "Sold", per_period(sales), {})

    @classmethod
    def of_quantiles(cls, name: str, frame: pd.DataFrame, prefix: str, after: int = 0) -> "Trace":
        """Trace the columns `prefix_10` to `prefix_90`, which begin `after` so many periods."""

        def quantile(level: int) -> np.ndarray:
            return np.r_[np.full(after, np.nan), frame[f"{prefix}_{level}"]]

        bands = {label: np.array(list(map(quantile, ends))) for label, ends in _BANDS.items()}
        return cls("forecast", name, quantile(50), bands)

    def since(self, start: int) -> "Trace":
        """Drop the periods before `start`."""
        bands = {name: ends[:, start:] for name, ends in self.bands.items()}
        return self._replace(line=self.line[start:], bands=bands)


@dataclass(frozen=True, eq=False)
class Chart:
    """Lines and bands over a run of periods.

    Attributes:
        measures: the traces of "sales" and, if they can be added up, of "cumulative".
        marked: for each kind of promotion, whether each period has it.
        recent: where a closer view of the latest periods starts; 0 for none.
        signed: the figures are changes, which have no log scale.
        key: on a page, a chart that replaces one with the same key keeps that one's view.
    """

    title: str
    periods: pd.Index
    period_name: str
    measures: Mapping[str, Sequence[Trace]]
    marked: Mapping[str, np.ndarray] = field(default_factory=dict)
    recent: int = 0
    signed: bool = False
    caption: str = ""
    key: str = ""

    @property
    def legend(self) -> list[Trace]:
        """The traces to name. Earlier forecasts share one entry."""
        own = [trace for trace in self.measures["sales"] if trace.style != "earlier"]
        earlier = [x._replace(name=EARLIER) for x in self.measures["sales"] if x.style == "earlier"]
        return own + earlier[:1]

    def needs_log_scale(self, measure: str = "sales") -> bool:
        """Whether a band is so high that a linear scale would flatten the lines."""
        shown = [trace.since(self.recent) for trace in self.measures[measure]]
        highest_line = max(np.nanmax(trace.line, initial=0) for trace in shown)
        is_flattened = np.nanmax(values_of(shown), initial=0) > _FLATTENED * highest_line > 0
        return bool(is_flattened) and not self.signed


def values_of(traces: Sequence[Trace]) -> np.ndarray:
    """Stack every line and every band's ends, as rows."""
    return np.vstack([rows for trace in traces for rows in (trace.line, *trace.bands.values())])


def promotion_marks(sales: Sales, count: int) -> dict[str, np.ndarray]:
    """For each kind of promotion, mark which of `count` periods from the first have it."""
    return {
        one.label: np.r_[one.on, np.zeros(count, bool)][:count] for one in promoted_periods(sales)
    }


def runs_of(chosen: np.ndarray) -> list[np.ndarray]:
    """Return the positions of each unbroken stretch of True."""
    places = np.flatnonzero(chosen)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []
