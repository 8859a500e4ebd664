"""A portfolio's series, read without loading JAX, so that a bad file is refused at once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from bassfit.errors import BassfitError
from bassfit.sales.layout.groups import NO_GROUP
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales
from bassfit.tables.sources import source_name
from bassfit.wording import counted, quoted


class Catalogue(NamedTuple):
    source: str
    series: dict[str, Sales | Exception]  # in the order of the data
    groups: Mapping[str, str] = {}  # of each series, if they are grouped

    def failures(self, faults: Mapping[str, Exception]) -> dict[str, str]:
        """Why each series that was not read, or is among `faults`, has no forecast.

        If that is all of them, it is an error.
        """
        found = {name: faults.get(name, sales) for name, sales in self.series.items()}
        causes = {
            name: self._cause(x, name) for name, x in found.items() if not isinstance(x, Sales)
        }
        if len(causes) < len(found):
            return causes
        if not causes:
            raise BassfitError(
                f"{self.source}: there are no series in it. Check that --by names them."
            )
        name, cause = next(iter(causes.items()))
        others = f", nor could {counted(len(causes) - 1, 'other')}" if len(causes) > 1 else ""
        raise BassfitError(
            f"{self.source}: the series {quoted(name)} could not be forecast{others}: {cause}"
        )

    def _cause(self, error: Exception, name: str) -> str:
        if isinstance(error, MemoryError):
            return "memory ran out. Run again, with fewer --workers or a shorter --horizon."
        if not isinstance(error, BassfitError):
            return f"a fault in bassfit ({type(error).__name__}: {error}). Please report it."
        said = str(error).removeprefix(f"{self.source}, series {quoted(name)}: ")
        return said.removeprefix(f"{self.source}: ")


def read_catalogue(
    data: Any, by: str | int | None, reading: dict[str, Any], group: Any = None
) -> Catalogue:
    found: dict[str, Sales | Exception] = {}
    groups: dict[str, str] = {}
    in_a_column = group is not None and not isinstance(group, Mapping | pd.Series)
    if in_a_column and (isinstance(data, Mapping) or type(group) not in (str, int)):
        raise BassfitError(
            f"group is {group!r}, but must name a column of one table, or be a dict from each "
            "series' name to its group."
        )
    if in_a_column:
        from bassfit.sales.reader import read_grouped

        series, groups = read_grouped(data, by, group, **reading)
        found |= series
    elif not isinstance(data, Mapping) or by is not None:
        found |= read_many(data, by, **reading)
    else:
        for key, own in data.items():
            if (name := str(key)) in found:
                raise BassfitError(f"two series are called {quoted(name)}. Rename one.")
            try:
                found[name] = replace(read_sales(own, **reading), name=name)
            except BassfitError as error:
                found[name] = error
    if group is not None and not in_a_column:
        groups = _given_groups(group, found)
    catalogue = Catalogue(source_name(data), found, groups)
    catalogue.failures({})
    return catalogue


def _given_groups(given: Any, series: Mapping[str, Any]) -> dict[str, str]:
    groups = {str(name): str(group) for name, group in given.items() if not pd.isna(group)}
    if not groups.keys() & series.keys():
        raise BassfitError(
            "group names none of the series. Give a dict from each series' name to its group."
        )
    return {name: groups.get(name) or NO_GROUP for name in series}
