"""`bassfit backtest`."""

import argparse

from bassfit.cli.inputs import add_input, sales_and_spec_from
from bassfit.cli.outputs import add_output, check_output, deliver_check
from bassfit.cli.portfolio import add_scheduler

_FILES = ("backtest.csv", "backtest.html")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "backtest",
        help="score past forecasts against what followed",
        description=f"Refit at successive cuts, score each, and write {' and '.join(_FILES)}.",
    )
    parser.add_argument("--horizon", type=int, metavar="N", help="periods ahead to score")
    parser.add_argument("--cuts", type=int, default=6, metavar="N", help="how many (default 6)")
    add_scheduler(parser)
    add_output(parser)
    add_input(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, _FILES)
    sales, spec = sales_and_spec_from(args)

    from bassfit.validation.backtest.run import backtest

    result = backtest(
        sales,
        args.seed or 0,
        horizon=args.horizon,
        cuts=args.cuts,
        client=args.scheduler,
        model=spec,
    )
    facts = {"summary": result.summary().to_dict("records")}
    deliver_check(args, _FILES, "Backtest of", sales, result, facts)
