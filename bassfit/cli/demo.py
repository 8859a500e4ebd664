"""`bassfit demo`."""

import argparse
from importlib.resources import as_file, files

from bassfit.cli.forecast import add_forecast_flags, deliver_forecast
from bassfit.cli.outputs import check_output

_SOURCE = (
    "iPods sold in each quarter from 2001 to 2006, from Apple's published results as compiled by "
    "barefigur.es."
)


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "demo", help="forecast the iPod from its first five years", description=_SOURCE
    )
    add_forecast_flags(parser)
    parser.set_defaults(run=run, file="")


def run(args: argparse.Namespace) -> None:
    check_output(args, "forecast")

    from dataclasses import replace

    import bassfit

    with as_file(files("bassfit.cli") / "demo_ipod.csv") as path:
        sales = replace(bassfit.read_sales(path), notes=(_SOURCE,))
    deliver_forecast(args, bassfit.fit(sales))
