"""The regular run of periods that sales sit on: its frequency, labels and continuation."""

from typing import Literal

import pandas as pd

type Frequency = Literal["day", "week", "month", "quarter", "year", "period"]

PERIODS_PER_YEAR = {"day": 365.25, "week": 365.25 / 7, "month": 12.0, "quarter": 4.0, "year": 1.0}

_BY_CODE: dict[str, Frequency] = {
    "D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year",
}  # fmt: skip


def frequency_of(periods: pd.Index) -> Frequency:
    """The length of one period; "period" where the periods are plain numbers."""
    return _BY_CODE[periods.freqstr[0]] if isinstance(periods, pd.PeriodIndex) else "period"


def run_of(periods: pd.Index, start: int, stop: int) -> pd.Index:
    """The periods at positions `start` to `stop - 1`, which may lie before or after `periods`."""
    first = periods[0] + start
    if isinstance(periods, pd.PeriodIndex):
        return pd.period_range(first, periods=stop - start, name="period")
    return pd.RangeIndex(first, first + stop - start, name="period")


def labels(periods: pd.Index) -> list[str]:
    """2024, 2024Q1 or 2024-02; the ISO date of a day, or of a week's first day; or a number."""
    if frequency_of(periods) == "week":
        periods = periods.asfreq("D", how="start")
    return [str(period) for period in periods]


def position_of(text_or_date: object, periods: pd.Index) -> int:
    """How many periods after `periods[0]` a label or date falls; negative if before.

    A label that is longer than one period, such as "2023" among months, stands for its start.
    """
    text = str(text_or_date).strip()
    if not isinstance(periods, pd.PeriodIndex):
        return int(text) - int(periods[0])
    return (pd.Period(text).asfreq(periods.freq, how="start") - periods[0]).n
