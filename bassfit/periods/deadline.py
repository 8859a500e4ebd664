"""The period in which a deadline falls."""

import pandas as pd

from bassfit.matching import plain
from bassfit.periods.calendar import frequency_of, position_of
from bassfit.periods.label import MONTHS, Style, read_period
from bassfit.periods.time_words import MONTH_NUMBERS


def deadline_position(deadline: object, periods: pd.Index) -> int:
    """Find a deadline among the periods.

    As `position_of`, but a month, quarter or year means its end, and "June" the next one.
    """
    if not isinstance(periods, pd.PeriodIndex):
        return position_of(deadline, periods)
    text = str(deadline).strip()
    if month := MONTH_NUMBERS.get(plain(text)):
        first = periods[0].asfreq("M", how="start")
        last = first + (month - first.month) % 12
    else:
        position, stamp = position_of(deadline, periods), read_period(text, Style())
        if stamp.kind != MONTHS:
            return position
        last = pd.Period(ordinal=stamp.start + stamp.length - 1, freq="M")
    # A week belongs where most of its days fall.
    return position_of(last.asfreq("D", how="end") - 3 * (frequency_of(periods) == "week"), periods)
