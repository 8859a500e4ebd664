"""Adoption periods, as numbers or dates, to the stretches of time that they stand for."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from bassfit.errors import BassfitError, Refusal
from bassfit.periods.calendar import labels
from bassfit.periods.column import read_dates
from bassfit.periods.label import DAYS, FIRST_YEAR, LAST_YEAR, MONTHS, NUMBERS, is_period
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.options import Options
from bassfit.tables.grid import TEXT, as_text, as_typed
from bassfit.tables.numbers import is_dash, is_missing
from bassfit.wording import amount, counted, quoted

_NEVER = re.compile(r"never|no|not( yet)?( adopted)?|censored|\+?inf(inity)?|∞", re.I)
_BEFORE = re.compile(r"before|earlier|already|-inf(inity)?", re.I)
_NUMBER = re.compile(r"[-+]?(\d{1,18}([.,]\d*)?|[.,]\d+)(e[-+]?\d\d?)?", re.I)
_MOST_BINS = 60
_LONGEST_HORIZON = 5000


@dataclass(frozen=True)
class Clock:
    """The time observed, counted from its start in the unit of the rates."""

    span: float
    unit: str
    first: Any  # the first period: a number or a pandas Period. With exact times, the start.
    exact: bool = False

    @property
    def bins(self) -> np.ndarray:
        """The edges of the bars in a plot."""
        if self.exact:
            return np.linspace(0, self.span, 31)
        return np.append(np.arange(0, self.span, np.ceil(self.span / _MOST_BINS)), self.span)

    def label(self, offset: float) -> str:
        """The name of the period that begins `offset` after the start."""
        if isinstance(self.first, pd.Period):
            return labels(pd.PeriodIndex([self.first + int(offset)]))[0]
        return f"{self.first + offset:.6g}" if self.exact else str(int(self.first + offset))

    def checked_horizon(self, horizon: Any) -> float:
        """A time ahead: whole periods, unless the times are exact."""
        number = isinstance(horizon, Real) and not isinstance(horizon, bool)
        if not number or not 0 < horizon <= _LONGEST_HORIZON or (horizon % 1 and not self.exact):
            shown = f"{horizon:g}" if number else repr(horizon)
            kind = (
                "a time above 0 and up" if self.exact else f"a whole number of {self.unit}s from 1"
            )
            raise BassfitError(
                f"the horizon is {shown}, but must be {kind} to {_LONGEST_HORIZON:,}."
            )
        return float(horizon)

    def length(self, periods: float) -> str:
        """A length of time in words, such as "6 months"."""
        unit = self.unit if periods == 1 else re.sub(r"^\w+", r"\g<0>s", self.unit)
        return f"{periods:,g} {unit}"

    def describe(self) -> str:
        if self.exact:
            return f"exact times from {self.label(0)} to {self.label(self.span)}"
        whole = counted(int(self.span), self.unit)
        return f"{whole}, {self.label(0)} to {self.label(self.span - 1)}"


class _Scale(NamedTuple):
    """The times on an axis with its own origin."""

    opens: np.ndarray
    closes: np.ndarray
    start: float  # where the observation begins unless the user says
    bounds: Callable[[str], tuple[float, float] | None]  # the stretch that a start or end names
    clock: Callable[[float, float], Clock]


def is_time(text: str) -> bool:
    words = _NEVER.fullmatch(text) or _BEFORE.fullmatch(text) or _NUMBER.fullmatch(text)
    return bool(words) or is_period(text)


def place_in_time(
    values: Sequence[Any],
    place: Callable[[int], str],
    header: str,
    window: tuple[Any, Any],
    options: Options,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray, Clock]:
    """Each value's stretch of time, as `Observed` holds them, and the clock that they are on."""
    codes, texts = pd.factorize(np.array([_text(value) for value in values], object))
    before = np.array([bool(_BEFORE.fullmatch(text)) for text in texts], bool)
    timed = ~before & ~np.array([_is_never(text) for text in texts], bool)
    if not timed.any():
        raise Refusal("nobody has a time of adoption, so there is nothing to fit. Check the times.")

    def refuse(index: int, remedy: str) -> Refusal:
        code = np.flatnonzero(timed)[index]
        where = place(int(np.argmax(codes == code)))
        return Refusal(f"{where}: cannot read the time {quoted(as_typed(texts[code]))}. {remedy}")

    scale = _scale(list(texts[timed]), header, options, refuse, notes)
    start, end = _window(scale, window, notes)
    opens, closes = np.where(before, -np.inf, np.inf), np.where(before, -np.inf, np.inf)
    opens[timed], closes[timed] = scale.opens, scale.closes
    opens, closes = opens[codes], closes[codes]
    if (late := np.isfinite(closes) & (closes > end)).any():
        notes.append(f"Took {counted(late.sum(), 'time')} after the end as no adoption.")
        opens[late] = closes[late] = np.inf
    return np.maximum(opens - start, 0), np.maximum(closes - start, 0), scale.clock(start, end)


