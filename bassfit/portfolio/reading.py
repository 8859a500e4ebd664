"""A portfolio's series, read without loading JAX, so that a bad file is refused at once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bassfit.errors import BassfitError
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales
from bassfit.tables.sources import source_name
from bassfit.wording import counted, quoted


class Catalogue(NamedTuple):
    source: str
    series: dict[str, Sales | Exception]  # in the order of the data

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
        others = f", nor could {counted(len(causes) - 1, 'other')}" * (len(causes) > 1)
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


def read_catalogue(data: Any, by: str | int | None, reading: dict[str, Any]) -> Catalogue:
    found: dict[str, Sales | Exception] = {}
    if not isinstance(data, Mapping) or by is not None:
        found |= read_many(data, by, **reading)
    else:
        for key, own in data.items():
            if (name := str(key)) in found:
                raise BassfitError(f"two series are called {quoted(name)}. Rename one.")
            try:
                found[name] = replace(read_sales(own, **reading), name=name)
            except BassfitError as error:
                found[name] = error
    catalogue = Catalogue(source_name(data), found)
    catalogue.failures({})
    return catalogue
