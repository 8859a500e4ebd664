"""A portfolio's model file: a model spec, with `by` and `pool` beside it."""

from pathlib import Path
from typing import Any, NamedTuple

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.inference.model.spec import ModelSpec, file_settings, spec_in_file


class PortfolioModel(NamedTuple):
    model: ModelSpec | PathLike | None
    by: str | int | None = None
    pool: bool = False


def portfolio_model(model: ModelSpec | PathLike | None) -> PortfolioModel:
    """Take the portfolio's keys out of a model file. Any other model is passed on as it is."""
    # A pipe can be read only once, and `ModelSpec.read` says best what is wrong with a path.
    if model is None or isinstance(model, ModelSpec) or not Path(model).is_file():
        return PortfolioModel(model)
    settings = file_settings(model)
    if not {"by", "pool"} & set(settings):
        return PortfolioModel(model)
    by, pool = settings.pop("by", None), settings.pop("pool", False)
    spec = spec_in_file(model, settings)
    try:
        if by is not None and type(by) not in (str, int):
            raise BassfitError(f'by is {by!r}, but must name a column, as in: by = "region"')
        return PortfolioModel(spec, by, checked_pool(pool))
    except BassfitError as error:
        raise BassfitError(f"{model}: {error}") from error


def checked_pool(pool: Any) -> bool:
    if pool not in (True, False):
        raise BassfitError(f"pool is {pool!r}, but must be true or false, without quotes.")
    return bool(pool)
