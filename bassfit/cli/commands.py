"""The subcommands, and the choice of one."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from bassfit import __version__
from bassfit.cli import (
    adoptions,
    app,
    backtest,
    demo,
    forecast,
    learn,
    networks,
    order,
    prelaunch,
    promote,
    read,
    seeds,
    simulate,
    validate,
)
from bassfit.output_files import PROJECT

_START = """\
Forecast a new product's sales from the spreadsheet that you have.

Most people need these three:
  bassfit app                                      explore a file in your browser
  bassfit forecast sales.xlsx                      write a report and a workbook
  bassfit order sales.xlsx --price 20 --cost 12    find how many to order

No file at hand? Run `bassfit demo`."""

COMMANDS = (
    app,
    forecast,
    order,
    promote,
    read,
    backtest,
    validate,
    networks,
    learn,
    prelaunch,
    simulate,
    adoptions,
    seeds,
    demo,
)


def new_parser() -> argparse.ArgumentParser:
    """Build the parser of every command."""
    parser = argparse.ArgumentParser(
        prog="bassfit",
        description=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="`bassfit COMMAND --help` lists a command's flags.",
    )
    parser.add_argument("--version", action="version", version=f"bassfit {__version__}")
    commands = parser.add_subparsers(title="all commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def run(argv: Sequence[str] | None) -> int:
    parser = new_parser()
    args = parser.parse_args(argv)
    if args.run is forecast.run and Path(args.file, PROJECT).is_file():
        from bassfit.app.projects import arguments_in

        given = list(sys.argv[1:] if argv is None else argv)[1:]
        given.remove(args.file)
        args = parser.parse_args(["forecast", *arguments_in(Path(args.file)), *given])
    with ExitStack() as args.until_done:  # holds the command's claim on its output
        return args.run(args) or 0
