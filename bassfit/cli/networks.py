"""`bassfit networks`."""

import argparse

from bassfit.cli.inputs import add_input, check_horizon, fit_from
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import add_output, check_output, deliver, plan_warnings_withheld
from bassfit.output_files import FILES


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "networks",
        help="measure what local word of mouth would change",
        description="Find whether the forecast, the peak and a plan's gain would change if people "
        f"heard only from their neighbours, and write {', '.join(FILES['networks'])}.",
    )
    parser.add_argument(
        "--compare",
        action="append",
        metavar="NETWORK",
        help="ring (two neighbours each), lattice-2d (four), lattice-3d (six), scale-free (a few "
        "have very many), or an edge-list file; may be repeated (default: the first four)",
    )
    parser.add_argument(
        "--horizon", type=integer, default=12, metavar="N", help="periods ahead (default 12)"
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
    check_output(args, "networks")
    fit = fit_from(args, lambda: _check(args))

    from bassfit.results.briefing import Briefing
    from bassfit.validation.networks.run import network_corrections

    with plan_warnings_withheld():
        result = network_corrections(fit, args.compare, horizon=args.horizon, plan=args.what_if)
    deliver(args, Briefing.of("networks", result))


def _check(args: argparse.Namespace) -> None:
    from bassfit.inference.model.plan import checked_plan

    check_horizon(args)
    checked_plan(args.what_if)
