"""The regular run of periods that sales sit on: its frequency, labels and continuation."""

from typing import Any

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.periods.column import column_style
from bassfit.periods.label import DAYS, MONTHS, NUMBERS, Style, read_period
from bassfit.periods.label import Frequency as Frequency
from bassfit.periods.timescales import TIMESCALES
from bassfit.wording import quoted

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_BY_CODE: dict[str, Any] = {own.code: name for name, own in TIMESCALES.items()}


def frequency_of(periods: pd.Index) -> Frequency:
    """The length of one period; "period" where the periods are plain numbers."""
    return _BY_CODE[periods.freqstr[0]] if isinstance(periods, pd.PeriodIndex) else "period"


def ordinal_of(period: Any) -> int:
    """Number a period, so that the next one of its calendar is one more."""
    return int(period.ordinal if isinstance(period, pd.Period) else period)


def last_day_of(period: Any) -> int:
    """Number a period's last day, to compare periods of unlike lengths. A number stays as it is."""
    return ordinal_of(period.asfreq("D", how="end") if isinstance(period, pd.Period) else period)


def run_of(periods: pd.Index, start: int, stop: int) -> pd.Index:
    """The periods at positions `start` to `stop - 1`, which may lie before or after `periods`."""
    if isinstance(periods, pd.PeriodIndex):
        ordinals = periods.asi8[0] + np.arange(start, stop)
        return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals, periods.dtype), name="period")
    first = periods[0] + start
    return pd.RangeIndex(first, first + stop - start, name="period")


def labels(periods: pd.Index) -> list[str]:
    """Write 2024, 2024Q1 or 2024-02; the date of a day, or of a week's first; or a number."""
    if frequency_of(periods) == "week":
        periods = periods.asfreq("D", how="start")
    return [str(period) for period in periods]


def span_words(periods: pd.Index) -> str:
    """Write the first and last of `periods`, as "2024-01 to 2024-06" or "periods 1 to 6"."""
    span = " to ".join(dict.fromkeys(labels(periods[[0, -1]])))
    if isinstance(periods, pd.PeriodIndex):
        return span
    return f"periods {span}" if len(periods) > 1 else f"period {span}"


def position_of(text_or_date: object, periods: pd.Index) -> int:
    """How many periods after `periods[0]` a label or date falls; negative if before.

    A label that is longer than one period, such as "2023" among months, stands for its start.
    """
    text = str(text_or_date).strip()
    dated = isinstance(periods, pd.PeriodIndex)
    if (
        isinstance(text_or_date, pd.Period)
        and frequency_of(pd.PeriodIndex([text_or_date])) == "week"
    ):
        text = str(text_or_date.asfreq("D", how="start"))
    style = column_style([text], "") if dated else Style(numbers="counts")
    if style.numbers != "counts" and not read_period(text, style).kind:
        style = style._replace(part="F")
    day_first, month_first = (read_period(text, style._replace(order=o)) for o in ("dmy", "mdy"))
    stamps = {stamp for stamp in (day_first, month_first) if stamp.kind}
    if not stamps or any(s.kind not in ((DAYS, MONTHS) if dated else (NUMBERS,)) for s in stamps):
        raise BassfitError(
            f"{quoted(text)} is not a period of these sales. "
            f"Write it like {labels(periods[:1])[0]}."
        )
    if not dated:
        return stamps.pop().start - int(periods[0])
    places = {
        (
            pd.Period(ordinal=s.start, freq="D" if s.kind == DAYS else "M").asfreq(
                periods.freq, "start"
            )
            - periods[0]
        ).n
        for s in stamps
    }
    if len(places) > 1:
        raise BassfitError(
            f"{quoted(text)} can be read with the day or the month first. Write it like 2024-02-01."
        )
    return places.pop()
