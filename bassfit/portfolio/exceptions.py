"""What to do about each product: its order, and whether it needs attention."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import Forecast, future_of, history_of
from bassfit.fitting.surprise import Surprise
from bassfit.inference.decisions.orders import demand_of
from bassfit.portfolio.assumptions import Stock
from bassfit.results.report import Medium, Section, Tile
from bassfit.results.table import AMOUNT, CHANCE, UNITS, Column, Table
from bassfit.wording import amount, counted, percent, printable, units

SURPRISED, RUNS_OUT, OVERSTOCKED = "surprised", "will run out", "overstocked"

_LIKELY, _VERY_LIKELY = 0.5, 0.8
_OPENING, _OPEN_ROWS = 5, 250


class Alert(NamedTuple):
    """One reason to look at a product, with the `units` at stake and their worth in `money`."""

    kind: str
    text: str
    units: float
    money: float | None


def reach_for(stock: Stock | None, horizon: int) -> int:
    """Return how many periods a product's order and alerts look ahead."""
    if stock is None:
        return horizon
    periods = stock.terms.periods if stock.terms else None
    return max(horizon, stock.lead_time + (periods or 1))


def order_of(forecast: Forecast, stock: Stock | None) -> dict[str, Any] | None:
    """Return the order as plain data, if its terms are known."""
    if stock is None or stock.terms is None:
        return None
    found = forecast.order(**asdict(stock.terms)).to_dict()
    return {key: found.pop(key) for key in ("quantity", "first", "last")} | found


def alerts_of(forecast: Forecast, stock: Stock | None, surprise: Surprise | None) -> list[Alert]:
    """Find whether a product surprised, will run out within its lead time, or is overstocked."""
    price, cost = (stock.price, stock.cost) if stock else (None, None)
    found, name = [], history_of(forecast).period_name

    def add(kind: str, text: str, count: float, worth: float | None) -> None:
        found.append(Alert(kind, text, float(count), worth and float(count * worth)))

    if surprise:
        expected = surprise.expected.median
        when = " and ".join(surprise.periods)
        text = f"sold {units(surprise.sold)} in {when}, not about {amount(expected)}"
        add(SURPRISED, text, abs(surprise.sold - expected), price)
    if stock is None or stock.on_hand is None:
        return found
    horizon, have = len(forecast.periods), units(stock.on_hand)
    needed = demand_of(forecast.draws, stock.on_hand, stock.lead_time, 0).before_arrival
    if (chance := np.mean(needed > stock.on_hand)) >= _LIKELY:
        wait, sells = counted(stock.lead_time, name), np.median(needed)
        text = f"has {have}, but sells about {amount(sells)} in the {wait} that an order takes"
        add(RUNS_OUT, f"{text} (chance {percent(chance)})", sells - stock.on_hand, price)
    left = stock.on_hand - future_of(forecast).totals
    if np.mean(left > 0) >= _VERY_LIKELY:
        span, spare = counted(horizon, name), np.median(left)
        add(
            OVERSTOCKED,
            f"has {have}, and about {amount(spare)} will be left in {span}",
            spare,
            cost,
        )
    return found


def ranked_alerts(alerts: Mapping[str, list[Alert]]) -> list[tuple[str, Alert]]:
    """Sort all alerts, the largest in money first, and then those without prices by their units."""
    pairs = [(name, alert) for name, own in alerts.items() for alert in own]
    return sorted(pairs, key=lambda pair: (-(pair[1].money or -1), -pair[1].units, pair[0]))


def exception_sections(alerts: Mapping[str, list[Alert]]) -> tuple[list[Section], list[Section]]:
    """Return the largest exceptions, to open a report with; and if there are more, all of them."""
    if not (ranked := ranked_alerts(alerts)):
        return [], []
    names, own = zip(*ranked, strict=True)
    is_priced = any(alert.money for alert in own)
    columns = [
        Column("series", list(map(printable, names))),
        Column("exception", [alert.kind for alert in own]),
        Column("money at stake", [alert.money for alert in own], AMOUNT)
        if is_priced
        else Column("units at stake", [alert.units for alert in own], AMOUNT),
        Column("why", [alert.text for alert in own], is_detail=True),
    ]
    caption = f"{counted(len(own), 'exception')}, the largest first"
    table = Table(columns, caption, _OPEN_ROWS)
    if len(own) <= _OPENING:
        return [Section("Exceptions", tables=[table])], []
    opening = Section(
        "Exceptions",
        tables=[table.rows(slice(_OPENING))],
        notes=[f"And {len(own) - _OPENING:,} more."],
    )
    return [opening], [Section("Exceptions", tables=[table], media=Medium.DOCUMENTS)]


def order_tiles(orders: pd.DataFrame | None) -> list[Tile]:
    """Count the products to order. Their quantities are of different things, and have no sum."""
    if orders is None:
        return []
    return [
        Tile(
            "To order",
            f"{(orders['quantity'] > 0).sum():,} of {len(orders):,}",
            ["products, each on its own terms"],
        )
    ]


def order_section(orders: pd.DataFrame, with_plan: bool) -> Section:
    """List each series' order. `orders` is `Portfolio.orders`."""
    placed = orders.dropna(subset="quantity").sort_values(
        "quantity", ascending=False, kind="stable"
    )
    columns = [
        Column("series", list(map(printable, placed["series"]))),
        Column("order", placed["quantity"].tolist(), UNITS),
        Column("from", placed["first"].tolist()),
        Column("to", placed["last"].tolist()),
        Column("runs out", placed["chance_of_running_out"].tolist(), CHANCE),
    ]
    if "expected_profit" in placed:
        columns.append(Column("expected profit", placed["expected_profit"].tolist(), AMOUNT))
    notes = ["Each is one order with no second chance, on top of that product's stock on hand."]
    if with_plan:
        notes.append("The orders are without the plan.")
    if lacking := len(orders) - len(placed):
        notes.append(
            f"{lacking:,} series have no order: each needs a forecast, and a price and a cost or "
            "else a service level."
        )
    table = Table(columns, open_rows=_OPEN_ROWS)
    return Section("What to order of each", tables=[table], notes=notes, sheet_name="Orders")
