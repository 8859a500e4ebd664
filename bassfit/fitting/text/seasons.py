"""What the calendar does to a product's sales, in words."""

from functools import lru_cache
from typing import Any

import numpy as np

from bassfit.inference.model.problem import Problem
from bassfit.inference.model.seasons.events import Event, Window
from bassfit.inference.model.seasons.history import unasked_events
from bassfit.periods.calendar import WEEKDAYS, labels
from bassfit.periods.holidays import BLACK_FRIDAY, EASTER, EID, LUNAR_NEW_YEAR, MONTH_START
from bassfit.results.interval import Interval
from bassfit.results.table import Column, IntervalColumn, Style, Table
from bassfit.wording import counted, listed

_NOTABLE = 1.1  # a factor on the sales
_TO_80 = 1.2816  # standard deviations, to each end of an 80% range
_EXAMPLE_COUNTRIES = {EASTER: "DE", BLACK_FRIDAY: "US", LUNAR_NEW_YEAR: "CN", EID: "TR"}
_SHORTEST_FOR_HINT = 400  # days, in which a yearly holiday can have come twice


def calendar_notes(problem: Problem) -> list[str]:
    """Say what seasons and holidays were found, and what the sales cannot tell of them."""
    return [*season_notes(problem), *_holiday_notes(problem), *_first_christmas_notes(problem)]


def calendar_doubts(problem: Problem) -> list[str]:
    """Say in brief what the forecast may get wrong about the calendar."""
    said = []
    if rise := problem.first_christmas:
        start = labels(problem.periods(rise.start, rise.start + 1))[0]
        said.append(
            f"The rise from {start} on may be Christmas or growth, and the range allows for both."
        )
    if names := _unasked_names(problem):
        said.append(
            f"Sales seem to move with {listed(names)}. Name your country's holidays, and the "
            "forecast will too."
        )
    return said


def season_notes(problem: Problem) -> list[str]:
    """Describe the first cycle, and the turn of the month."""
    seasons = problem.seasons
    turns = [
        f"Sales are {factor.words(2, unit='times the usual')} {_days_words(event)}."
        for event, factor in _effects(problem)
        if not event.is_holiday
    ]
    if not seasons.cycles:
        return turns
    phases = seasons.cycles[0]
    periods = problem.periods(problem.steps, problem.steps + phases)
    design = seasons.design(periods)[:, :phases]
    closed = design[:, [at for at in seasons.closed if at < phases]].any(axis=1)
    factors = np.where(closed, np.nan, np.exp(design @ seasons.mean[:phases]))

    def name(at: np.intp) -> str:
        period = periods[at]
        if phases == 52:
            return f"the week of {period.start_time.day} {period.start_time.month_name()}"
        if phases == 7:
            return WEEKDAYS[period.day_of_week]
        return period.start_time.month_name() if phases == 12 else f"Q{period.quarter}"

    when = "on a" if phases == 7 else "in"
    notes = [f"No sales are expected {when} {name(at)}." for at in np.flatnonzero(closed)]
    if np.nanmax(factors) / np.nanmin(factors) > _NOTABLE:
        best, worst = np.nanargmax(factors), np.nanargmin(factors)
        notes.append(
            f"Sales are seasonal, from {factors[worst]:.0%} of the trend ({name(worst)}) to "
            f"{factors[best]:.0%} ({name(best)})."
        )
    return notes + turns


def holiday_tables(problem: Problem) -> list[Table]:
    """List each holiday's effect, if any was found."""
    if not (found := [pair for pair in _effects(problem) if pair[0].is_holiday]):
        return []
    columns = [
        Column("when", [_days_words(event) for event, _ in found]),
        IntervalColumn(
            "times the usual sales", [x for _, x in found], Style("{:.2f}".format, "0.00")
        ),
        Column("next from", [_next_start(problem, event) for event, _ in found]),
    ]
    caption = "What holidays do to sales, with 80% ranges"
    if problem.period_name != "day":
        caption += (
            f". Each figure is for a {problem.period_name} that holds all it can of those days"
        )
    return [Table(columns, caption)]


