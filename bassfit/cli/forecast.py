"""`bassfit forecast`."""

import argparse
import warnings
from typing import TYPE_CHECKING

from bassfit.cli import family, order, portfolio, promote
from bassfit.cli.inputs import add_input, check_horizon, fit_from
from bassfit.cli.outputs import add_output, check_output, csv_text, deliver, remark
from bassfit.errors import BassfitError

if TYPE_CHECKING:
    from bassfit.fitting.result import Fit
    from bassfit.section import Presented

FILES = ("forecast.csv", "forecast.xlsx", "fit.nc", "report.html")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "forecast",
        help="fit a sales file and forecast it",
        description=f"Fit the Bass-SIR model to a sales file, and write {', '.join(FILES)}.",
    )
    add_forecast_flags(parser)
    for flag, text in (
        ("--backtest", "a backtest"),
        ("--validate", "a check on simulated consumers"),
        ("--networks", "what networks would change"),
    ):
        parser.add_argument(flag, action="store_true", help=f"add {text} to the report")
    order.add_flags(parser)
    promote.add_flags(parser)
    add_input(parser)
    portfolio.add_flags(parser)
    family.add_flags(parser)
    parser.set_defaults(run=run)


def add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--horizon", type=int, default=12, metavar="N", help="periods ahead (default 12)"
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
    spending = promote.is_asked_for(args)
    if spending and (family.is_asked_for(args) or portfolio.is_asked_for(args)):
        raise BassfitError("--budget is for one series. Run `bassfit promote` on one.")
    if order.is_asked_for(args) and family.is_asked_for(args):
        raise BassfitError("an order or a target is for one product. Run `bassfit order` on one.")
    if family.is_asked_for(args):
        return family.run(args)
    if portfolio.is_asked_for(args):
        return portfolio.run(args)
    check_output(args, FILES)

    import bassfit
    from bassfit.inference.model.plan import checked_plan

    checked_plan(args.what_if)
    fit = fit_from(args, lambda: check_horizon(args))
    extras = []
    if args.backtest:
        extras.append(bassfit.backtest(fit.sales, fit.seed, model=fit.spec))
    if args.validate:
        extras.append(bassfit.validate(fit))
    if args.networks:
        extras.append(bassfit.network_corrections(fit, horizon=args.horizon, plan=args.what_if))
    deliver_forecast(args, fit, extras)
    return None


def deliver_forecast(args: argparse.Namespace, fit: "Fit", extras: "list[Presented]") -> None:
    from bassfit.fitting.cautions import PlanWarning
    from bassfit.fitting.facts import facts_of
    from bassfit.fitting.result import solution_of
    from bassfit.fitting.storage import fit_bytes
    from bassfit.fitting.text.trust import trust_sentence
    from bassfit.fitting.what_if import cautions_of
    from bassfit.report.page import report_html
    from bassfit.report.workbook import workbook_bytes

    forecast = fit.forecast(args.horizon)
    facts, planned = facts_of(fit, forecast), {}
    cautions = [note for note in facts["notes"] if note.startswith("WARNING")]
    if args.what_if or fit.spec.plan:
        with warnings.catch_warnings(action="ignore", category=PlanWarning):
            what_if = fit.what_if(args.what_if, args.horizon)
        cautions += cautions_of(what_if)
        extras = [what_if, *extras]
        planned["what_if.csv"] = csv_text(what_if.to_frame())
        facts["what_if"] = what_if.summary().to_dict("index")
        facts["what_if_totals"] = what_if.totals().to_dict("index")
    if promote.is_asked_for(args):
        best = promote.best_plan(args, fit)
        extras, facts["best_plan"] = [best, *extras], best.to_dict()
        cautions += facts["best_plan"]["notes"]
    answers = order.answers(args, forecast)
    extras = [*answers.values(), *extras]
    facts |= {name: answer.to_dict() for name, answer in answers.items()}
    facts["notes"] = list(dict.fromkeys([*facts["notes"], *cautions]))

    contents: list[str | bytes] = [
        csv_text(forecast.to_frame()),
        workbook_bytes(fit, forecast, extras),
        fit_bytes(solution_of(fit), fit.idata),
        report_html(fit, forecast, extras),
    ]
    text = "\n\n".join(map(repr, (fit, forecast, *extras)))
    deliver(args, dict(zip(FILES, contents, strict=True)) | planned, text, facts)
    remark(cautions)
    if not fit.convergence.converged:
        remark([trust_sentence(fit.convergence)])
