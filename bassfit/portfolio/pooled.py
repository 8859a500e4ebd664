"""What pooling changed: the series that were fitted both with the others and alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.portfolio.outlook import Outlook
from bassfit.results.report import Section
from bassfit.results.table import AMOUNT, Column, IntervalColumn, Table
from bassfit.wording import printable

_SHOWN = 10
_NOTICEABLE = 1.1


def pooling_section(outlooks: Mapping[str, Outlook], ahead: str) -> Section | None:
    """Compare the two fits of those series that have both. `ahead` is the horizon in words."""
    both = {name: own.figures for name, own in outlooks.items() if "alone_total_50" in own.figures}
    if not both:
        return None
    table = pd.DataFrame.from_dict(both, "index").sort_index()
    floor = 1e-6 * table["sold"]  # so that a forecast of none has a ratio
    pooled, alone = (
        np.log(table[[f"{name}_{level}" for level in (10, 50, 90)]].add(floor, axis=0).to_numpy())
        for name in ("total", "alone_total")
    )
    moves = pooled[:, 1] - alone[:, 1]
    up, down = (int(np.sum(sign * moves > np.log(_NOTICEABLE))) for sign in (1, -1))
    narrower = int(np.sum(np.ptp(pooled, axis=1) < np.ptp(alone, axis=1)))
    who = f"{len(table):,} of the" if len(table) < len(outlooks) else "The"
    sentence = (
        f"{who} series were also fitted alone. Pooling raised the forecast of {up:,} by more than "
        f"a tenth, lowered that of {down:,} as much, and left {len(table) - up - down:,} much the "
        f"same. The range, as a ratio of its ends, narrowed for {narrower:,}."
    )

    moved = [outlooks[x] for x in table.index[np.argsort(-abs(moves), kind="stable")[:_SHOWN]]]
    rows = [(outlook, prefix) for outlook in moved for prefix in ("alone_", "")]
    totals, peaks = (
        [outlook.interval(prefix + name) for outlook, prefix in rows]
        for name in ("total", "peak_period")
    )
    columns = [
        Column("series", [printable(own.sales.name) if prefix else "" for own, prefix in rows]),
        Column("fitted", ["alone" if prefix else "pooled" for _, prefix in rows]),
        IntervalColumn(ahead, totals, AMOUNT),
        IntervalColumn("peak", peaks),
    ]
    notes = ["Each cell is a median and its 80% range."]
    if len(table) > _SHOWN:
        notes.append(f"These are the {_SHOWN} that moved most. The series' table has the others.")
    return Section("What pooling changed", [sentence], tables=[Table(columns)], notes=notes)
