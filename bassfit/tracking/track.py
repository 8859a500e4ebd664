"""`track`: earlier forecasts and the sales since, in; their scores out."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import as_path
from bassfit.fitting.result import Fit
from bassfit.fitting.settings import ReadingSettings
from bassfit.output_files import ARCHIVE
from bassfit.periods.calendar import labels, run_of
from bassfit.results.result import Result
from bassfit.sales.reader import read_many, read_sales
from bassfit.sales.series import Sales
from bassfit.tracking.archive import BACKTEST, FORECAST, ONLY, read_table
from bassfit.tracking.places import NOWHERE, places_of
from bassfit.tracking.result import Tracking
from bassfit.tracking.scores import placed
from bassfit.validation.backtest.result import MODEL, Backtest

_NEEDED = ("period", "sales_10", "sales_50", "sales_90")


def track(
    forecasts: Any, data: Any, by: str | int | None = None, **reading: Unpack[ReadingSettings]
) -> Tracking:
    """Score earlier forecasts against what has sold since.

    Args:
        forecasts: an `archive.csv` or its folder; a `Forecast`, a `Portfolio` or a `Backtest`; a
            table like theirs; or a list of any of these.
        data: the sales, as `fit` takes them, or a `Fit`. For many series, as
            `forecast_portfolio` takes them.
        by: the column that names each row's series.
        reading: any keyword of `read_sales`.

    Returns:
        Each forecast beside its actual, and the scores by lead time.

    Example:
        >>> import bassfit
        >>> earlier = bassfit.fit([30, 50, 90]).forecast(3)
        >>> bassfit.track(earlier, [30, 50, 90, 160]).to_frame()["actual"].tolist()
        [160.0]
    """
    each = forecasts.values() if isinstance(forecasts, Mapping) else forecasts
    is_one = isinstance(each, str | os.PathLike | pd.DataFrame) or not isinstance(each, Iterable)
    tables = [_table_of(one) for one in ([each] if is_one else each)]
    if not tables:
        raise BassfitError("there are no forecasts to track. Give at least one.")
    series = _series_in(data, by, dict(reading), any((x["series"] != ONLY).any() for x in tables))
    table = pd.concat([_with_origins(own, series) for own in tables], ignore_index=True)
    found = placed(table.drop_duplicates(["origin", "series", "period"], keep="last"), series)
    if (found := found[found["place"] != NOWHERE]).empty:
        raise BassfitError(
            "none of the forecasts is of these sales: their series or their kind of period "
            "differ. Check the file, and for many series give by=."
        )
    return Tracking(found, series)


def _table_of(given: Any) -> pd.DataFrame:
    if isinstance(given, str | os.PathLike):
        path = as_path(given)
        return read_table(path / ARCHIVE if path.is_dir() else path, _NEEDED)
    if isinstance(given, Backtest):
        rows = given.to_frame().loc[lambda frame: frame["method"] == MODEL]
        given = rows.rename(columns={"cut": "origin"}).assign(kind=BACKTEST)
    elif isinstance(given, Result) and hasattr(given, "to_frame"):
        given = given.to_frame()
    if not isinstance(given, pd.DataFrame) or not set(_NEEDED) <= set(given):
        raise BassfitError(
            f"a {type(given).__name__} is no forecast. Give what `forecast` returned, its table, "
            "or the path of an archive."
        )
    lacking = {"series": ONLY, "kind": FORECAST, "sales_point": given["sales_50"]}
    table = given.assign(**{name: value for name, value in lacking.items() if name not in given})
    return table.astype({name: str for name in ("origin", "series", "period") if name in table})


def _series_in(data: Any, by: Any, reading: dict[str, Any], is_many: bool) -> dict[str, Sales]:
    if not is_many:
        return {ONLY: read_sales(data.sales if isinstance(data, Fit) else data, **reading)}
    if isinstance(data, Mapping):
        return {str(name): read_sales(own, **reading) for name, own in data.items()}
    found = read_many(data, by, **reading)
    if not (series := {name: own for name, own in found.items() if isinstance(own, Sales)}):
        raise next(own for own in found.values() if isinstance(own, BassfitError))
    return series


def _with_origins(table: pd.DataFrame, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Take one forecast's origin as the period before its first."""
    if "origin" in table:
        return table
    places = pd.Series(places_of(table, "period", series), table.index)
    origins = {
        name: labels(run_of(series[name].periods, first - 1, first))[0]
        for name, first in places.groupby(table["series"], observed=True).min().items()
        if first != NOWHERE
    }
    return table.assign(origin=[origins.get(name, "") for name in table["series"]])
