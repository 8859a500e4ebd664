"""`bassfit validate`."""

import argparse

from bassfit.cli.inputs import add_input, fit_from
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import add_output, check_output, deliver
from bassfit.output_files import FILES
from bassfit.wording import listed


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "validate",
        help="find what this much data can recover, on simulated consumers",
        description=f"Check a fit on simulated consumers, and write {listed(FILES['validate'])}.",
    )
    parser.add_argument(
        "--refits",
        type=integer,
        metavar="N",
        help="simulated histories to fit (default 40, or fewer for a long history)",
    )
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, "validate")
    fit = fit_from(args, lambda: _check_refits(args))

    from bassfit.results.briefing import Briefing
    from bassfit.validation.recovery.run import validate

    deliver(args, Briefing.of("validate", validate(fit, refits=args.refits)))


def _check_refits(args: argparse.Namespace) -> None:
    from bassfit.validation.recovery.run import checked_refits

    checked_refits(args.refits)
