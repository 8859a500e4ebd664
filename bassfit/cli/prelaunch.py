"""`bassfit prelaunch`."""

import argparse

from bassfit.cli.forecast import add_forecast_flags, deliver_forecast
from bassfit.cli.model_flags import add_model_flags, model_options
from bassfit.cli.outputs import check_output


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "prelaunch",
        help="forecast before launch, from past launches or a market size",
        description="Forecast a product that has no sales yet. It needs a --model from "
        "`bassfit learn`, a --market-size, or both.",
    )
    add_forecast_flags(parser)
    add_model_flags(parser)
    parser.set_defaults(run=run, file="")


def run(args: argparse.Namespace) -> None:
    check_output(args, "forecast")

    from bassfit.past_launches.prelaunch import prelaunch

    deliver_forecast(args, prelaunch(seed=args.seed or 0, **model_options(args)))
