"""The dates of holidays, as days since 1970."""

import datetime
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bassfit.errors import BassfitError

EASTER, BLACK_FRIDAY = "Easter", "Black Friday"
LUNAR_NEW_YEAR, EID = "the lunar new year", "the end of Ramadan"
MONTH_START, MONTH_END = "the start of the month", "the end of the month"

_BESIDE = 3  # days; a holiday this close to another is a part of it, as Good Friday is of Easter
_FEWEST_YEARS = 3  # a day off that comes less often is no yearly holiday
_ESTIMATED = re.compile(r" \(estimated\)")


class Holiday(NamedTuple):
    """A holiday over the years.

    Attributes:
        days: all that it covers.
        is_local: the chosen country keeps it.
        has_run_up: False where a neighbouring holiday has that already.
    """

    name: str
    days: np.ndarray
    is_local: bool = True
    has_run_up: bool = True

    @property
    def starts(self) -> np.ndarray:
        """The first day of each time that it comes."""
        return self.days[np.diff(self.days, prepend=self.days[0] - 2) > 1]


def checked_country(given: object) -> str | None:
    """Accept a code such as DE, deu or DE-BY."""
    if given is False:
        return None
    code = str(given).strip().upper().replace("_", "-")
    try:
        _listed(code, 2020, 2020)
    except NotImplementedError:
        raise BassfitError(
            f"holidays is {given!r}, for which there is no calendar. Give a country's code, such "
            "as DE, GB or US, or a region's, such as DE-BY."
        ) from None
    return code


@lru_cache(32)
def holidays_of(country: str, first_year: int, last_year: int) -> tuple[Holiday, ...]:
    """List the `moving_holidays`, and then the country's own."""
    own = [
        Holiday(name, days)
        for name, days in _listed(country, first_year, last_year).items()
        if len(days) >= _FEWEST_YEARS
    ]
    found = [
        moving._replace(is_local=moving.is_local or any(_is_beside(x, moving) for x in own))
        for moving in moving_holidays(first_year, last_year)
    ]
    for holiday in sorted(own, key=lambda x: x.name != "Christmas Day"):
        if not any(np.array_equal(holiday.days, other.days) for other in found):
            is_part = any(_is_beside(holiday, other) for other in found if other.has_run_up)
            found.append(holiday._replace(has_run_up=not is_part))
    return tuple(found)


@lru_cache(32)
def moving_holidays(first_year: int, last_year: int) -> tuple[Holiday, ...]:
    """List those that move sales in many countries, whether or not they are days off there."""

    def named(country: str, name: str) -> np.ndarray:
        listed = _listed(country, first_year, last_year)
        days = [own for key, own in listed.items() if name in key]
        return Holiday(name, days[0]).starts if days else np.zeros(0, int)

    found = (
        Holiday(EASTER, named("US", "Easter Sunday")),
        Holiday(BLACK_FRIDAY, named("US", "Thanksgiving") + 1),
        Holiday(LUNAR_NEW_YEAR, named("CN", "Spring Festival"), is_local=False),
        Holiday(EID, named("TR", "Eid al-Fitr"), is_local=False),
    )
    return tuple(holiday for holiday in found if len(holiday.days))


@lru_cache(32)
def month_turns(first_year: int, last_year: int) -> tuple[Holiday, ...]:
    """List each month's first day and its last, as if they were holidays."""
    months = np.arange(f"{first_year}-01", f"{last_year + 1}-01", dtype="M8[M]")
    firsts = months.astype("M8[D]").astype(int)
    return Holiday(MONTH_START, firsts), Holiday(MONTH_END, firsts - 1)


@lru_cache(64)
def _listed(code: str, first_year: int, last_year: int) -> dict[str, np.ndarray]:
    """Return the days of each of a country's holidays, by its English name."""
    from holidays import country_holidays  # a tenth of a second to import

    country, _, region = code.partition("-")
    if not re.fullmatch("[A-Z]{2,3}", country):
        raise NotImplementedError(code)
    kinds = country_holidays(country).supported_categories
    with warnings.catch_warnings(action="ignore"):  # about years that it has no dates for
        calendar = country_holidays(
            country,
            subdiv=region or None,
            years=range(first_year, last_year + 1),
            observed=False,
            language="en_US",
            categories=[kind for kind in ("public", "unofficial") if kind in kinds] or None,
        )
    days = defaultdict(list)
    for day in sorted(calendar):
        for name in calendar.get_list(day):
            days[_ESTIMATED.sub("", name)].append(day)
    return {name: _numbered(own) for name, own in days.items() if "substituted" not in name}


def _numbered(days: Iterable[datetime.date]) -> np.ndarray:
    return np.array(list(days), "M8[D]").astype(int)


def _is_beside(holiday: Holiday, other: Holiday) -> bool:
    apart = np.abs(holiday.starts[:, None] - other.starts).min(axis=1)
    return bool((apart <= _BESIDE).mean() > 0.9)
