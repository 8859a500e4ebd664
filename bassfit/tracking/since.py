"""The sentences that open a report: what we said last time, what sold, and what has changed."""

import pandas as pd

from bassfit.results.interval import Interval
from bassfit.tracking.archive import BACKTEST
from bassfit.tracking.scores import tracked
from bassfit.wording import amount, counted, units


def since_sentences(last: pd.DataFrame, period_name: str) -> list[str]:
    """Set the `last` forecast beside what has sold since."""
    if (rows := tracked(last)).empty:
        return []
    said, sold, held = rows["sales_point"].sum(), rows["actual"].sum(), int(rows["held"].sum())
    who = "a backtest" if (rows["kind"] == BACKTEST).all() else "we"
    opening = f"Since last time: for {_span(last[last['actual'].notna()])}, {who} said"
    if len(rows) == 1:
        _, low, high = forecast = Interval(said, rows["sales_10"].item(), rows["sales_90"].item())
        where = "below" if sold < low else "above" if sold > high else "within"
        return [f"{opening} {forecast.words(3)}, and {units(sold)} sold: {where} the range."]
    count = rows["series"].nunique()
    noun = period_name if count == 1 else "figure"
    whole = f" for {count:,} series" if count > 1 else ""
    return [
        f"{opening} {amount(said)}{whole} in all, and {units(sold)} sold. The 80% range held for "
        f"{held:,} of the {counted(len(rows), noun)}."
    ]


def outlook_sentences(last: pd.DataFrame, today: pd.DataFrame) -> list[str]:
    """Say how far the forecast has moved, for the periods that both cover."""
    keys = ["series", "place"]
    before, now = (
        x[[*keys, "period", "lead", "sales_point"]].astype({"series": str}) for x in (last, today)
    )
    both = now.merge(before, on=keys, suffixes=("", "_before"))
    if both.empty:
        return []
    then, total = both["sales_point_before"].sum(), both["sales_point"].sum()
    opening = f"The outlook for {_span(both)}"
    if amount(then) == amount(total) or (then and abs(total / then - 1) < 0.005):
        return [f"{opening} stays at about {amount(total)}."]
    size = f" {abs(total / then - 1):,.0%}" if then else ""
    moved = "risen" if total > then else "fallen"
    return [f"{opening} has {moved}{size}, from {amount(then)} to {amount(total)}."]


def _span(rows: pd.DataFrame) -> str:
    ends = (rows["period"].iloc[pick] for pick in (rows["lead"].argmin(), rows["lead"].argmax()))
    span = " to ".join(dict.fromkeys(map(str, ends)))
    return f"period {span}" if len(span.split()[0]) < 4 else span
