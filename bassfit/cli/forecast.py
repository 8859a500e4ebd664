"""`bassfit forecast`."""

import argparse
import sys

from bassfit.cli import portfolio
from bassfit.cli.inputs import add_input, fit_from
from bassfit.cli.outputs import add_output, check_output, csv_text, deliver

_FILES = ("forecast.csv", "fit.nc", "report.html")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "forecast",
        help="fit a sales file and forecast it",
        description=f"Fit the Bass-SIR model to a sales file, and write {', '.join(_FILES)}.",
    )
    parser.add_argument(
        "--horizon", type=int, default=12, metavar="N", help="periods ahead (default 12)"
    )
    add_output(parser)
    parser.add_argument("--backtest", action="store_true", help="add a backtest to the report")
    add_input(parser)
    portfolio.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int | None:
    if portfolio.is_asked_for(args):
        return portfolio.run(args)
    check_output(args, _FILES)

    from bassfit.fitting.facts import facts_of
    from bassfit.fitting.forecast import checked_horizon
    from bassfit.fitting.storage import fit_bytes
    from bassfit.fitting.trust import trust_sentence
    from bassfit.report.page import report_html

    horizon = checked_horizon(args.horizon)
    fit = fit_from(args)
    forecast = fit.forecast(horizon)
    extras = []
    if args.backtest:
        from bassfit.validation.backtest import backtest

        extras.append(backtest(fit.sales, seed=fit.seed, model=fit.spec))

    contents = (csv_text(forecast.to_frame()), fit_bytes(fit), report_html(fit, forecast, extras))
    text = "\n\n".join(map(repr, (fit, forecast, *extras)))
    deliver(args, dict(zip(_FILES, contents, strict=True)), text, facts_of(fit, forecast))
    if not fit.convergence.converged:
        print(f"bassfit: {trust_sentence(fit.convergence)}", file=sys.stderr)
    return None
