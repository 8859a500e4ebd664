"""`bassfit networks`."""

import argparse

from bassfit.cli.inputs import add_input, fit_from
from bassfit.cli.outputs import add_output, check_output, csv_text, deliver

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

    from bassfit.report.page import sections_html
    from bassfit.validation.networks import network_corrections

    fit = fit_from(args)
    result = network_corrections(fit, args.compare, horizon=args.horizon)
    read = " ".join((f"Read {fit.sales.describe()}.", *fit.sales.notes))
    page = sections_html(f"Networks and {fit.sales.name}", read, [result._section()])
    files = dict(zip(_FILES, (csv_text(result.to_frame()), page), strict=True))
    facts = {"estimates": result.to_frame().to_dict("records")}
    deliver(args, files, f"{read}\n\n{result!r}", facts)
