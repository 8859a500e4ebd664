"""`fit`: sales in, a posterior out."""

from collections.abc import Mapping
from typing import Any, Unpack

from bassfit.blas import one_blas_thread
from bassfit.files import PathLike
from bassfit.fitting.result import Fit
from bassfit.fitting.settings import Settings
from bassfit.fitting.solving import solve, sorted_keywords
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.inference.model.problem import Problem, pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.sales.reader import read_sales
from bassfit.sales.series import Sales


def fit(
    data: Any,
    seed: int = 0,
    *,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[Settings],
) -> Fit:
    """Fit the Bass-SIR model (Fibich 2016) to one product's sales.

    Args:
        data: `Sales`, a path, a DataFrame, or a Series on periods, dates or integers.
        seed: the same data and seed give the same fit.
        model: a `ModelSpec`, or the path of a TOML model file.
        settings: any keyword of `ModelSpec`, which overrides `model`, or of `read_sales`.

    Returns:
        The posterior, from which to forecast.

    Example:
        >>> import bassfit
        >>> bassfit.fit([3, 5, 9, 16]).forecast(horizon=2).to_frame().shape
        (2, 16)
    """
    sales, spec = sales_and_spec(data, model, settings)
    with one_blas_thread():
        result = fit_problem(pose(sales, spec), seed)
    warn_if_unconverged(result.convergence, sales.source)
    return result


def sales_and_spec(
    data: Any, model: ModelSpec | PathLike | None, settings: Mapping[str, Any]
) -> tuple[Sales, ModelSpec]:
    spec, reading = sorted_keywords(model, settings)
    return read_sales(data, **reading), spec


def fit_problem(problem: Problem, seed: int) -> Fit:
    """Fit a problem that has been posed."""
    return Fit(solve(problem, seed))
