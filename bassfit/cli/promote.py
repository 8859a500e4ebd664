"""`bassfit promote`, and its flags, which `bassfit forecast` takes too."""

import argparse
from typing import TYPE_CHECKING

from bassfit.cli.inputs import add_input, check_horizon, fit_from, is_saved_fit
from bassfit.cli.numbers import integer, number
from bassfit.cli.outputs import add_output, check_output, deliver, plan_warnings_withheld
from bassfit.errors import BassfitError
from bassfit.output_files import FILES

if TYPE_CHECKING:
    from bassfit.fitting.result import Fit
    from bassfit.fitting.spending.best_plan import BestPlan
_AMOUNTS = {
    "budget": "what may be spent in all, in the units of the driver's column",
    "margin": "the profit on one unit sold: aim at profit, and not at sales",
    "discount": "a rate per year for later sales and spending, such as 0.08",
    "least": "the least to spend on a driver in a period (default: the least so far)",
    "most": "the most to spend on a driver in a period (default: the most so far)",
}


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "promote",
        help="where to spend a budget, and what past promotions sold",
        description="Spread a budget over periods and drivers, for the most expected sales or "
        f"profit. Write {' and '.join(FILES['promote'])}.",
    )
    parser.add_argument(
        "--horizon", type=integer, default=12, metavar="N", help="periods to plan (default 12)"
    )
    add_flags(parser)
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("where to spend")
    for name, text in _AMOUNTS.items():
        flags.add_argument(f"--{name}", type=number, metavar="X", help=text)
    flags.add_argument(
        "--spend-on",
        action="append",
        metavar="COL",
        help="a driver to spend on; may be repeated (default: all that look like spending)",
    )


def is_asked_for(args: argparse.Namespace) -> bool:
    """Whether there is a budget. Impossible flags are refused, before any work."""
    given = [name for name in (*_AMOUNTS, "spend_on") if getattr(args, name, None) is not None]
    if not given:
        return False

    from bassfit.checks import checked_amount
    from bassfit.inference.decisions.aim import Aim

    if "budget" not in given:
        raise BassfitError(f"--{given[0].replace('_', '-')} is for a budget. Add --budget AMOUNT.")
    for name in _AMOUNTS:
        if name in given:
            checked_amount(f"--{name}", getattr(args, name))
    Aim(args.margin, args.discount or 0.0)
    return True


def best_plan(args: argparse.Namespace, fit: "Fit") -> "BestPlan":
    """Find the plan that the flags ask for."""
    amounts = {name: getattr(args, name) for name in _AMOUNTS if getattr(args, name) is not None}
    with plan_warnings_withheld():
        return fit.best_plan(args.spend_on, horizon=args.horizon, **amounts)


def run(args: argparse.Namespace) -> None:
    if not is_asked_for(args):
        raise BassfitError("there is no budget to spread. Give one, such as --budget 50000.")
    if is_saved_fit(args.file):  # it has its drivers, so --driver can only choose among them
        args.spend_on, args.driver = args.spend_on or args.driver, None
    elif not args.driver and not args.model:
        raise BassfitError(
            "there is no driver to spend on. Name the column of past spending: --driver ads:p."
        )
    check_output(args, "promote")
    fit = fit_from(args, lambda: check_horizon(args))

    from bassfit.briefings.decisions import promotion_briefing

    deliver(args, promotion_briefing(fit, best_plan(args, fit)))
