"""The keywords of `fit` and its kin, as editors and type checkers see them.

`ModelSpec` and `read_sales` say what each one means.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

type Belief = float | str | Sequence[float] | Mapping[str, Any] | None


class ReadingSettings(TypedDict, total=False):
    """How to read the sales."""

    date: str | int | None
    sales: str | int | None
    sheet: str | int | None
    cumulative: bool | None
    dayfirst: bool | None
    every: str | None
    decimal: str | None
    missing: str | None
    until: Any
    where: Mapping[Any, Any] | None
    count: bool | None
    against: str | int | None


class UnsizedSettings(TypedDict, total=False):
    """The model, but for the market size."""

    p: Belief
    q: Belief
    r: Belief
    influence: Belief
    noise: Belief
    drift: bool | Belief
    repeats: bool | Belief
    recovery: bool
    seasons: bool
    heavy_tails: bool
    counts: bool | None
    launch: Any
    sold_before: float | str | None
    frequency: str | None
    drivers: str | Sequence[str] | Mapping[str, str] | None
    plan: Any
    network: Any
    prior: Mapping[str, Any] | None
    sampler: str | None
    like: str | None
    track_record: bool | None
    supply_limited: str | Iterable[Any] | None
    false_start: bool
    default_priors: Mapping[str, Any] | None
    successor: Any
    saturation: bool
    holidays: str | None
    ignore: str | Iterable[Any] | None
    year_starts: str | int | None


class ModelSettings(UnsizedSettings, total=False):
    """The model."""

    market_size: Belief


class Settings(ReadingSettings, ModelSettings, total=False):
    """How to read the sales, and the model."""


class PortfolioSettings(Settings, total=False):
    """Those, and the terms of each series' order, as `Forecast.order` takes them."""

    price: float | None
    cost: float | None
    salvage: float | None
    periods: int | None
    service_level: float | None
    on_hand: float | None
    lead_time: int | None
    pack: float | None
