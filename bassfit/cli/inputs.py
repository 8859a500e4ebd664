"""The FILE of a command that fits: a sales file, or a saved fit."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bassfit.checks import checked_seed
from bassfit.cli.model_flags import add_model_flags, model_options
from bassfit.cli.read import add_reading_flags, reading_options
from bassfit.errors import BassfitError

if TYPE_CHECKING:
    from bassfit.fitting.result import Fit
    from bassfit.inference.model.spec import ModelSpec
    from bassfit.sales.series import Sales

HDF5 = b"\x89HDF"


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a sales file, - for stdin, or a saved fit")
    add_reading_flags(parser)
    add_model_flags(parser)


def fit_from(args: argparse.Namespace, check: Callable[[], object] = lambda: None) -> "Fit":
    """The saved fit, or a new one. Whether it converged is for the caller to say.

    The sales are read before JAX loads, so that a bad file is refused at once. `check`, which
    may need JAX, runs between the two.
    """
    if is_saved_fit(args.file):
        check()
        fit = _saved_fit(args)
        if args.seed is not None:
            fit.seed = checked_seed(args.seed)
        return fit
    sales, spec = sales_and_spec_from(args)
    check()

    from bassfit.fitting.fit import fit_problem
    from bassfit.inference.model.problem import pose

    return fit_problem(pose(sales, spec), args.seed or 0)


def check_horizon(args: argparse.Namespace) -> None:
    from bassfit.fitting.forecast import checked_horizon

    checked_horizon(args.horizon)


def sales_and_spec_from(args: argparse.Namespace) -> tuple["Sales", "ModelSpec"]:
    from bassfit.sales.reader import read_sales

    if is_saved_fit(args.file):
        fit = _saved_fit(args)
        return fit.sales, fit.spec
    options = model_options(args)
    spec, reading = spec_and_reading(args, options.pop("model", None), options)
    return read_sales(args.file, **reading), spec


def spec_and_reading(
    args: argparse.Namespace, model: Any, settings: dict[str, Any]
) -> tuple["ModelSpec", dict[str, Any]]:
    from bassfit.inference.model.spec import reading_for, spec_from

    spec = spec_from(model, settings)
    return spec, reading_for(spec, reading_options(args))


def _saved_fit(args: argparse.Namespace) -> "Fit":
    if given := [*reading_options(args), *model_options(args)]:
        raise BassfitError(
            f"{args.file} is a saved fit, so its setting for {given[0].replace('_', ' ')} cannot "
            "change. Leave out that flag, or give the sales file to fit it again."
        )
    from bassfit.fitting.result import Fit
    from bassfit.loading import load

    if not isinstance(fit := load(args.file), Fit):
        raise BassfitError(
            f"{args.file} is the fit of a family or of adoptions, and this command is for one "
            "product. Give that product's sales file."
        )
    return fit


def is_saved_fit(name: str) -> bool:
    path = Path(name)
    if path.suffix.lower() == ".nc":
        return True
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(len(HDF5)) == HDF5
    except OSError:
        return False
