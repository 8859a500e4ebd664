"""The flags that build a model spec, shared by every command that fits."""

import argparse
from typing import Any

_BELIEFS = {
    "p": "the rate of adopting on one's own: 0.01 fixes it, 0.002..0.05 is a 90%% range",
    "q": "the rate of adopting through adopters, such as '0.4 (0.2..0.8) per year'",
    "r": "the rate at which adopters stop influencing others",
    "influence": "how long an adopter stays influential, such as '3..12 months'",
    "market_size": "a number, or a range such as 4000..6000, that sales will never pass",
}
_SWITCHES = {
    "recovery": "plain Bass: adopters influence others for ever",
    "drift": "hold the market's level constant, as in the paper",
    "repeats": "every sale is a first purchase",
    "seasons": "do not look for seasons",
    "heavy_tails": "allow no spikes or sudden shifts",
    "false_start": "take the first sale as the launch, however tiny",
    "saturation": "allow a driver no diminishing returns",
    "counts": "do not treat small whole numbers as counts",
}
_FACTS = (
    "launch",
    "sold_before",
    "frequency",
    "network",
    "sampler",
    "like",
    "successor",
    "supply_limited",
    "track_record",
    "holidays",
    "ignore",
    "year_starts",
)


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, metavar="N", help="for the random draws (default 0)")
    flags = parser.add_argument_group("the model (flags override the model file)")
    flags.add_argument("--model", metavar="FILE.toml", help="a model file")
    add_like(flags)
    for name, text in _BELIEFS.items():
        flags.add_argument(_flag(name), metavar="X", help=text)
    flags.add_argument(
        "--launch", metavar="DATE", help="when sales began, if not when the file does"
    )
    flags.add_argument(
        "--successor", metavar="DATE", help="when the next product came out, or will"
    )
    flags.add_argument(
        "--holidays", metavar="COUNTRY", help="let this country's holidays move sales, such as DE"
    )
    flags.add_argument("--sold-before", metavar="X", help="what sold before the file begins")
    flags.add_argument(
        "--frequency",
        choices=("day", "week", "month", "quarter", "year"),
        help="how long a period is, where the file only numbers them",
    )
    flags.add_argument(
        "--driver",
        action="append",
        metavar="COL[:p|:q|:sales]",
        help="a column, such as a price, that moves p, q or both, or lifts sales in its own period "
        "only; may be repeated",
    )
    flags.add_argument(
        "--network", metavar="NAME", help="ring, lattice-2d, lattice-3d, scale-free or an edge list"
    )
    flags.add_argument(
        "--supply-limited",
        action="append",
        metavar="PERIODS",
        help="when stock ran short, such as 2025-11 or 2025-11..2026-01; may be repeated",
    )
    flags.add_argument(
        "--ignore",
        action="append",
        metavar="PERIODS",
        help="leave these out of the fit, such as 2025-06 or 2025-06..2025-08; may be repeated",
    )
    flags.add_argument(
        "--year-starts", metavar="MONTH", help="the first month of the year in all totals"
    )
    flags.add_argument(
        "--track-record",
        action=argparse.BooleanOptionalAction,
        help="let the future follow what past launches teach (default: unless the drift is off)",
    )
    flags.add_argument(
        "--sampler",
        choices=("auto", "importance", "nuts"),
        help="default: importance sampling, and slower routes if that fails its checks",
    )
    for name, text in _SWITCHES.items():
        flags.add_argument(
            _flag(f"no_{name}"), dest=name, action="store_const", const=False, help=text
        )


def add_like(flags: argparse._ActionsContainer) -> None:
    flags.add_argument(
        "--like",
        metavar="KIND",
        help="what is being launched: product, title, app, technology or rollout; or cars, films "
        "or groceries",
    )


def model_options(args: argparse.Namespace) -> dict[str, Any]:
    """The model flags that were given, without the seed, as keywords for `fit`."""
    names = ("model", *_BELIEFS, *_FACTS, *_SWITCHES)
    options = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    if args.driver:
        options["drivers"] = dict(map(_driver, args.driver))
    return options


def _driver(text: str) -> tuple[str, str]:
    column, _, target = text.rpartition(":")
    return (column, target) if column and target in ("p", "q", "both", "sales") else (text, "both")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
