"""`bassfit forecast --generations` and `--rivals`."""

import argparse
from typing import TYPE_CHECKING, cast

from bassfit.checks import checked_seed
from bassfit.cli.inputs import check_horizon, spec_and_reading
from bassfit.cli.model_flags import model_options
from bassfit.cli.modes import FAMILY, is_saved_family
from bassfit.cli.outputs import check_output, deliver
from bassfit.cli.read import reading_options
from bassfit.errors import BassfitError

if TYPE_CHECKING:
    from bassfit.families.result import FamilyFit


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


def run(args: argparse.Namespace) -> None:
    if bool(args.what_if) != bool(args.plan_for):
        raise BassfitError("a plan is for one member: give both --what-if and --plan-for NAME.")
    check_output(args, FAMILY)
    fit = _saved(args) if is_saved_family(args.file) else _fitted(args)

    from bassfit.briefings.family import family_briefing

    plans = [fit.what_if(args.plan_for, args.what_if, args.horizon)] if args.what_if else []
    deliver(args, family_briefing(fit, fit.forecast(args.horizon), plans))


def _fitted(args: argparse.Namespace) -> "FamilyFit":
    """Read and fit the family. Whatever can be refused without JAX is refused first."""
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
    from bassfit.loading import load

    fit = cast("FamilyFit", load(args.file))
    if args.relation not in (None, fit.relation):
        raise BassfitError(
            f"{args.file} was fitted as {fit.relation}. Leave out --{args.relation}."
        )
    return fit