def _text(value: Any) -> str:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, pd.Period) and value.freqstr[0] not in "MQY":
        value = value.start_time
    if isinstance(value, datetime.datetime):
        value = value.date()
    return as_text(float(value) if isinstance(value, np.floating) else value).strip()


def _is_never(text: str) -> bool:
    if text.casefold() in ("?", "unknown"):  # they may well have adopted
        return False
    return not text or is_missing(text) or is_dash(text) or bool(_NEVER.fullmatch(text))


def _number(text: str) -> float:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else np.nan


def _scale(
    texts: list[str],
    header: str,
    options: Options,
    refuse: Callable[[int, str], Refusal],
    notes: list[str],
) -> _Scale:
    remedy = 'Write every time as a number or every time as a date, or else a blank or "before".'
    commas = [index for index, text in enumerate(texts) if "," in text]
    if commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", texts[index]) for index in commas):
        raise refuse(commas[0], "Its comma could mark thousands or decimals. Write it without.")
    numbers = np.array([_number(text) for text in texts])
    if np.isnan(numbers).any() or _are_dates(numbers):
        kinds, starts, lengths = read_dates(pa.array(texts, TEXT), header, options, notes)
        dated = np.isin(kinds, (DAYS, MONTHS))
        if dated.all():
            firsts, lasts = _days(kinds, starts, lengths)
            return _dates(firsts, lasts, options, notes)
        if dated.sum() >= np.isfinite(numbers).sum() * (not _are_dates(numbers)) and dated.any():
            raise refuse(int(np.argmin(dated)), remedy)
        numbers = np.where(kinds == NUMBERS, starts, numbers)  # such as "Week 3"
        if np.isnan(numbers).any():
            raise refuse(int(np.argmax(np.isnan(numbers))), remedy)
    if options.every:
        raise Refusal("every groups dates, and these times are plain numbers. Leave it out.")
    return _numbers(numbers, notes)


def _are_dates(numbers: np.ndarray) -> bool:
    """Whether the numbers are years, Excel's day numbers, or 202401 and its like."""
    positive = numbers[numbers > 0]
    if not len(positive):
        return False
    years = (positive >= FIRST_YEAR) & (positive <= LAST_YEAR) & (positive % 1 == 0)
    return bool(years.all() or positive.min() > 20_000)


def _numbers(numbers: np.ndarray, notes: list[str]) -> _Scale:
    exact = bool((numbers % 1).any())
    width = 0 if exact else 1
    if exact:
        notes.append("Some times have fractions, so all were taken as exact, and not as periods.")
    years = numbers.min() >= FIRST_YEAR and numbers.max() <= LAST_YEAR

    def bounds(text: str) -> tuple[float, float] | None:
        number = _number(text)
        return None if np.isnan(number) or (width and number % 1) else (number - width, number)

    def clock(start: float, end: float) -> Clock:
        unit = "year" if years else "unit of time" if exact else "period"
        return Clock(end - start, unit, start + width, exact)

    return _Scale(numbers - width, numbers, np.floor(numbers.min()) * years, bounds, clock)


