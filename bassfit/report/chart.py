"""The charts of the report and the app, as fragments of HTML."""

from collections.abc import Callable
from inspect import ismethod
from itertools import cycle

import numpy as np
import pandas as pd
from markupsafe import Markup

from bassfit.fitting.forecast import Forecast, FutureSales
from bassfit.fitting.result import Fit
from bassfit.fitting.spending.past import PastPromotions
from bassfit.fitting.what_if import WhatIf
from bassfit.periods.calendar import frequency_of
from bassfit.report.drawing import Drawing, Trace
from bassfit.report.timeline import Timeline, timeline_of
from bassfit.sales.series import Sales, per_period
from bassfit.section import Figure

_BANDS = {"80% range": (10, 90), "50% range": (25, 75)}
# A history this many times as long as the forecast would squeeze it, and gets a closer view.
_SQUEEZING, _RECENT, _FEWEST_RECENT = 10, 4, 48


def forecast_chart(fit: Fit, forecast: Forecast, actual: Sales | None = None) -> Markup:
    """The chart of `forecast`. `actual` is the history that `fit.sales` was cut from, if any."""
    return chart_html(timeline_of(forecast, fit.sales), actual, key="forecast")


def chart_html(
    timeline: Timeline, actual: Sales | None = None, caption: str = "", key: str = ""
) -> Markup:
    """A chart that takes the place of one with the same `key` keeps that one's view."""
    periods, past, ahead = timeline.periods, timeline.past, len(timeline.future)

    def traces(kind: str, figures: Callable[[Sales], np.ndarray]) -> list[Trace]:
        found = [_estimate("Median forecast", timeline.frame, kind, past)]
        if past:
            sold = np.r_[figures(timeline.sales), np.full(ahead, np.nan)]
            found.insert(0, Trace("sold", "Sold", sold, {}))
        if actual is not None:
            later = pd.Series(figures(actual), actual.periods).reindex(timeline.future)
            if later.notna().any():
                line = np.r_[np.full(past, np.nan), later]
                found.append(Trace("actual", "What happened", line, {}))
        return found

    kinds = {"sales": per_period, "cumulative": timeline.running_total}
    is_squeezed = past > max(_SQUEEZING * ahead, 2 * _FEWEST_RECENT)
    return Drawing(
        timeline.sales.name,
        periods,
        timeline.period_name or timeline.sales.frequency,
        {kind: traces(kind, figures) for kind, figures in kinds.items()},
        timeline.promoted,
        recent=past - max(_RECENT * ahead, _FEWEST_RECENT) if is_squeezed else 0,
    ).html(caption, key)


def what_if_chart(what_if: WhatIf, caption: str = "", key: str = "") -> Markup:
    frame, periods = what_if.to_frame(), what_if.periods
    kinds = {"sales": "extra", "cumulative": "cumulative_extra"}
    measures = {kind: [_estimate("Extra sales", frame, name)] for kind, name in kinds.items()}
    drawing = Drawing("Extra sales", periods, frequency_of(periods), measures, signed=True)
    return drawing.html(caption, key)


def chart_for(figure: Figure | str) -> Figure | str:
    """A chart in place of a section's figure, if that is the plot of a result that has one."""
    if isinstance(figure, str):
        return figure
    caption, draw = figure
    result = draw.__self__ if ismethod(draw) and draw.__name__ == "plot" else None
    if isinstance(result, FutureSales):
        return chart_html(timeline_of(result), caption=caption)
    if isinstance(result, PastPromotions):
        return _promotions_chart(result, caption)
    return what_if_chart(result, caption) if isinstance(result, WhatIf) else figure


def trend_chart(sales: Sales, period_name: str, trend: np.ndarray, caption: str) -> Markup:
    """`trend` has the 10%, 50% and 90% quantiles in each period of `sales`."""
    traces = [
        Trace("sold", "Sold", per_period(sales), {}),
        Trace("trend", "Trend", trend[1], {"80% range": trend[::2]}),
    ]
    return Drawing(sales.name, sales.periods, period_name, {"sales": traces}).html(caption)


def _promotions_chart(promotions: PastPromotions, caption: str) -> Markup:
    problem = promotions._problem
    sales, frames = problem.sales, promotions.to_frame().groupby("driver", sort=False)
    traces, marked = [Trace("sold", "Sold", sold := per_period(sales), {})], {}
    for (driver, frame), style in zip(frames, cycle(("forecast", "trend", "actual"))):
        median, *ends = sold - frame[["extra_50", "extra_90", "extra_10"]].to_numpy().T
        name = f"Without promotions of {driver}"
        traces.append(Trace(style, name, median, {"80% range": np.array(ends)}))
        marked[str(driver)] = frame["promoted"].to_numpy()
    drawing = Drawing(sales.name, sales.periods, problem.period_name, {"sales": traces}, marked)
    return drawing.html(caption)


def _estimate(name: str, frame: pd.DataFrame, kind: str, after: int = 0) -> Trace:
    def quantile(level: int) -> np.ndarray:
        return np.r_[np.full(after, np.nan), frame[f"{kind}_{level}"]]

    bands = {label: np.array(list(map(quantile, ends))) for label, ends in _BANDS.items()}
    return Trace("forecast", name, quantile(50), bands)
