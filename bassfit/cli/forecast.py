"""`bassfit forecast`."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bassfit.checks import whole_number
from bassfit.cli import family, order, portfolio, promote
from bassfit.cli.inputs import add_input, check_horizon, fit_from
from bassfit.cli.modes import FAMILY, ONE, mode_of
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import add_output, check_output, deliver, plan_warnings_withheld
from bassfit.output_files import BACKFILLED, FILES
from bassfit.wording import listed

if TYPE_CHECKING:
    from bassfit.fitting.result import Fit
    from bassfit.results.result import Result


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "forecast",
        help="fit a sales file and forecast it",
        description=f"Fit Bass-SIR to a sales file, and write {listed(FILES[ONE][:4])}.",
    )
    add_forecast_flags(parser)
    for flag, text in (
        ("--backtest", "a backtest"),
        ("--validate", "a check on simulated consumers"),
        ("--networks", "what networks would change"),
    ):
        parser.add_argument(flag, action="store_true", help=f"add {text} to the report")
    parser.add_argument(
        "--backfill",
        nargs="?",
        const=BACKFILLED,
        type=integer,
        metavar="N",
        help=f"fill the archive by a backtest of the last N periods (default {BACKFILLED})",
    )
    order.add_flags(parser)
    promote.add_flags(parser)
    add_input(parser)
    portfolio.add_flags(parser)
    family.add_flags(parser)
    parser.set_defaults(run=run)


def add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--horizon", type=integer, default=12, metavar="N", help="periods ahead (default 12)"
    )
    add_output(parser)
    parser.add_argument(
        "--what-if",
        action="append",
        metavar="PLAN",
        help="compare a plan with the baseline, such as p=2,periods=3 or give-away=500 or "
        "set.price=9,start=2027-03; repeat it for more actions",
    )


def run(args: argparse.Namespace) -> int | None:
    promote.is_asked_for(args)  # which refuses impossible values
    if not args.products:  # whose cells may complete the flags
        order.is_asked_for(args)
    if args.backfill is not None:
        whole_number("--backfill", args.backfill)
    if (mode := mode_of(args)) != ONE:
        return (family if mode == FAMILY else portfolio).run(args)
    check_output(args, ONE)

    import bassfit
    from bassfit.inference.model.plan import checked_plan

    checked_plan(args.what_if)
    fit = fit_from(args, lambda: check_horizon(args))
    checks: list[Result] = []
    if args.backtest:
        checks.append(bassfit.backtest(fit.sales, fit.seed, model=fit.spec))
    if args.validate:
        checks.append(bassfit.validate(fit))
    if args.networks:
        with plan_warnings_withheld():
            checks.append(bassfit.network_corrections(fit, horizon=args.horizon, plan=args.what_if))
    deliver_forecast(args, fit, checks)
    return None


def deliver_forecast(args: argparse.Namespace, fit: "Fit", checks: "Sequence[Result]" = ()) -> None:
    """Forecast, answer what the flags ask, and deliver it with the `checks`."""
    from bassfit.briefings.forecast import forecast_briefing
    from bassfit.briefings.monthly import monthly_briefing
    from bassfit.tracking.archive import ONLY
    from bassfit.tracking.memory import Memory

    forecast = fit.forecast(args.horizon)
    others: list[Result] = [*order.answers(args, forecast)]
    if promote.is_asked_for(args):
        others.append(promote.best_plan(args, fit))
    if args.what_if or fit.spec.plan:
        with plan_warnings_withheld():
            others.append(fit.what_if(args.what_if, args.horizon))
    others += checks
    if not args.file or not fit.sales.total:  # a demo, or a product with nothing to track yet
        deliver(args, forecast_briefing(fit, forecast, others))
        return
    memory = Memory(args.out, {ONLY: fit.sales})
    deliver(args, monthly_briefing(memory, fit, forecast, others, args.backfill or 0), memory)
