"""The one description of a model, built the same way from keywords, flags or a TOML file."""

import difflib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from bassfit.errors import BassfitError, unreadable
from bassfit.files import PathLike, write_files
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.priors.belief import Belief, belief_from
from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.periods.calendar import PERIODS_PER_YEAR

FORMAT = 1
TIMED = ("p", "q", "r", "influence", "repeats")
SAMPLERS = ("importance", "nuts")
TARGETS = {"p": (1, 0, 0), "q": (0, 1, 0), "both": (1, 1, 0)}

_SWITCHES = ("recovery", "seasons", "heavy_tails", "counts")


@dataclass(frozen=True, repr=False)
class ModelSpec:
    """What the user knows and wants. Anything left out is learnt from the sales.

    A *belief* is a number, which fixes the quantity; a pair, which is its 90% range; or a table
    such as `{"median": 0.3, "range": [0.1, 0.6], "per": "year"}`. Without a time unit it is per
    period of the data.

    Attributes:
        p: a belief about the rate at which people adopt on their own.
        q: a belief about the rate at which they adopt through adopters.
        r: a belief about the rate at which adopters stop influencing others.
        influence: a belief about how long an adopter stays influential, in place of `r`.
        noise: a belief about the scatter of log sales in one period.
        drift: whether the market's level drifts, or a belief about how much in one period.
        repeats: whether adopters buy again, or a belief about the rate at which each does. By
            default they may, unless the drift is off or the market size is given.
        recovery: False gives the plain Bass model, r = 0.
        seasons: whether to look for seasons where the calendar has them.
        heavy_tails: whether a period may be a spike, or a sudden shift.
        counts: whether the sales are counts. By default, small whole numbers are.
        market_size: a number or a range, which no forecast will exceed.
        launch: when sales began, if that was before the first period.
        sold_before: what sold before the first period.
        frequency: how long a period is, where the periods are plain numbers.
        drivers: columns that move "p", "q" or "both", by name; a list of names moves both.
        plan: what `Fit.what_if` compares with the baseline, unless it is given another.
        network: "ring", "lattice-2d", "lattice-3d", "scale-free", or any network that
            `simulate` takes. By default everyone hears from everyone.
        prior: a prior learnt from past launches, as `learn_prior` writes it.
        sampler: "nuts" or "importance". By default importance sampling, and NUTS if that fails.
    """

    p: Any = None
    q: Any = None
    r: Any = None
    influence: Any = None
    noise: Any = None
    drift: Any = True
    repeats: Any = None
    recovery: bool = True
    seasons: bool = True
    heavy_tails: bool = True
    counts: bool | None = None
    market_size: Any = None
    launch: Any = None
    sold_before: Any = None
    frequency: str | None = None
    drivers: Any = None
    plan: Any = None
    network: Any = None
    prior: Any = None
    sampler: str | None = None

    def __post_init__(self) -> None:
        for name, value in self._given().items():
            object.__setattr__(self, name, _checked(name, value))
        ways = [name for name in ("r", "influence") if getattr(self, name)]
        ways += [] if self.recovery else ["recovery = false"]
        if len(ways) > 1:
            raise BassfitError(f"{ways[0]} and {ways[1]} both set r. Keep one of them.")
        if self.market_size and self.repeats:
            raise BassfitError(
                "market_size limits all sales, so there can be no repeats. Keep one of them."
            )

    def __repr__(self) -> str:
        shown = {**self.to_dict(), **({"prior": "learnt from past launches"} if self.prior else {})}
        return f"ModelSpec({', '.join(f'{key}={value!r}' for key, value in shown.items())})"

    @classmethod
    def read(cls, path: PathLike) -> "ModelSpec":
        """The spec in a TOML model file."""
        return spec_in_file(path, file_settings(path))

    def save(self, path: PathLike) -> None:
        """Write a TOML model file."""
        settings = {"format": FORMAT, **self.to_dict()}
        if not isinstance(settings.get("network", ""), str):
            raise BassfitError(
                "a model file cannot hold a graph. Give network as an edge-list file."
            )
        write_files({Path(path): tomli_w.dumps(settings)})

    def to_dict(self) -> dict[str, Any]:
        """The settings that differ from the defaults, as plain data."""
        return {
            name: value.to_dict() if isinstance(value, Belief) else value
            for name, value in self._given().items()
        }

    def _given(self) -> dict[str, Any]:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value is not field.default}


