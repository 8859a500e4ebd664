"""What holds for each series: the settings for all, and over them its own row of the products."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.forecast import in_whole_units
from bassfit.inference.decisions.orders import Terms
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import position_of
from bassfit.periods.timescales import TIMESCALES
from bassfit.portfolio.products import MODEL_COLUMNS, ORDER_COLUMNS, read_products
from bassfit.portfolio.reading import Catalogue
from bassfit.portfolio.total.calendar import calendar_of
from bassfit.sales.layout.groups import NO_GROUP
from bassfit.sales.series import Sales
from bassfit.wording import quoted

_UNSOLD = ("every figure is zero", "there are no figures", "holds no figures")


class Stock(NamedTuple):
    """What is known of one product's stock and money.

    Attributes:
        terms: those of its order, if there are enough for one.
        on_hand: None if it was not given, which is not the same as none.
        price, cost: each stands in for the other where only one is given.
    """

    terms: Terms | None
    on_hand: float | None
    lead_time: int
    price: float | None
    cost: float | None


@dataclass(frozen=True)
class Assumptions:
    """Each series' own settings and stock, and for those still to come, their launch."""

    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    stocks: Mapping[str, Stock] = field(default_factory=dict)
    launches: Mapping[str, int] = field(default_factory=dict)  # periods to wait, after the last


def with_products(
    catalogue: Catalogue, products: Any, order: Mapping[str, Any], by: object = None
) -> tuple[Catalogue, Assumptions]:
    """Check what is assumed of each series, and add to the catalogue those still to come."""
    rows, places = ({}, {}) if products is None else read_products(products, catalogue.series, by)
    shared = {name: value for name, value in order.items() if value is not None}
    series, settings, stocks, launches = dict(catalogue.series), {}, {}, {}
    for name in {**series, **rows}:
        own = rows.get(name, {})
        try:
            if given := {key: own[key] for key in MODEL_COLUMNS if key in own}:
                settings[name] = ModelSpec(**given).to_dict()
            unit = {}
            if "launch" in own and _has_no_sales(series.get(name)):
                unclaimed = [other for other in catalogue.series if other not in rows]
                found = _before_launch(catalogue, name, own["launch"], unclaimed)
                series[name], launches[name] = found
                unit = {"pack": 1} if _are_whole(catalogue) else {}
            if given := shared | {key: own[key] for key in ORDER_COLUMNS if key in own}:
                stocks[name] = _stock(unit | given)
        except BassfitError as error:
            raise BassfitError(f"{places[name]}: {error}" if name in places else error) from error
    groups = {x: catalogue.groups.get(x, NO_GROUP) for x in series} if catalogue.groups else {}
    return Catalogue(catalogue.source, series, groups), Assumptions(settings, stocks, launches)


def _stock(given: Mapping[str, Any]) -> Stock:
    price, cost = given.get("price"), given.get("cost")
    is_priced = price is not None and cost is not None
    unpriced = {key: given[key] for key in given if key not in ("price", "cost", "salvage")}
    can_order = is_priced or "service_level" in given
    # Whatever is given is checked, even where it is too little for an order.
    Terms(price or 0, cost or 0, -1)
    checked = Terms(**(given if is_priced else {"service_level": 0.5} | unpriced))
    on_hand = checked.on_hand if "on_hand" in given else None
    return Stock(
        checked if can_order else None, on_hand, checked.lead_time, price or cost, cost or price
    )


def _are_whole(catalogue: Catalogue) -> bool:
    return all(in_whole_units(x) for x in catalogue.series.values() if isinstance(x, Sales))


def _has_no_sales(found: Sales | Exception | None) -> bool:
    return not isinstance(found, Sales) and (found is None or any(x in str(found) for x in _UNSOLD))


def _before_launch(
    catalogue: Catalogue, name: str, launch: str, unclaimed: list[str]
) -> tuple[Sales, int]:
    """Return the portfolio's last period, in which none sold, and the wait from the next."""
    others = [own for own in catalogue.series.values() if isinstance(own, Sales)]
    last = calendar_of(others, 1).periods - 1
    wait = position_of(launch, last) - 1
    sales = Sales(last, np.zeros(1), np.ones(1, int), name=name, source=catalogue.source)
    if name in catalogue.series and any(own.against is not None for own in others):
        sales = replace(sales, against=pd.Series(np.nan, last))  # its budget could not be read
    if wait < 0 and name not in catalogue.series:
        # A launch may slip a little. Otherwise the name is mistyped, or the product has ended.
        is_long_past = -wait > TIMESCALES[sales.frequency].soon
        if is_long_past or difflib.get_close_matches(name, unclaimed, 1, cutoff=0.7):
            close = difflib.get_close_matches(name, unclaimed or catalogue.series, 1, cutoff=0)
            raise BassfitError(
                f"no series has that name, though its launch has passed. Is it {quoted(close[0])}? "
                "If it is still to come, give it a later launch."
            )
    if wait < 0:
        late = f"It was to launch in {launch}, but has no sales, so it starts in the next period."
        return replace(sales, notes=(late,)), 0
    return sales, wait
