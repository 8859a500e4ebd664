"""`bassfit order`, and its flags, which `bassfit forecast` takes too."""

import argparse
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from bassfit.cli.inputs import add_input, fit_from
from bassfit.cli.numbers import integer, number
from bassfit.cli.outputs import add_output, check_output, deliver
from bassfit.errors import BassfitError

if TYPE_CHECKING:
    from bassfit.fitting.forecast import FutureSales
    from bassfit.fitting.orders.order import Order
    from bassfit.fitting.orders.target import Target

_TERMS = (
    ("--price", number, "X", "what one unit sells for"),
    ("--cost", number, "X", "what one unit costs"),
    ("--salvage", number, "X", "what a unit fetches if it is left over (default 0)"),
    ("--periods", integer, "N", "how many periods the order must last, from its arrival"),
    ("--service-level", number, "X", "aim at this chance of meeting all demand, such as 0.95"),
    ("--on-hand", number, "X", "the stock now"),
    ("--lead-time", integer, "N", "periods until the order arrives"),
    ("--pack", number, "X", "order in multiples of this"),
)


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "order",
        help="how many to order, and the chance of meeting a target",
        description="Find the order with the highest expected profit, or the chance of a sales "
        "target. Write order.html, and order.csv or target.csv.",
    )
    parser.add_argument(
        "--horizon",
        type=integer,
        metavar="N",
        help="periods ahead (default: as many as needed)",
    )
    add_flags(parser)
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("an order, or a target")
    for flag, kind, metavar, text in _TERMS:
        flags.add_argument(flag, type=kind, metavar=metavar, help=text)
    flags.add_argument("--target", type=number, metavar="X", help="the chance of selling X in all")
    flags.add_argument("--deadline", metavar="DATE", help="for the target, such as 2027-06")
    flags.add_argument(
        "--from-now", action="store_true", help="count only further sales toward the target"
    )


def is_asked_for(args: argparse.Namespace) -> bool:
    """Whether any of the flags is given. Impossible ones are refused, before any work."""
    from bassfit.inference.decisions.orders import Terms, checked_target

    if getattr(args, "target", None) is not None:
        checked_target(args.target)
    elif getattr(args, "deadline", None) or getattr(args, "from_now", False):
        raise BassfitError("--deadline and --from-now are for a target. Add --target AMOUNT.")
    if terms := terms_of(args):
        checked = Terms(**terms)
        if args.horizon:
            checked.periods_within(args.horizon)
    return bool(terms) or getattr(args, "target", None) is not None


def answers(args: argparse.Namespace, forecast: "FutureSales") -> "list[Order | Target]":
    """Find the order and the target, as far as the flags ask for them."""
    found: list[Order | Target] = []
    if (terms := terms_of(args)) and not getattr(args, "products", None):
        found.append(forecast.order(**terms))
    if getattr(args, "target", None) is not None:
        found.append(forecast.target(args.target, args.deadline, from_now=args.from_now))
    return found


def run(args: argparse.Namespace) -> None:
    if not is_asked_for(args):
        raise BassfitError(
            "there is nothing to answer. Give --price and --cost, --service-level, or --target."
        )
    check_output(args, "order")

    fit = fit_from(args)

    from bassfit.briefings.decisions import order_briefing
    from bassfit.fitting.orders.horizon import USUAL_HORIZON, horizon_for

    if (horizon := args.horizon) is None:
        if terms_of(args):
            args.periods = args.periods or USUAL_HORIZON
        ends = (args.lead_time or 0) + (args.periods or 0)
        horizon = horizon_for(fit.sales, ends, args.target is not None, args.deadline)
    forecast = fit.forecast(horizon)
    deliver(args, order_briefing(fit, forecast, answers(args, forecast)))


def terms_of(args: argparse.Namespace) -> dict[str, Any]:
    """Return the terms of an order that the flags give."""
    from bassfit.inference.decisions.orders import Terms

    given = {field.name: getattr(args, field.name, None) for field in fields(Terms)}
    return {name: value for name, value in given.items() if value is not None}
