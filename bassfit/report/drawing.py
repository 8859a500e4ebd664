"""Lines and bands as a fragment of HTML, with no script or style of its own.

Every view is drawn here, and the style sheet shows the one that is ticked. So a chart works without
scripts, which only add the figures under the pointer.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from bassfit.periods.calendar import frequency_of, labels
from bassfit.report.axes import scale_for, time_ticks
from bassfit.report.templating import render
from bassfit.wording import amount

_MOST_DOTS = 80  # periods; beyond this only lone figures get a dot
_FLATTENED = 12  # a band this many times as high as every line would flatten them on a linear scale


class Trace(NamedTuple):
    """A line and its bands, the widest first, with NaN in the periods that it does not cover."""

    style: str  # "sold", "forecast", "actual" or "trend"
    name: str
    line: np.ndarray
    bands: dict[str, np.ndarray]  # each is 2 x periods

    def since(self, start: int) -> "Trace":
        bands = {name: ends[:, start:] for name, ends in self.bands.items()}
        return self._replace(line=self.line[start:], bands=bands)


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a chart shows.

    Attributes:
        measures: the traces of "sales" and, if they can be added up, of "cumulative".
        marked: for each kind of promotion, whether each period has it.
        recent: where a closer view of the latest periods starts; 0 for none.
        signed: the figures are changes, which have no log scale.
    """

    title: str
    periods: pd.Index
    period_name: str
    measures: Mapping[str, Sequence[Trace]]
    marked: Mapping[str, np.ndarray] = field(default_factory=dict)
    recent: int = 0
    signed: bool = False

    def html(self, caption: str = "", key: str = "") -> Markup:
        """A chart that takes the place of one with the same `key` keeps that one's view."""
        traces = self.measures["sales"]
        shown = [trace.since(self.recent) for trace in traces]
        highest_line = max(np.nanmax(trace.line, initial=0) for trace in shown)
        is_flattened = np.nanmax(_values(shown), initial=0) > _FLATTENED * highest_line > 0
        spans = {"whole": 0, "recent": self.recent} if self.recent else {"whole": 0}
        return Markup(
            render(
                "chart.html",
                drawing=self,
                traces=traces,
                spans={name: self._span(start) for name, start in spans.items()},
                opens_in_log=is_flattened,
                readings=json.dumps(self._readings(), separators=(",", ":"), ensure_ascii=False),
                caption=caption,
                key=key,
            )
        )

    @property
    def promotions(self) -> list[str]:
        return [name for name, own in self.marked.items() if own.any()]

    @property
    def _promoted(self) -> np.ndarray:
        return np.any([np.zeros(len(self.periods)), *self.marked.values()], axis=0)

    def _span(self, start: int) -> dict[str, Any]:
        count = len(self.periods) - start
        across = 100 * (np.arange(count) + 0.5) / count
        return {
            "start": start,
            "dates": [(round(across[at], 2), x) for at, x in time_ticks(self.periods[start:])],
            "marks": [
                (round(100 * run[0] / count, 2), round(100 * len(run) / count, 2))
                for run in _runs(self._promoted[start:])
            ],
            "views": [
                _view(kind, [trace.since(start) for trace in traces], log, across)
                for kind, traces in self.measures.items()
                for log in ((False,) if self.signed else (False, True))
            ],
        }

    def _readings(self) -> dict[str, Any]:
        prefixes = {"period": f"{self.period_name.capitalize()} ", "week": "Week of "}
        prefix, marked = prefixes.get(frequency_of(self.periods), ""), self.marked.items()
        return {
            "periods": [prefix + label for label in labels(self.periods)],
            "notes": {
                int(at): "Promoted: " + ", ".join(name for name, own in marked if own[at])
                for at in np.flatnonzero(self._promoted)
            },
            **{kind: list(map(_reading, traces)) for kind, traces in self.measures.items()},
        }


def _values(traces: Sequence[Trace]) -> np.ndarray:
    return np.vstack([rows for trace in traces for rows in (trace.line, *trace.bands.values())])


def _view(kind: str, traces: Sequence[Trace], log: bool, across: np.ndarray) -> dict[str, Any]:
    scale, shapes = scale_for(_values(traces), log), []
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
                "bands": [
                    "".join(_band(across, ends, run) for run in runs)
                    for ends in map(scale.depths, trace.bands.values())
                ],
                "line": "".join(_path(across[run], depths[run]) for run in runs),
                "dots": [(round(across[at], 2), round(depths[at], 2)) for at in dotted],
            }
        )
    # Bands go first, so that no line is hidden behind one.
    shapes.sort(key=lambda shape: not shape["bands"])
    return {"kind": kind, "scale": scale, "shapes": shapes}


def _band(across: np.ndarray, ends: np.ndarray, known: np.ndarray) -> str:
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


def _reading(trace: Trace) -> dict[str, Any]:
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
