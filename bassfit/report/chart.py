"""The chart of the report and the app: a fragment of HTML, with no script or style of its own.

Its four views are all drawn here, and the style sheet shows the one that is ticked. So it works
without scripts; `chart_script` adds the figures under the pointer.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from bassfit.fitting.forecast import Forecast
from bassfit.fitting.result import Fit
from bassfit.periods.calendar import labels
from bassfit.report.axes import Scale, scale_for, time_ticks
from bassfit.report.templating import render
from bassfit.report.timeline import Timeline, per_period, timeline_of
from bassfit.sales.series import Sales
from bassfit.wording import amount

_MOST_DOTS = 80  # periods; beyond this only lone figures get a dot
_FLATTENED = 12  # a band this many times as high as every line would flatten them on a linear scale
_BANDS = {"80% range": (10, 90), "50% range": (25, 75)}


class _Trace(NamedTuple):
    """A line and its bands, the widest first, with NaN in the periods that it does not cover."""

    style: str
    name: str
    line: np.ndarray
    bands: dict[str, np.ndarray]  # each is 2 x periods


def forecast_chart(fit: Fit, forecast: Forecast, actual: Sales | None = None) -> Markup:
    """The chart of `forecast`. `actual` is the history that `fit.sales` was cut from, if any."""
    return chart_html(timeline_of(fit, forecast), actual, key="forecast")


def chart_html(
    timeline: Timeline, actual: Sales | None = None, caption: str = "", key: str = ""
) -> Markup:
    """A chart that takes the place of one with the same `key` keeps that one's view."""
    periods, sales, frame = timeline.periods, timeline.sales, timeline.frame
    measures = {}
    for kind, figures in (("sales", per_period), ("cumulative", timeline.running_total)):

        def quantile(level: int, kind: str = kind) -> np.ndarray:
            return np.r_[np.full(timeline.past, np.nan), frame[f"{kind}_{level}"]]

        bands = {name: np.array([quantile(x) for x in ends]) for name, ends in _BANDS.items()}
        traces = [_Trace("forecast", "Forecast", quantile(50), bands)]
        if timeline.past:
            past = np.r_[figures(sales), np.full(len(frame), np.nan)]
            traces.insert(0, _Trace("sold", "Sold", past, {}))
        if actual is not None:
            later = pd.Series(figures(actual), actual.periods).reindex(periods).to_numpy(copy=True)
            later[: timeline.past] = np.nan
            if not np.isnan(later).all():
                traces.append(_Trace("actual", "What happened", later, {}))
        measures[kind] = traces
    return _chart(sales, periods, measures, timeline.promoted, caption, key)


def trend_chart(sales: Sales, trend: np.ndarray, caption: str) -> Markup:
    """`trend` has the 10%, 50% and 90% quantiles in each period of `sales`."""
    traces = [
        _Trace("sold", "Sold", per_period(sales), {}),
        _Trace("trend", "Trend", trend[1], {"80% range": trend[::2]}),
    ]
    return _chart(sales, sales.periods, {"sales": traces}, {}, caption, "")


def _chart(
    sales: Sales, periods: pd.Index, measures: dict[str, list[_Trace]],
    marked: dict[str, np.ndarray], caption: str, key: str,
) -> Markup:  # fmt: skip
    count, traces = len(periods), measures["sales"]
    across = 100 * (np.arange(count) + 0.5) / count
    promoted = np.any([np.zeros(count), *marked.values()], axis=0)
    prefix = {"period": "Period ", "week": "Week of "}.get(sales.frequency, "")
    readings = {
        "periods": [prefix + label for label in labels(periods)],
        "notes": {
            int(at): "Promoted: " + ", ".join(name for name, own in marked.items() if own[at])
            for at in np.flatnonzero(promoted)
        },
        **{kind: [_reading(trace) for trace in own] for kind, own in measures.items()},
    }
    highest_line = max(np.nanmax(trace.line, initial=0) for trace in traces)
    return Markup(
        render(
            "chart.html",
            name=sales.name,
            units={"sales": f"per {sales.frequency}", "cumulative": "in all"},
            traces=traces,
            views=[
                _view(kind, own, scale_for(_values(own), log), across)
                for kind, own in measures.items()
                for log in (False, True)
            ],
            promotions=list(marked),
            has_totals="cumulative" in measures,
            opens_in_log=np.nanmax(_values(traces), initial=0) > _FLATTENED * highest_line > 0,
            dates=[(round(across[at], 2), label) for at, label in time_ticks(periods)],
            marks=[
                (round(100 * run[0] / count, 2), round(100 * len(run) / count, 2))
                for run in _runs(promoted)
            ],
            readings=json.dumps(readings, separators=(",", ":"), ensure_ascii=False),
            caption=caption,
            key=key,
        )
    )


def _values(traces: Sequence[_Trace]) -> np.ndarray:
    return np.vstack([rows for trace in traces for rows in (trace.line, *trace.bands.values())])


def _view(kind: str, traces: Sequence[_Trace], scale: Scale, across: np.ndarray) -> dict[str, Any]:
    shapes = []
    for trace in traces:
        known = ~np.isnan(trace.line)
        runs, depths = _runs(known), scale.depths(trace.line)
        if kind == "cumulative" and runs:  # a total goes on through a gap in the figures
            runs = [np.concatenate(runs)]
        lone = [run[0] for run in runs if len(run) == 1]
        dotted = np.flatnonzero(known) if len(across) <= _MOST_DOTS and not trace.bands else lone
        shapes.append(
            {
                "style": trace.style,
                "bands": [_band(across, scale.depths(ends)) for ends in trace.bands.values()],
                "line": "".join(_path(across[run], depths[run]) for run in runs),
                "dots": [(round(across[at], 2), round(depths[at], 2)) for at in dotted],
            }
        )
    # Bands go first, so that no line is hidden behind one.
    shapes.sort(key=lambda shape: not shape["bands"])
    return {"kind": kind, "scale": scale, "shapes": shapes}


def _band(across: np.ndarray, ends: np.ndarray) -> str:
    known = np.flatnonzero(~np.isnan(ends[0]))
    x = across[known]
    if len(known) == 1:  # a bar, as wide as half its period
        x, known = x + np.array([-25, 25]) / len(across), known.repeat(2)
    return _path(np.r_[x, x[::-1]], np.r_[ends[0, known], ends[1, known[::-1]]]) + "Z"


def _path(x: np.ndarray, y: np.ndarray) -> str:
    pairs = zip(x.round(2).tolist(), y.round(1).tolist(), strict=True)
    return "M" + " ".join(f"{across:g},{down:g}" for across, down in pairs)


def _runs(chosen: np.ndarray) -> list[np.ndarray]:
    """The positions of each unbroken stretch of True."""
    places = np.flatnonzero(chosen)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []


def _reading(trace: _Trace) -> dict[str, Any]:
    """What the script shows of a trace: for each period, its value and then its lines of text."""
    known = np.flatnonzero(~np.isnan(trace.line)).tolist()
    widest = list(trace.bands.values())[:1]
    digits = 3 if trace.bands else 6  # what was sold is known, and a forecast is not
    rows = {
        at: [
            float(f"{trace.line[at]:.5g}"),
            amount(trace.line[at], digits),
            *(f"{amount(low[at])} to {amount(high[at])}" for low, high in widest),
        ]
        for at in known
    }
    return {"style": trace.style, "names": [trace.name, *list(trace.bands)[:1]], "rows": rows}
