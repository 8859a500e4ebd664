"""A wide or long table as a family's members, checked to fit one calendar."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError, Refusal
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import labels, ordinal_of, position_of, run_of
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales, check_one_unit
from bassfit.tables.sources import source_name
from bassfit.wording import counted, listed, quoted

RELATIONS = ("generations", "rivals")
_MOST_MEMBERS = 8
_LONGEST_WAIT = 5000
_UNSOLD = "every figure is zero"
_SETTINGS = (
    "p", "q", "r", "influence", "noise", "drift", "repeats", "recovery", "seasons", "heavy_tails",
    "counts", "frequency", "prior", "like", "default_priors", "false_start", "holidays", "where",
    "count", "year_starts",
)  # fmt: skip
TOTAL = "total"


class Lineup(NamedTuple):
    """What was read. All the sales end in the same period."""

    relation: str
    sales: tuple[Sales, ...]  # in order of launch, each under its member's name
    upcoming: Mapping[str, int]  # in order too: periods between the history's end and each launch


def check_settings(spec: ModelSpec) -> None:
    for name, value in spec.to_dict().items():
        if name not in _SETTINGS and (name, value) != ("track_record", False):
            raise BassfitError(
                f"the setting {name.replace('_', ' ')} is for one product, and not for a family. "
                "Leave it out, or fit each product alone."
            )


def read_lineup(
    data: Any, by: str | int | None, relation: str, upcoming: Any, reading: dict[str, Any]
) -> Lineup:
    if relation not in RELATIONS:
        raise BassfitError(f'the relation is {relation!r}. Give "generations" or "rivals".')
    if not isinstance(upcoming := {} if upcoming is None else upcoming, Mapping):
        raise BassfitError(f'upcoming is {upcoming!r}. Give a table such as {{"Mk3": "2027-03"}}.')
    dates = {str(name): date for name, date in upcoming.items()}
    try:
        sold = _sold(data, by, reading, dates)
        _check_names([*(sales.name for sales in sold), *dates])
        members = _on_one_calendar(sold, reading.get("missing") == "zero")
        waits = {name: _wait(name, date, members[0]) for name, date in dates.items()}
        lineup = Lineup(relation, members, dict(sorted(waits.items(), key=lambda pair: pair[1])))
        if relation == "generations":
            _check_order(lineup)
    except Refusal as refusal:
        raise refusal.about(source_name(data)) from None
    return lineup


def place_of(names: list[str], name: str) -> int:
    if str(name) not in names:
        members = listed([quoted(own) for own in names], _MOST_MEMBERS)
        raise BassfitError(f"there is no member {quoted(name)}. The members are {members}.")
    return names.index(str(name))


def _sold(data: Any, by: str | int | None, reading: dict[str, Any], dates: Mapping) -> list[Sales]:
    if isinstance(data, Mapping) and by is None:
        return [replace(read_sales(own, **reading), name=str(key)) for key, own in data.items()]
    sold = []
    for name, found in read_many(data, by, **reading).items():
        if isinstance(found, Sales):
            sold.append(found)
        elif name not in dates:  # a member to come may have a column, with nothing in it
            remedy = " If a column names the products, give it with --by." if by is None else ""
            if _UNSOLD in str(found):
                remedy = " If it is still to come, give its launch with --upcoming NAME=DATE."
            raise BassfitError(f"{found}{remedy}")
    if not sold:
        raise Refusal("no product in it has sales. Check that --by names the column of products.")
    return sold


def _check_names(names: list[str]) -> None:
    if not 0 < len(names) <= _MOST_MEMBERS:
        raise Refusal(
            f"it has {counted(len(names), 'product')}, and a family takes 1 to {_MOST_MEMBERS}. "
            "Sum the small ones into one, or leave them out."
        )
    if TOTAL in names:
        raise Refusal(f'"{TOTAL}" is the name of the sum of all members. Rename that product.')
    for name in names:
        if names.count(name) > 1:
            raise Refusal(
                f"{quoted(name)} is there twice. A product that has sales cannot also be upcoming, "
                "and two products need two names."
            )


def _on_one_calendar(sold: list[Sales], absent_is_zero: bool) -> tuple[Sales, ...]:
    longest = max(sold, key=len)
    check_one_unit(sold)
    calendar, members = getattr(longest.periods, "freq", None), []
    for sales in sold:
        if calendar and len(sales) == 1 and sales.frequency == "day":  # a lone date has no spacing
            sales = replace(sales, periods=sales.periods.asfreq(calendar))
        if getattr(sales.periods, "freq", None) != calendar:
            raise Refusal(
                f"{quoted(longest.name)} is {_spacing(longest)}, but {quoted(sales.name)} is "
                f"{_spacing(sales)}. Members need the same periods: correct the dates, or sum "
                "them all into longer periods with --every."
            )
        if sales.opening_total:
            raise Refusal(
                f"the running total of {quoted(sales.name)} starts after its launch. A family "
                "needs each member's sales from its launch on."
            )
        members.append(sales)
    end = max(sales.periods[-1] for sales in members)
    members = [_until(sales, end, absent_is_zero) for sales in members]
    members.sort(key=len, reverse=True)
    if sum(np.count_nonzero(~np.isnan(sales.values)) for sales in members) < 3:
        raise Refusal("there are fewer than three figures in all. Add more periods.")
    return tuple(members)


def _spacing(sales: Sales) -> str:
    if not isinstance(sales.periods, pd.PeriodIndex):
        return "numbered, without dates"
    return f"by the {sales.frequency} from {sales.periods[0].start_time:%A %Y-%m-%d}"


def _until(sales: Sales, end: Any, absent_is_zero: bool) -> Sales:
    if not (extra := ordinal_of(end) - ordinal_of(sales.periods[-1])):
        return sales
    taken = "zero" if absent_is_zero else "unknown. If it sold nothing, give --missing zero"
    note = f"Its sales after {labels(sales.periods[-1:])[0]} are taken as {taken}."
    return replace(
        sales,
        periods=run_of(sales.periods, 0, len(sales) + extra),
        values=np.append(sales.values, np.full(extra, 0.0 if absent_is_zero else np.nan)),
        spans=np.append(sales.spans, np.ones(extra, int)),
        notes=(*(said for said in sales.notes if "history ends there" not in said), note),
    )


def _wait(name: str, date: Any, first: Sales) -> int:
    try:
        wait = position_of(date, first.periods) - len(first)
    except BassfitError as error:
        raise Refusal(f"the launch of {quoted(name)}: {error}") from None
    if not 0 <= wait <= _LONGEST_WAIT:
        soonest = labels(run_of(first.periods, len(first), len(first) + 1))[0]
        raise Refusal(
            f"{quoted(name)} is to launch in {date}, but the periods to come start in {soonest}. "
            f"Give a date within {counted(_LONGEST_WAIT, first.frequency)} from then, or add its "
            "sales to the file."
        )
    return wait


def _check_order(lineup: Lineup) -> None:
    launches = {sales.name: -len(sales) for sales in lineup.sales} | dict(lineup.upcoming)
    for launch in launches.values():
        if len(tied := [quoted(name) for name in launches if launches[name] == launch]) > 1:
            raise Refusal(
                f"{listed(tied)} start in the same period, so neither succeeds the other. Give "
                "each generation's sales from its own launch, sum them, or fit them as rivals."
            )
