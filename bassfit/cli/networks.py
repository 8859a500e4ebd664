"""`bassfit networks`."""

import argparse

from bassfit.cli.inputs import add_input, check_horizon, fit_from
from bassfit.cli.outputs import add_output, check_output, csv_text, deliver_check

_FILES = ("networks.csv", "networks.html", "averaged_forecast.csv")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "networks",
        help="measure what local word of mouth would change",
        description="Find whether the forecast, the peak and a plan's gain would change if people "
        f"heard only from their neighbours, and write {', '.join(_FILES)}.",
    )
    parser.add_argument(
        "--compare",
        action="append",
        metavar="NETWORK",
        help="ring (two neighbours each), lattice-2d (four), lattice-3d (six), scale-free (a few "
        "have very many), or an edge-list file; may be repeated (default: the first four)",
    )
    parser.add_argument(
        "--horizon", type=int, default=12, metavar="N", help="periods ahead (default 12)"
    )
    parser.add_argument(
        "--what-if",
        "--plan",
        action="append",
        metavar="PLAN",
        help="the plan to judge, as for forecast (default: the model's, or p=2,periods=3)",
    )
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, _FILES)
    fit = fit_from(args, lambda: _check(args))

    from bassfit.validation.networks.run import network_corrections

    result = network_corrections(fit, args.compare, horizon=args.horizon, plan=args.what_if)
    averaged = result.forecast().to_frame()
    facts = {
        "sentence": result.sentence,
        "estimates": result.to_frame().to_dict("records"),
        "weights": result.weights.to_dict(),
        "averaged_forecast": averaged.to_dict("records"),
    }
    more = {_FILES[2]: csv_text(averaged)}
    deliver_check(args, _FILES[:2], "Networks and", fit.sales, result, facts, more)


def _check(args: argparse.Namespace) -> None:
    from bassfit.inference.model.plan import checked_plan

    check_horizon(args)
    checked_plan(args.what_if)
