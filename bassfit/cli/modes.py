"""Whether `bassfit forecast` is about one series, many or a family, and each mode's flags."""

import argparse
from contextlib import suppress
from pathlib import Path

from bassfit.cli.inputs import HDF5
from bassfit.errors import BassfitError

ONE, MANY, FAMILY = "forecast", "portfolio", "family"  # also the kinds of their files

_ORDER_FLAGS = (
    "price",
    "cost",
    "salvage",
    "periods",
    "service_level",
    "on_hand",
    "lead_time",
    "pack",
)
# For flags that not every mode takes: the modes that do, and what to say in the others.
_RULES = (
    (("budget",), {ONE}, "--budget is for one series. Run `bassfit promote` on one."),
    (
        ("backtest", "validate", "networks"),
        {ONE},
        "--{name} is for one series. Leave it out, and run `bassfit {name}` on one.",
    ),
    (
        (*_ORDER_FLAGS, "target"),
        {ONE, MANY},
        "an order or a target is for one product. Run `bassfit order` on one.",
    ),
    (
        ("pool", "group", "products", "workers", "scheduler"),
        {MANY},
        "--{name} is for many series, each with a model of its own. Add --by COLUMN, without "
        "--generations or --rivals; or leave it out.",
    ),
    (
        ("against", "backfill"),
        {ONE, MANY},
        "--{name} is not for a family. Leave it out, or forecast each product alone.",
    ),
    (
        ("upcoming", "plan_for"),
        {FAMILY},
        "--{name} is for a family. Add --generations or --rivals.",
    ),
)


def mode_of(args: argparse.Namespace) -> str:
    """Find the mode, and refuse any flag that it does not take."""
    mode = FAMILY if args.relation or is_saved_family(args.file) else _one_or_many(args)
    for names, modes, refusal in _RULES:
        for name in names:
            if mode not in modes and all(getattr(args, name) is not x for x in (None, False)):
                raise BassfitError(refusal.format(name=name.replace("_", "-")))
    return mode


def is_saved_family(name: str) -> bool:
    """Tell by the file's bytes, which takes no import. A pipe, which reads only once, is none."""
    with suppress(OSError, ValueError):
        if Path(name).is_file():
            with Path(name).open("rb") as file:
                return file.read(len(HDF5)) == HDF5 and b"bassfit_family" in file.read()
    return False


def _one_or_many(args: argparse.Namespace) -> str:
    if args.by is not None:
        return MANY
    if not args.model:
        return ONE
    from bassfit.portfolio.model_file import portfolio_model

    asked = portfolio_model(args.model)
    if asked.by is None and (asked.pool or asked.group is not None):
        key = "pool" if asked.pool else "group"
        raise BassfitError(f'{args.model}: {key} needs many series. Add by = "COLUMN".')
    return ONE if asked.by is None else MANY
