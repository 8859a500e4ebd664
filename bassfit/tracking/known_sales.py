"""The sales as an archive last saw them, which tell its own product and any revised figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.periods.calendar import labels
from bassfit.sales.series import Sales
from bassfit.tracking.archive import FORMAT, ONLY
from bassfit.tracking.places import figures_at, own_figures, places_of
from bassfit.wording import listed, quoted, units

_SAME = 0.03  # the usual gap between two figures of one product, as a share of the larger
_NAMED = 5


def beside_today(known: pd.DataFrame, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Add to `series`, `period` and `sales` the figure `now`, and the `place` of its period."""
    places = places_of(known, "period", series)
    return known.assign(now=figures_at(known, places, series), place=places)


def are_the_same(compared: pd.DataFrame) -> bool:
    """Whether most series that both have agree in most of the periods that both have."""
    both = compared[(compared["sales"] + compared["now"]) > 0]
    gaps = (both["sales"] - both["now"]).abs() / np.maximum(both["sales"], both["now"])
    agreeing = (gaps < _SAME).groupby(both["series"], observed=True).mean()
    return bool((agreeing >= 0.5).mean() >= 0.5)


def revision_sentences(compared: pd.DataFrame) -> list[str]:
    """Name the figures that have changed, the largest change first."""
    both = compared.dropna(subset=["sales", "now"])
    changed = both[~np.isclose(both["sales"], both["now"], rtol=1e-9, atol=0)]
    if changed.empty:
        return []
    largest = changed.loc[(changed["now"] - changed["sales"]).abs().nlargest(_NAMED).index]
    named = [
        f"{'' if row.series == ONLY else f'{quoted(row.series)} in '}{row.period} from "
        f"{units(row.sales)} to {units(row.now)}"
        for row in largest.itertuples()
    ]
    return [
        f"Revised since the last run: {listed(named + [''] * (len(changed) - len(named)), _NAMED)}."
    ]


def known_after(compared: pd.DataFrame | None, series: Mapping[str, Sales]) -> pd.DataFrame:
    """Return today's figures, and those known earlier for which today's file has none."""
    calendars: dict[tuple, list[str]] = {}  # labels are slow to make, and most series share them
    names, periods = list[str](), list[str]()
    for name, sales in series.items():
        if (key := (sales.periods.dtype, sales.periods[0], len(sales))) not in calendars:
            calendars[key] = labels(sales.periods)
        names += [name] * len(sales)
        periods += calendars[key]
    values = np.concatenate([own_figures(sales) for sales in series.values()])
    table = pd.DataFrame({"series": names, "period": periods, "sales": values}).dropna()
    if compared is not None:
        table = pd.concat([table, compared.loc[compared["now"].isna(), list(table)]])
    table = table.assign(format=FORMAT)
    return table.drop(columns="series") if ONLY in series else table
