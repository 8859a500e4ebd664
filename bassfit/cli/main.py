"""The `bassfit` command: choose a subcommand, and turn bad input into a message."""

import argparse
import os
import sys
from collections.abc import Sequence

from bassfit import __version__
from bassfit.cli import (
    adoptions,
    backtest,
    demo,
    forecast,
    learn,
    networks,
    prelaunch,
    read,
    simulate,
    validate,
)
from bassfit.errors import BassfitError

COMMANDS = (
    forecast,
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


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="bassfit", description="Forecast a new product's sales with the Bass-SIR model."
    )
    parser.add_argument("--version", action="version", version=f"bassfit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    args = parser.parse_args(argv)
    try:
        status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except BassfitError as error:
        print(f"bassfit: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bassfit: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
