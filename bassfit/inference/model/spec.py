"""The one description of a model, built the same way from keywords, flags or a TOML file."""

import difflib
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import tomli_w

from bassfit.errors import BassfitError, unreadable
from bassfit.files import PathLike, as_path, write_files
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.priors.belief import Belief, belief_from
from bassfit.inference.model.priors.defaults import LIKES
from bassfit.inference.model.priors.learnt import checked_prior
from bassfit.periods.holidays import checked_country
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.periods.years import checked_month
from bassfit.sales.options import checked_where
from bassfit.tables.typed_numbers import typed_number

FORMAT = 2
TIMED = ("p", "q", "r", "influence", "repeats")
ABOUT_READING = ("where", "count", "against")
SAMPLERS = ("importance", "nuts")
TARGETS = {"p": (1, 0, 0), "q": (0, 1, 0), "both": (1, 1, 0), "sales": (0, 0, 1)}

_IN_WORDS = {"prior": "learnt from past launches", "default_priors": "from the model"}
_SWITCHES = (
    "recovery",
    "seasons",
    "heavy_tails",
    "counts",
    "track_record",
    "false_start",
    "saturation",
    "count",
)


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
        heavy_tails: whether a period may be a spike, a sudden shift, a gap or a stop.
        counts: whether the sales are counts. By default, small whole numbers are.
        market_size: a number or a range, which no forecast will exceed.
        launch: when sales began, if that was before the first period.
        sold_before: what sold before the first period.
        frequency: how long a period is, where the periods are plain numbers.
        drivers: columns that move "p", "q", "both" or "sales", by name; a list of names moves both.
            One on "sales" lifts them in its own period only.
        plan: what `Fit.what_if` compares with the baseline, unless it is given another.
        network: "ring", "lattice-2d", "lattice-3d", "scale-free", or any network that
            `simulate` takes. By default everyone hears from everyone.
        prior: a prior learnt from past launches, as `learn_prior` writes it.
        sampler: "nuts" or "importance". By default importance sampling, and others if that fails.
        like: what is being launched: "product", "title", "app", "technology" or "rollout"; or,
            more finely, "cars", "films" or "groceries". By default the sales weigh the kinds.
        track_record: whether the future follows the law that past launches teach. False gives the
            plain curve. By default it does, unless the drift is off.
        supply_limited: periods, or ranges such as "2025-11..2025-12", in which stock ran short.
            Their sales count in totals, but say nothing of demand.
        false_start: whether to look for pre-orders, or a trial sale, before the launch.
        default_priors: a prior for each frequency, in place of those that ship.
        successor: when the next product came out, or will. From then on this one loses its buyers.
        saturation: whether a driver that is an amount, such as a budget, may have diminishing
            returns. False makes every driver's log effect a straight line.
        holidays: a country's code, such as "DE", or a region's, such as "DE-BY". Its holidays, and
            Easter, the lunar new year, Ramadan and Black Friday, may each move the sales.
        where: as for `read_sales`, whose own keyword overrides it.
        count: the same.
        against: the same.
        ignore: periods, or ranges of them, to leave out of the fit. They still count in totals.
        year_starts: the month in which years and quarters begin, for all totals.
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
    like: str | None = None
    track_record: bool | None = None
    supply_limited: Any = None
    false_start: bool = True
    default_priors: Any = None
    successor: Any = None
    saturation: bool = True
    holidays: str | None = None
    where: Any = None
    count: bool | None = None
    against: str | int | None = None
    ignore: Any = None
    year_starts: str | int | None = None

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
        shown = {key: _IN_WORDS.get(key, value) for key, value in self.to_dict().items()}
        return f"ModelSpec({', '.join(f'{key}={value!r}' for key, value in shown.items())})"

    @classmethod
    def read(cls, path: PathLike) -> "ModelSpec":
        """Read a TOML model file.

        Args:
            path: the file.

        Returns:
            Its spec.
        """
        return spec_in_file(path, file_settings(path))

    def save(self, path: PathLike) -> None:
        """Write a TOML model file.

        Args:
            path: the file.
        """
        settings = {"format": FORMAT, **self.to_dict()}
        if not isinstance(settings.get("network", ""), str):
            raise BassfitError(
                "a model file cannot hold a graph. Give network as an edge-list file."
            )
        write_files({as_path(path): tomli_w.dumps(settings)})

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data.

        Returns:
            The settings that differ from the defaults.
        """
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
        content = as_path(path).read_bytes()
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
        settings = tomllib.loads("\n".join(text.replace("\xa0", " ").splitlines()))
    except OSError as error:
        raise unreadable(path, error) from error
    except tomllib.TOMLDecodeError as error:
        raise BassfitError(
            f"{path}: not valid TOML: {error}. A line should read like: recovery = false"
        ) from error
    if (version := settings.pop("format", FORMAT)) not in (1, "1", FORMAT, str(FORMAT)):
        raise BassfitError(
            f"{path}: it has format {version!r}, and this bassfit reads up to format {FORMAT}. "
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


def has_track_record(spec: ModelSpec) -> bool:
    """Whether the future follows what past launches teach, and not the plain curve."""
    return spec.drift is not False if spec.track_record is None else spec.track_record


def reading_for(spec: ModelSpec, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords for `read_sales`: those that the spec needs, and then the `given`."""
    own = {"drivers": list(spec.drivers or ())} | {x: getattr(spec, x) for x in ABOUT_READING}
    stated = {name: value for name, value in given.items() if value is not None}
    return {name: value for name, value in own.items() if value} | stated


