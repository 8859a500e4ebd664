"""What pooling changed: the series that were fitted both with the others and alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bassfit.portfolio.outlook import Outlook
from bassfit.section import Section
from bassfit.wording import amount, quoted

_SHOWN = 10
_NOTICEABLE = 1.1


def pooling_section(outlooks: Mapping[str, Outlook], ahead: str) -> Section | None:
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

    def ranged(row: pd.Series, name: str) -> str:
        low, median, high = (row[f"{name}_{level}"] for level in (10, 50, 90))
        if isinstance(median, str):
            return median if low == high else f"{median} ({low} to {high})"
        return f"{amount(median)} ({amount(low, 2)} to {amount(high, 2)})"

    rows = [
        {
            "series": quoted(name)[1:-1] * (how == "alone"),
            "fitted": how,
            f"{ahead} (80% range)": ranged(row, f"{prefix}total"),
            "peak (80% range)": ranged(row, f"{prefix}peak_period"),
        }
        for name, row in table.iloc[np.argsort(-abs(moves), kind="stable")[:_SHOWN]].iterrows()
        for how, prefix in (("alone", "alone_"), ("pooled", ""))
    ]
    rest = f"These are the {_SHOWN} that moved most. The series' table has the others."
    return Section(
        "What pooling changed",
        [sentence],
        tables=[pd.DataFrame(rows)],
        notes=[rest] * (len(table) > _SHOWN),
    )