def holiday_facts(problem: Problem) -> list[dict[str, Any]]:
    """Return each holiday's days, counted from its date, and its factor on the sales."""
    return [
        {"holiday": event.name, "first_day": event.window.first, "last_day": event.window.last}
        | factor._asdict()
        for event, factor in _effects(problem)
        if event.is_holiday
    ]


def _effects(problem: Problem) -> list[tuple[Event, Interval]]:
    seasons, found = problem.seasons, []
    for at, event in enumerate(seasons.events, start=sum(seasons.cycles)):
        logs = seasons.mean[at] + np.sqrt(seasons.covariance[at, at]) * np.array(
            [0, -_TO_80, _TO_80]
        )
        factors = np.zeros(3) if at in seasons.closed else np.exp(logs)
        found.append((event, Interval(*factors.tolist())))
    return found


def _days_words(event: Event) -> str:
    """Write "in the 14 days before Easter"."""
    (first, last, ramp), name = event.window, event.name
    days = counted(last - first + 1, "day")
    if not event.is_holiday:
        edge = "first" if name == MONTH_START else "last"
        return f"on the {edge} {days.removeprefix('1 ')} of each month"
    if (name, event.window) == (EID, Window(-30, -1)):
        return "during Ramadan"
    if first == last:
        return {0: f"on {name}", -1: f"on the eve of {name}"}.get(first, _offset(first, name))
    if ramp:
        return f"by the eve of {name}, building up over {days}"
    if word := {-1: "before", 0: "up to"}.get(last) or {0: "from", 1: "after"}.get(first):
        return f"in the {days} {word} {name}"
    return f"in the {days} from {_offset(first, name)}"


def _offset(days: int, name: str) -> str:
    return f"{counted(abs(days), 'day')} {'before' if days < 0 else 'after'} {name}"


def _next_start(problem: Problem, event: Event) -> str | None:
    today = problem.sales.periods[-1].asfreq("D", how="end").ordinal
    starts = event.days[event.days + event.window.last > today] + event.window.first
    return str(np.datetime64(int(starts[0]), "D")) if len(starts) else None


def _holiday_notes(problem: Problem) -> list[str]:
    if not (country := problem.spec.holidays):
        return _unasked_holidays(problem)
    if names := list(dict.fromkeys(x.name for x in problem.seasons.events if x.is_holiday)):
        return [
            f"The forecast allows for {listed(names, 12)}. No other holiday of {country} shows."
        ]
    months = ""
    if problem.period_name in ("month", "quarter"):
        months = f" By the {problem.period_name}, one shows only once its date has moved."
    return [f"No holiday of {country} shows in the sales, so none is in the forecast.{months}"]


@lru_cache(1)
def _unasked_names(problem: Problem) -> list[str]:
    """Name the moving holidays that the history's spikes line up with, if no country is given."""
    sales, spec = problem.sales, problem.spec
    if spec.holidays or not spec.seasons or sales.frequency not in ("day", "week", "month"):
        return []
    if (sales.periods[-1].end_time - sales.periods[0].start_time).days < _SHORTEST_FOR_HINT:
        return []
    found = unasked_events(sales, problem.launch, problem.history, problem.seasons, problem.drivers)
    return list(dict.fromkeys(x.name for x in found if abs(x.lift) > np.log(_NOTABLE)))


def _unasked_holidays(problem: Problem) -> list[str]:
    if not (names := _unasked_names(problem)):
        return []
    return [
        f"Sales jump or dip around {listed(names)}, whose date moves from year to year, and the "
        f"forecast does not follow it. Give your country, as in --holidays "
        f"{_EXAMPLE_COUNTRIES[names[0]]}; or mark those periods in a column, for --driver "
        "COLUMN:sales."
    ]


def _first_christmas_notes(problem: Problem) -> list[str]:
    if not (rise := problem.first_christmas):
        return []
    start = labels(problem.periods(rise.start, rise.start + 1))[0]
    return [
        f"The rise from {start} on may be Christmas, or it may be growth. One season cannot tell, "
        "so the range allows for both. If it is Christmas, mark those periods with 1 in a column, "
        "add future rows to it, and give --driver COLUMN:sales; or take the seasons from older "
        "products, with `bassfit learn`."
    ]
