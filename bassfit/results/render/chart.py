"""A `Chart` as a fragment of HTML, with no script or style of its own.

Every view is drawn here, and the style sheet shows the one that is ticked. So a chart works without
scripts, which only add the figures under the pointer.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from bassfit.periods.calendar import frequency_of, labels
from bassfit.results.chart import Chart, Trace, runs_of, values_of
from bassfit.results.render.axes import scale_for, time_ticks
from bassfit.results.render.templating import render
from bassfit.wording import amount

_MOST_DOTS = 80  # periods; beyond this only lone figures get a dot


def chart_html(chart: Chart) -> Markup:
    """Render the chart. The page must load `chart_style` and `chart_script`."""
    spans = {"whole": 0, "recent": chart.recent} if chart.recent else {"whole": 0}
    return Markup(
        render(
            "chart.html",
            chart=chart,
            spans={name: _span(chart, start) for name, start in spans.items()},
            promotions=[name for name, own in chart.marked.items() if own.any()],
            readings=json.dumps(_readings(chart), separators=(",", ":"), ensure_ascii=False),
        )
    )


def _promoted(chart: Chart) -> np.ndarray:
    return np.any([np.zeros(len(chart.periods)), *chart.marked.values()], axis=0)


def _span(chart: Chart, start: int) -> dict[str, Any]:
    count = len(chart.periods) - start
    across = 100 * (np.arange(count) + 0.5) / count
    return {
        "start": start,
        "dates": [(round(across[at], 2), x) for at, x in time_ticks(chart.periods[start:])],
        "marks": [
            (round(100 * run[0] / count, 2), round(100 * len(run) / count, 2))
            for run in runs_of(_promoted(chart)[start:])
        ],
        "views": [
            _view(kind, [trace.since(start) for trace in traces], log, across)
            for kind, traces in chart.measures.items()
            for log in ((False,) if chart.signed else (False, True))
        ],
    }


def _readings(chart: Chart) -> dict[str, Any]:
    prefixes = {"period": f"{chart.period_name.capitalize()} ", "week": "Week of "}
    prefix, marked = prefixes.get(frequency_of(chart.periods), ""), chart.marked.items()
    return {
        "periods": [prefix + label for label in labels(chart.periods)],
        "notes": {
            int(at): "Promoted: " + ", ".join(name for name, own in marked if own[at])
            for at in np.flatnonzero(_promoted(chart))
        },
        **{kind: list(map(_reading, traces)) for kind, traces in chart.measures.items()},
    }


def _view(kind: str, traces: Sequence[Trace], log: bool, across: np.ndarray) -> dict[str, Any]:
    scale, shapes = scale_for(values_of(traces), log), []
    for trace in traces:
        known = ~np.isnan(trace.line)
        runs, depths = runs_of(known), scale.depths(trace.line)
        if kind == "cumulative" and runs:  # a total goes on through a gap in the figures
            runs = [np.concatenate(runs)]
        lone = [run[0] for run in runs if len(run) == 1]
        has_dots = len(across) <= _MOST_DOTS and trace.style in ("sold", "actual")
        dotted = np.flatnonzero(known) if has_dots else lone
        shapes.append(
            {
                "style": trace.style,
                "bands": [
                    "".join(_band(across, ends, run) for run in runs)
                    for ends in map(scale.depths, trace.bands.values())
                ],
                "line": "".join(_path(across[run], depths[run]) for run in runs),
                "dots": [(round(across[at], 2), round(depths[at], 2)) for at in dotted],
            }
        )
    # Earlier forecasts and bands go first, so that no line is hidden behind one.
    shapes.sort(key=lambda shape: (shape["style"] != "earlier", not shape["bands"]))
    return {"kind": kind, "scale": scale, "shapes": shapes}


def _band(across: np.ndarray, ends: np.ndarray, known: np.ndarray) -> str:
    x = across[known]
    if len(known) == 1:  # a bar, as wide as half its period
        x, known = x + np.array([-25, 25]) / len(across), known.repeat(2)
    return _path(np.r_[x, x[::-1]], np.r_[ends[0, known], ends[1, known[::-1]]]) + "Z"


def _path(x: np.ndarray, y: np.ndarray) -> str:
    pairs = zip(x.round(2).tolist(), y.round(1).tolist(), strict=True)
    return "M" + " ".join(f"{across:g},{down:g}" for across, down in pairs)


def _reading(trace: Trace) -> dict[str, Any]:
    """What the script shows of a trace: for each period, its value and then its lines of text."""
    known = np.flatnonzero(~np.isnan(trace.line)).tolist()
    widest = list(trace.bands.values())[:1]
    # What was sold is known, and a forecast is not.
    digits = 3 if trace.bands or trace.style == "earlier" else 6
    rows = {
        at: [
            float(f"{trace.line[at]:.5g}"),
            amount(trace.line[at], digits),
            *(f"{amount(low[at])} to {amount(high[at])}" for low, high in widest),
        ]
        for at in known
    }
    return {"style": trace.style, "names": [trace.name, *list(trace.bands)[:1]], "rows": rows}
