"""`bassfit forecast --by`, and the flags that say where work runs."""

import argparse

from bassfit.checks import checked_seed
from bassfit.cli import order
from bassfit.cli.inputs import spec_and_reading
from bassfit.cli.model_flags import model_options
from bassfit.cli.modes import MANY
from bassfit.cli.numbers import integer
from bassfit.cli.outputs import check_output, deliver, remark
from bassfit.output_files import FINISHED
from bassfit.wording import quoted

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
        "--products",
        metavar="FILE",
        help="a row for each series, with its own kind, prices, stock, lead time or launch",
    )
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
    from bassfit.portfolio.assumptions import with_products
    from bassfit.portfolio.result import portfolio_briefing, series_of
    from bassfit.portfolio.run import backtester, forecast_catalogue
    from bassfit.tracking.memory import Memory

    terms = order.terms_of(args)
    if not args.products and "on_hand" in terms:  # that is the stock of all the series together
        terms = {}
    catalogue, own = with_products(catalogue, args.products, terms, by)
    horizon, pool = checked_horizon(args.horizon), asked.pool if args.pool is None else args.pool
    team = args.scheduler, args.workers
    result = forecast_catalogue(
        catalogue, spec, horizon, seed, pool, args.out / FINISHED, *team, own
    )
    memory = Memory(args.out, series_of(result))
    memory.backfill(args.backfill or 0, backtester(result, horizon, seed, *team))
    is_asked = args.target is not None or (not args.products and order.is_asked_for(args))
    answers = order.answers(args, result.total()) if is_asked else []
    deliver(args, portfolio_briefing(memory, result, answers), memory)
    if result.resumed:
        remark([f"{result.resumed:,} series came from an earlier run in {args.out}"])
    remark(f"series {quoted(name)} failed: {cause}" for name, cause in result.failures.items())
    return _SOME_FAILED if result.failures else 0