def _checked(name: str, value: Any) -> Any:
    if name in (*_SWITCHES, "drift", "repeats") and isinstance(value, bool | np.bool_):
        return bool(value)
    if name in _SWITCHES:
        raise BassfitError(f"{name} is {value!r}, but must be true or false, without quotes.")
    if name == "frequency":
        if not isinstance(value, str) or value not in PERIODS_PER_YEAR:
            raise BassfitError(f"frequency is {value!r}. Use {', '.join(PERIODS_PER_YEAR)}.")
        return value
    if name == "default_priors":
        if not isinstance(value, Mapping) or not all(
            isinstance(x, Mapping) for x in value.values()
        ):
            raise BassfitError(
                "default_priors must hold a table for each frequency, such as month."
            )
        return {key: checked_prior({**table, "frequency": key}) for key, table in value.items()}
    if name == "like":
        return _checked_like(value)
    if name in ("supply_limited", "ignore"):
        marks = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        parts = [part.strip() for mark in marks for part in str(mark).split(",")]
        return list(filter(None, parts)) or None
    if name == "sampler":
        if value not in ("auto", *SAMPLERS):
            raise BassfitError(f"sampler is {value!r}. Use auto, {' or '.join(SAMPLERS)}.")
        return None if value == "auto" else value
    if name in ("launch", "successor"):
        return str(value)
    if name == "drivers":
        return _checked_drivers(value)
    if name == "year_starts":
        return checked_month(value)
    if name == "against":
        return value if isinstance(value, int) else str(value)
    if name == "holidays":
        return checked_country(value)
    if name == "where":
        return {str(column): list(own) for column, own in checked_where(value).items()} or None
    if name == "plan":
        return checked_plan(value) or None
    if name == "network":
        return os.fspath(value) if isinstance(value, os.PathLike) else value
    if name == "prior":
        return checked_prior(value)
    if name == "sold_before" and isinstance(value, str):  # never a range, so 19,99 is one number
        value = typed_number(value) or value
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
            raise BassfitError(f"the driver {column!r} moves {target!r}. Use p, q, both or sales.")
    return {str(column): target for column, target in drivers.items()} or None


def _checked_like(value: Any) -> str:
    word = str(value).strip().lower()
    for name in LIKES:
        if word.removesuffix("s") == name.removesuffix("s"):
            return name
    raise BassfitError(f"like is {value!r}. Use {', '.join(LIKES[:-1])} or {LIKES[-1]}.")
