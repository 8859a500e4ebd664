"""Past forecasts beside what sold, and their scores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.periods.calendar import last_day_of
from bassfit.sales.series import Sales
from bassfit.tracking.archive import ESTIMATES, FORECAST
from bassfit.tracking.places import NOWHERE, figures_at, places_of


def placed(forecasts: pd.DataFrame, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Add each row's `place` in its series, its `lead` and its `actual`."""
    places, origins = (places_of(forecasts, name, series) for name in ("period", "origin"))
    lacking = {"kind": FORECAST, "sales_point": forecasts["sales_50"]}
    return forecasts.assign(
        **{name: value for name, value in lacking.items() if name not in forecasts},
        place=np.where(origins == NOWHERE, NOWHERE, places),
        lead=places - origins,
        actual=figures_at(forecasts, places, series),
    )


def tracked(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the `placed` forecasts that have an actual, and add `error` and `held`."""
    estimates = [name for name in ESTIMATES if name in table]
    rows = table.loc[
        table["actual"].notna(),
        ["origin", "series", "period", "lead", "actual", *estimates, "kind"],
    ]
    rows.insert(len(rows.columns) - 1, "error", rows["sales_point"] - rows["actual"])
    rows.insert(
        len(rows.columns) - 1, "held", rows["actual"].between(rows["sales_10"], rows["sales_90"])
    )
    return rows.reset_index(drop=True)


def scores_by_lead(rows: pd.DataFrame) -> pd.DataFrame:
    """Score `tracked` rows. Errors are shares of all that sold, so that a zero can be scored."""
    groups = (
        rows[["lead", "actual", "error", "held"]].assign(miss=rows["error"].abs()).groupby("lead")
    )
    sums = groups.sum()
    sold = sums["actual"].replace(0, np.nan)
    scores = {"error": sums["miss"] / sold, "bias": sums["error"] / sold}
    return pd.DataFrame(
        {"forecasts": groups.size(), **scores, "held": sums["held"] / groups.size()}
    )


def last_before_today(table: pd.DataFrame, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Keep each series' latest forecast of those that were made before its last period.

    A series whose figures stop short of the others' has no news, and is left out.
    """
    newest = max(last_day_of(own.periods[-1]) for own in series.values())
    series = {name: x for name, x in series.items() if last_day_of(x.periods[-1] + 1) > newest}
    names = table["series"].astype("category").cat
    ends = np.array([len(series[x]) - 1 if x in series else NOWHERE for x in names.categories], int)
    origins = (table["place"] - table["lead"]).where(lambda x: x < ends[names.codes.to_numpy()])
    return table[origins == origins.groupby(table["series"], observed=True).transform("max")]
