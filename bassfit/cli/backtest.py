"""`bassfit backtest`."""

import argparse

from bassfit.cli.inputs import add_input, sales_and_spec_from
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import add_output, check_output, deliver
from bassfit.cli.portfolio import add_scheduler
from bassfit.output_files import FILES
from bassfit.wording import listed


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "backtest",
        help="score past forecasts against what followed",
        description=f"Refit at successive cuts, score each, and write {listed(FILES['backtest'])}.",
    )
    parser.add_argument("--horizon", type=integer, metavar="N", help="periods ahead to score")
    parser.add_argument("--cuts", type=integer, default=6, metavar="N", help="how many (default 6)")
    add_scheduler(parser)
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, "backtest")
    sales, spec = sales_and_spec_from(args)

    from bassfit.results.briefing import Briefing
    from bassfit.validation.backtest.run import backtest

    result = backtest(
        sales,
        args.seed or 0,
        horizon=args.horizon,
        cuts=args.cuts,
        client=args.scheduler,
        model=spec,
    )
    deliver(args, Briefing.of("backtest", result))
