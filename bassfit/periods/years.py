"""Totals by month, quarter and year, where the user's year may start in any month."""

import pandas as pd

from bassfit.errors import BassfitError
from bassfit.periods.calendar import frequency_of, labels
from bassfit.periods.timescales import TIMESCALES

MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip


def checked_month(given: object) -> str:
    """Accept a month's English name, its first letters or its number, and return the name."""
    text = str(given).strip().lower()
    for number, name in enumerate(MONTHS, start=1):
        if text.lstrip("0") == str(number) or (len(text) >= 3 and name.startswith(text)):
            return name
    raise BassfitError(f"year_starts is {given!r}. Give a month, such as april.")


def within(periods: pd.Index, longer: str, year_starts: str | None = None) -> pd.Index:
    """Name the `longer` period, such as "year", that holds most of each of `periods`.

    A year that starts in April 2025 is "2025/26", and its first quarter "2025/26 Q1".
    """
    frequency, shift = frequency_of(periods), MONTHS.index(year_starts or "january")
    if longer == frequency:
        return pd.Index(labels(periods))
    middles = periods.asfreq("D", how="start") + (3 if frequency == "week" else 0)
    if not shift or longer not in ("quarter", "year"):
        return pd.Index(labels(middles.asfreq(TIMESCALES[longer].code)))
    shifted = middles.asfreq("M") - shift
    years = [f"{year}/{(year + 1) % 100:02}" for year in shifted.year]
    if longer == "year":
        return pd.Index(years)
    return pd.Index([f"{year} Q{part}" for year, part in zip(years, shifted.quarter, strict=True)])