def _days(kinds: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> list[pd.PeriodIndex]:
    """The first and the last day of each stamp."""
    edges = np.stack([starts, starts + lengths])
    days = np.where(kinds == DAYS, edges, edges.astype("M8[M]").astype("M8[D]").astype(int))
    return [pd.PeriodIndex.from_ordinals(day, freq="D") for day in (days[0], days[1] - 1)]


def _dates(
    firsts: pd.PeriodIndex, lasts: pd.PeriodIndex, options: Options, notes: list[str]
) -> _Scale:
    own = _own_unit(firsts, lasts)
    if own != "day" and (firsts == lasts).all():
        notes.append(f"The dates are whole {own}s apart, so each stands for its {own}.")
        firsts, lasts = (
            firsts.asfreq(TIMESCALES[own].code).asfreq("D", how) for how in ("start", "end")
        )
    unit = options.every or own

    def stretches(firsts: pd.PeriodIndex, lasts: pd.PeriodIndex) -> tuple[np.ndarray, np.ndarray]:
        return firsts.asfreq(TIMESCALES[unit].code).asi8 + 0.0, lasts.asfreq(
            TIMESCALES[unit].code
        ).asi8 + 1.0

    def bounds(text: str) -> tuple[float, float] | None:
        stamps = read_dates(pa.array([text], TEXT), "", options, [])
        if stamps.kinds[0] not in (DAYS, MONTHS):
            return None
        opens, closes = stretches(*_days(*stamps))
        return opens[0], closes[0]

    def clock(start: float, end: float) -> Clock:
        return Clock(end - start, unit, pd.Period(ordinal=int(start), freq=TIMESCALES[unit].code))

    opens, closes = stretches(firsts, lasts)
    return _Scale(opens, closes, opens.min(), bounds, clock)


def _own_unit(firsts: pd.PeriodIndex, lasts: pd.PeriodIndex) -> str:
    """The period that the labels name, or that single days evidently stand for."""
    shortest = (lasts.asi8 - firsts.asi8).min() + 1
    for unit, days in (("year", 365), ("quarter", 89), ("month", 28)):
        periods = firsts.asfreq(TIMESCALES[unit].code)
        aligned = any((periods.asfreq("D", how) == firsts).all() for how in ("start", "end"))
        if shortest >= days or (shortest == 1 and aligned and firsts.nunique() > 1):
            return unit
    one_weekday = firsts.nunique() > 2 and firsts.day_of_week.nunique() == 1
    return "week" if shortest > 1 or one_weekday else "day"


def _window(scale: _Scale, window: tuple[Any, Any], notes: list[str]) -> tuple[float, float]:
    last = scale.closes.max()
    ends = [scale.start, last]
    example = scale.clock(scale.opens.max(), last).label(0)
    for side, (name, value) in enumerate(zip(("start", "end"), window, strict=True)):
        if value is not None:
            if (bounds := scale.bounds(_text(value))) is None:
                raise Refusal(f"cannot read the {name}, {quoted(value)}. Write it like {example}.")
            ends[side] = bounds[side]
    start, end = ends
    if window[1] is None:
        others = scale.closes[scale.closes < last]
        if re.fullmatch("99+", example) and len(others) > 2 and last > 2 * others.max():
            raise Refusal(
                f"the time {example} looks like a code for no adoption, as the one before it is "
                f"{amount(others.max())}. Give the last period observed with --end."
            )
        notes.append(
            f"Observation was taken to end with the last adoption, in {example}. "
            "If it went on, give the end."
        )
    if window[0] is None and scale.start:
        notes.append("The first adoption was taken as the start. If it was sooner, give the start.")
    if not ((scale.closes > start) & (scale.closes <= end)).any():
        first = scale.clock(scale.opens.min(), last).label(0)
        raise Refusal(
            f"nobody adopted between the start and the end. The times run from {first} to "
            f"{example}, so set --start and --end to take some in."
        )
    return float(start), float(end)
