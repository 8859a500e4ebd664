"""`bassfit networks`."""

import argparse

from bassfit.cli.inputs import add_input, check_horizon, fit_from
from bassfit.cli.outputs import add_output, check_output, deliver_check

_FILES = ("networks.csv", "networks.html")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "networks",
        help="measure what local word of mouth would change",
        description=f"Compare a fit across networks, and write {' and '.join(_FILES)}.",
    )
    parser.add_argument(
        "--compare",
        action="append",
        metavar="NETWORK",
        help="ring, lattice-2d, lattice-3d, scale-free (by default all four), or an edge-list "
        "file; may be repeated",
    )
    parser.add_argument(
        "--horizon", type=int, default=12, metavar="N", help="periods ahead (default 12)"
    )
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, _FILES)
    fit = fit_from(args, lambda: check_horizon(args))

    from bassfit.validation.networks.run import network_corrections

    result = network_corrections(fit, args.compare, horizon=args.horizon)
    facts = {"estimates": result.to_frame().to_dict("records")}
    deliver_check(args, _FILES, "Networks and", fit.sales, result, facts)
