"""The user's past launches in words: what they teach, and which are most like a new product."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bassfit.inference.model.problem import Problem
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.track_record.evened import evened_history, filled
from bassfit.inference.track_record.own_launches import most_alike
from bassfit.periods.calendar import WEEKDAYS
from bassfit.periods.timescales import TIMESCALES
from bassfit.results.interval import Interval
from bassfit.results.report import Medium, Picture, Report, Section
from bassfit.results.table import AMOUNT, WHOLE, Column, Table
from bassfit.sales.series import Sales, reading_of
from bassfit.wording import amount, counted, printable

_ALIKE, _LISTED = 4, 10
_SHARP_SEASON = 1.15  # the best phase over the worst
_PHASES = {
    7: WEEKDAYS,
    52: tuple(f"week {number} of the year" for number in range(1, 53)),
    12: tuple(pd.date_range("2001", periods=12, freq="MS").month_name()),
    4: ("Q1", "Q2", "Q3", "Q4"),
}


def learnt_report(spec: ModelSpec, launches: Mapping[str, Sales], model_name: str) -> Report:
    """Return what was learnt from the `launches`, and how each was read."""
    read = Section("What was read", [reading_of(x) for x in launches.values()], media=Medium.PAGE)
    first = list(read.sentences[:_LISTED])
    if len(launches) > _LISTED:
        first.append(f"And {len(launches) - _LISTED:,} more.")
    sections = [learnt_section(spec), read, Section(read.title, first, media=Medium.BRIEF)]
    return Report("Past launches", f"As learnt in {model_name}", sections)


def learnt_section(spec: ModelSpec) -> Section:
    name = spec.prior["frequency"]
    launches = {key: np.array(values) for key, values in spec.prior["launches"].items()}
    lengths = sorted(map(len, launches.values()))
    span = min(TIMESCALES[name].near, (lengths[len(lengths) // 2] + 1) // 2)
    first = {key: values[:span] for key, values in launches.items() if len(values) >= span}
    totals = [values.sum() for values in first.values()]
    points = [f"In their first {counted(span, name)} they sold {_spread(totals)}."]
    later = [
        own[span : 2 * span].sum() / own[:span].sum()
        for own in launches.values()
        if len(own) >= 2 * span
    ]
    if later:
        points.append(
            f"In the next {counted(span, name)} they sold {_spread(later, ' times')} as much."
        )
    peaks = [own.argmax() + 1 for own in launches.values() if own[-3:].mean() < 0.7 * own.max()]
    points.append(
        f"{len(peaks):,} of them {'is' if len(peaks) == 1 else 'are'} well past the best "
        f"{name}" + (f", which was number {_spread(peaks)}." if peaks else ".")
    )
    points.append(_seasons(spec.prior.get("seasons")))

    shown = lengths[len(lengths) * 3 // 4]
    shapes = {key: launches[key][:shown] / values.mean() for key, values in first.items()}
    typical = pd.DataFrame(map(pd.Series, shapes.values())).median().to_numpy()
    axes = (f"{name.capitalize()}s since launch", "Sales, relative to the start")
    return Section(
        "What was learnt",
        [f"From {counted(len(launches), 'product')}, of {_ends(lengths)} {name}s each:"],
        points,
        figures=[
            Picture(
                "The launches' shapes, with seasons evened out.",
                _drawing(shapes, ("Median", typical), axes),
            )
        ],
        notes=[
            "The model file holds these products' names and sales, so share it as you would them."
        ],
    )


def alike_section(problem: Problem, horizon: int) -> Section | None:
    learnt, name, age = problem.spec.prior or {}, problem.period_name, problem.steps
    if not learnt.get("launches") or learnt["frequency"] != name:
        return None
    if not age:
        return learnt_section(problem.spec)
    sales = filled(evened_history(problem))
    if not (names := most_alike(sales, learnt["launches"], _ALIKE)):
        return None
    own = {key: np.array(learnt["launches"][key][: age + horizon]) for key in names}
    scaled = {key: values * sales.sum() / values[:age].sum() for key, values in own.items()}
    columns = [
        Column("product", list(map(printable, names))),
        Column(f"first {counted(age, name)}", [x[:age].sum() for x in own.values()], AMOUNT),
        Column(f"then, in {name}s", [len(x) - age for x in own.values()], WHOLE),
        Column("it sold", [x[age:].sum() for x in own.values()], AMOUNT),
        Column("at this one's size", [x[age:].sum() for x in scaled.values()], AMOUNT),
    ]
    axes = (f"{name.capitalize()}s since launch", f"Sales per {name}")
    return Section(
        "The past launches most like this one",
        ["These began most as this one has. Seasons are evened out."],
        tables=[Table(columns)],
        figures=[
            Picture(
                "Each is scaled to this one's sales so far.",
                _drawing(scaled, ("This one", sales), axes),
            )
        ],
    )


def _drawing(*what: Any) -> Any:
    def draw(ax: Any) -> None:
        from bassfit.plots.past_launches import plot_launches

        plot_launches(what[0], what[1], what[2], ax)

    return draw


def _spread(values: Any, unit: str = "") -> str:
    median = f"{amount(float(np.median(values)), 2)}{unit}"
    if len(values) < 5:
        return median if np.ptp(values) == 0 else f"about {median} ({_ends(values)})"
    return f"about {median} (four in five: {_ends(Interval.of(values)[1:])})"


def _ends(values: Any) -> str:
    return " to ".join(dict.fromkeys(amount(float(end), 3) for end in (min(values), max(values))))


def _seasons(stored: dict[str, list[float]] | None) -> str:
    factors = np.exp(stored["effects"]) if stored else np.ones(1)
    if factors.max() < _SHARP_SEASON * factors.min():
        return "They share no season to speak of."
    best, worst = (_PHASES[len(factors)][at] for at in (factors.argmax(), factors.argmin()))
    return (
        f"They share a season, from {factors.min():.0%} of the trend ({worst}) to "
        f"{factors.max():.0%} ({best}), which a young product borrows."
    )
