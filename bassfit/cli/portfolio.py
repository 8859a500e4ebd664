"""`bassfit forecast --by`, and the flags that say where work runs."""

import argparse

from bassfit.checks import checked_seed
from bassfit.cli import order
from bassfit.cli.inputs import spec_and_reading
from bassfit.cli.model_flags import model_options
from bassfit.cli.modes import MANY
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import check_output, deliver, remark
from bassfit.wording import quoted

_FINISHED = "finished"  # the folder in --out from which a later run resumes
_SOME_FAILED = 1


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("many series")
    flags.add_argument(
        "--by",
        nargs="?",
        const=True,
        metavar="COL",
        help="forecast each series that this column names; with no COL, each column of figures",
    )
    flags.add_argument("--group", metavar="COL", help="a second column, for subtotals")
    flags.add_argument(
        "--pool",
        action=argparse.BooleanOptionalAction,
        help="let each series borrow a prior from the others",
    )
    flags.add_argument(
        "--workers",
        type=integer,
        metavar="N",
        help="series to fit at once (default: one a core)",
    )
    add_scheduler(flags)


def add_scheduler(flags: argparse._ActionsContainer) -> None:
    flags.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    check_output(args, MANY)

    from bassfit.portfolio.model_file import portfolio_model
    from bassfit.portfolio.reading import read_catalogue
    from bassfit.workers import check_workers

    check_workers(args.scheduler, args.workers)
    seed, options = checked_seed(args.seed or 0), model_options(args)
    asked = portfolio_model(options.pop("model", None))
    spec, reading = spec_and_reading(args, asked.model, options | {"plan": args.what_if})
    by = asked.by if args.by in (None, True) else args.by
    catalogue = read_catalogue(args.file, by, reading, args.group or asked.group)

    from bassfit.fitting.forecast import checked_horizon
    from bassfit.portfolio.run import forecast_catalogue
    from bassfit.results.briefing import Briefing

    result = forecast_catalogue(
        catalogue,
        spec,
        checked_horizon(args.horizon),
        seed,
        pool=asked.pool if args.pool is None else args.pool,
        resume=args.out / _FINISHED,
        client=args.scheduler,
        workers=args.workers,
    )
    answers = order.answers(args, result.total()) if order.is_asked_for(args) else []
    deliver(args, Briefing.of(MANY, result, answers))
    if result.resumed:
        remark([f"{result.resumed:,} series came from an earlier run in {args.out}"])
    remark(f"series {quoted(name)} failed: {cause}" for name, cause in result.failures.items())
    return _SOME_FAILED if result.failures else 0