def file_settings(path: PathLike) -> dict[str, Any]:
    """What a model file says, without its format version."""
    try:
        content = Path(path).read_bytes()
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
        settings = tomllib.loads("\n".join(text.replace("\xa0", " ").splitlines()))
    except OSError as error:
        raise unreadable(path, error) from error
    except tomllib.TOMLDecodeError as error:
        raise BassfitError(
            f"{path}: not valid TOML: {error}. A line should read like: recovery = false"
        ) from error
    if (version := settings.pop("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        raise BassfitError(
            f"{path}: it has format {version!r}, and this bassfit reads format {FORMAT}. "
            "Upgrade bassfit."
        )
    return settings


def spec_in_file(path: PathLike, settings: Mapping[str, Any]) -> ModelSpec:
    """The spec of a file's `settings`, with errors that name the file."""
    try:
        return spec_from(None, settings)
    except BassfitError as error:
        raise BassfitError(f"{path}: {error}") from error


def spec_from(model: "ModelSpec | PathLike | None", settings: Mapping[str, Any]) -> ModelSpec:
    """The spec or file `model`, with `settings` in place of what it says of the same things."""
    known = [field.name for field in fields(ModelSpec)]
    for name in settings:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            guess = f" Did you mean {close[0]!r}?" if close else ""
            raise BassfitError(f"unknown key {name!r}.{guess} The keys are {', '.join(known)}.")
    if model is not None and not isinstance(model, ModelSpec):
        model = ModelSpec.read(model)
    base = model.to_dict() if model else {}
    settings = {name: value for name, value in settings.items() if value is not None}
    if {"r", "influence"} & set(settings) or settings.get("recovery") is False:
        base = {key: base[key] for key in base if key not in ("r", "influence", "recovery")}
    return ModelSpec(**{**base, **settings})


def _checked(name: str, value: Any) -> Any:
    if name in (*_SWITCHES, "drift", "repeats") and isinstance(value, bool | np.bool_):
        return bool(value)
    if name in _SWITCHES:
        raise BassfitError(f"{name} is {value!r}, but must be true or false, without quotes.")
    if name == "frequency":
        if not isinstance(value, str) or value not in PERIODS_PER_YEAR:
            raise BassfitError(f"frequency is {value!r}. Use {', '.join(PERIODS_PER_YEAR)}.")
        return value
    if name == "sampler":
        if value not in ("auto", *SAMPLERS):
            raise BassfitError(f"sampler is {value!r}. Use auto, {' or '.join(SAMPLERS)}.")
        return None if value == "auto" else value
    if name == "launch":
        return str(value)
    if name == "drivers":
        return _checked_drivers(value)
    if name == "plan":
        return checked_plan(value) or None
    if name == "network":
        return os.fspath(value) if isinstance(value, os.PathLike) else value
    if name == "prior":
        return _checked_prior(value)
    belief = belief_from(name, value)
    if belief.per and name not in TIMED:
        raise BassfitError(f"{name} takes no time unit. Leave out {belief.per!r}.")
    if not belief.median and name in ("p", "influence", "noise", "market_size"):
        raise BassfitError(f"{name} is 0, but must be above zero.")
    if name == "sold_before":
        if belief.spread:
            raise BassfitError("sold_before is a range. Give one number.")
        return belief.median
    return belief


def _checked_drivers(value: Any) -> dict[str, str] | None:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, Mapping | list | tuple):
        raise BassfitError(f"drivers is {value!r}. Give a list of columns, such as ['price'].")
    drivers = names if isinstance(names, Mapping) else dict.fromkeys(map(str, names), "both")
    for column, target in drivers.items():
        if not isinstance(target, str) or target not in TARGETS:
            raise BassfitError(f"the driver {column!r} moves {target!r}. Use p, q or both.")
    return {str(column): target for column, target in drivers.items()} or None


def _checked_prior(value: Any) -> dict[str, Any]:
    keys = ("frequency", "weights", "centres", "scales")
    try:
        prior = Prior.from_dict(value)
        kinds, size = len(prior.weights), len(NAMES)
        whole = (
            set(value) == set(keys)
            and value["frequency"] in (*PERIODS_PER_YEAR, "period")
            and prior.weights.shape == (kinds,)
            and prior.centres.shape == (kinds, size)
            and prior.scales.shape == (kinds, size, size)
            and (prior.weights > 0).all()
            and np.isfinite(prior.density(prior.centres)).all()
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        whole = False
    if not whole:
        raise BassfitError(
            f"prior is not a learnt prior, which has the keys {', '.join(keys)}. Learn it again; "
            "or, for a belief about one rate, write a table such as [q] instead."
        )
    return {"frequency": value["frequency"], **{key: prior.to_dict()[key] for key in keys[1:]}}
