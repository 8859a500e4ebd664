"""`bassfit forecast --generations` and `--rivals`."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from bassfit.checks import checked_seed
from bassfit.cli.inputs import check_horizon, spec_and_reading
from bassfit.cli.model_flags import model_options
from bassfit.cli.outputs import check_output, csv_text, deliver, remark
from bassfit.cli.read import reading_options
from bassfit.errors import BassfitError
from bassfit.files import spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

    from bassfit.families.result import FamilyFit

_FILES = ("forecast.csv", "shares.csv", "split.csv", "what_if.csv", "fit.nc", "report.html")
_OTHERS_FLAGS = ("backtest", "validate", "networks", "pool", "workers", "scheduler")


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("related products, in one model (name them with --by)")
    either = flags.add_mutually_exclusive_group()
    for name, text in (("generations", "replace each other"), ("rivals", "draw on one market")):
        either.add_argument(
            f"--{name}", dest="relation", action="store_const", const=name, help=f"they {text}"
        )
    flags.add_argument(
        "--upcoming",
        action="append",
        metavar="NAME=DATE",
        help="a member without sales yet, and its launch; may be repeated",
    )
    flags.add_argument("--plan-for", metavar="NAME", help="the member that --what-if is about")


def is_asked_for(args: argparse.Namespace) -> bool:
    if args.relation or _is_saved_family(args.file):
        return True
    if args.upcoming or args.plan_for:
        flag = "--upcoming" if args.upcoming else "--plan-for"
        raise BassfitError(f"{flag} is for a family. Add --generations or --rivals.")
    return False


def run(args: argparse.Namespace) -> int:
    for name in _OTHERS_FLAGS:
        if getattr(args, name, None) not in (None, False):
            raise BassfitError(f"--{name} does not apply to a family. Leave it out.")
    if bool(args.what_if) != bool(args.plan_for):
        raise BassfitError("a plan is for one member: give both --what-if and --plan-for NAME.")
    check_output(args, _FILES)
    fit = _saved(args) if _is_saved_family(args.file) else _fitted(args)

    from bassfit.families.page import page_values
    from bassfit.families.result import solution_of
    from bassfit.families.storage import family_bytes
    from bassfit.families.text import assumptions, records, trust_sentence
    from bassfit.report.page import render

    forecast, family = fit.forecast(args.horizon), solution_of(fit).family
    tables = {"forecast": forecast.to_frame(), "shares": forecast.shares()}
    if fit.relation == "generations":
        tables["split"] = fit.split(args.horizon).reset_index()
    plans = [fit.what_if(args.plan_for, args.what_if, args.horizon)] if args.what_if else []
    if plans:
        tables["what_if"] = plans[0].to_frame()
    files: dict[str, str | bytes] = {f"{name}.csv": _csv(table) for name, table in tables.items()}
    files["fit.nc"] = family_bytes(solution_of(fit))
    files["report.html"] = render("family.html", **page_values(fit, forecast, plans))
    facts = {
        "relation": fit.relation,
        "members": fit.members,
        "notes": [*assumptions(family), *records(family)],
        "summary": fit.summary().reset_index().to_dict("records"),
        "convergence": fit.convergence.to_dict(),
        **{name: table.to_dict("records") for name, table in tables.items()},
    }
    deliver(args, files, "\n\n".join(map(repr, (fit, forecast, *plans))), facts)
    if not fit.convergence.converged:
        remark([trust_sentence(fit.convergence)])
    return 0


def _fitted(args: argparse.Namespace) -> "FamilyFit":
    """Whatever can be refused without JAX is refused first."""
    from bassfit.families.reading import check_settings, place_of, read_lineup
    from bassfit.inference.model.plan import checked_plan
    from bassfit.portfolio.model_file import portfolio_model

    upcoming = {}
    for given in args.upcoming or ():
        name, _, date = (part.strip() for part in given.rpartition("="))
        if not name or name in upcoming:
            raise BassfitError(f"--upcoming is {given!r}. Give each member once, as Mk3=2027-03.")
        upcoming[name] = date
    checked_plan(args.what_if)
    seed, options = checked_seed(args.seed or 0), model_options(args)
    asked = portfolio_model(options.pop("model", None))
    spec, reading = spec_and_reading(args, asked.model, options)
    check_settings(spec)
    by = asked.by if args.by in (None, True) else args.by
    lineup = read_lineup(args.file, by, args.relation, upcoming, reading)
    if args.plan_for:
        place_of([*(sales.name for sales in lineup.sales), *upcoming], args.plan_for)
    check_horizon(args)

    from bassfit.families.fit import fit_lineup

    return fit_lineup(lineup, spec, seed)


def _saved(args: argparse.Namespace) -> "FamilyFit":
    own = [name for name in ("by", "upcoming", "seed") if getattr(args, name) is not None]
    if given := [*own, *reading_options(args), *model_options(args)]:
        raise BassfitError(
            f"{args.file} is a saved family, so its setting for {given[0].replace('_', ' ')} "
            "cannot change. Leave out that flag, or give the sales file to fit it again."
        )
    from bassfit.families.result import FamilyFit
    from bassfit.families.storage import read_family

    fit = FamilyFit(read_family(args.file))
    if args.relation not in (None, fit.relation):
        raise BassfitError(
            f"{args.file} was fitted as {fit.relation}. Leave out --{args.relation}."
        )
    return fit


def _is_saved_family(name: str) -> bool:
    """By its bytes, which takes no import. A pipe can be read only once, so it is left alone."""
    with suppress(OSError, ValueError):
        if Path(name).is_file():
            with Path(name).open("rb") as file:
                return file.read(4) == b"\x89HDF" and b"bassfit_family" in file.read()
    return False


def _csv(table: "pd.DataFrame") -> str:
    names = table.columns[0]
    return csv_text(table.assign(**{names: table[names].map(spreadsheet_text)}))
