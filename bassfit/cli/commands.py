"""The subcommands, and the choice of one."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack

from bassfit import __version__
from bassfit.cli import (
    adoptions,
    backtest,
    demo,
    forecast,
    learn,
    networks,
    order,
    prelaunch,
    read,
    simulate,
    validate,
)

COMMANDS = (
    forecast,
    order,
    read,
    backtest,
    validate,
    networks,
    learn,
    prelaunch,
    simulate,
    adoptions,
    demo,
)


def run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="bassfit", description="Forecast a new product's sales with the Bass-SIR model."
    )
    parser.add_argument("--version", action="version", version=f"bassfit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    args = parser.parse_args(argv)
    with ExitStack() as args.until_done:  # holds the command's claim on its output
        return args.run(args) or 0
