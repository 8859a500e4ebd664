"""A portfolio's model file: a model spec, with `by`, `group` and `pool` beside it."""

from typing import Any, NamedTuple

from bassfit.errors import BassfitError
from bassfit.files import PathLike, as_path
from bassfit.inference.model.spec import ModelSpec, file_settings, spec_in_file


class PortfolioModel(NamedTuple):
    model: ModelSpec | PathLike | None
    by: str | int | None = None
    pool: bool = False
    group: str | int | None = None


def portfolio_model(model: ModelSpec | PathLike | None) -> PortfolioModel:
    """Take the portfolio's keys out of a model file. Any other model is passed on as it is."""
    # A pipe can be read only once, and `ModelSpec.read` says best what is wrong with a path.
    if model is None or isinstance(model, ModelSpec) or not as_path(model).is_file():
        return PortfolioModel(model)
    settings = file_settings(model)
    if not {"by", "pool", "group"} & set(settings):
        return PortfolioModel(model)
    by, pool = settings.pop("by", None), settings.pop("pool", False)
    group = settings.pop("group", None)
    spec = spec_in_file(model, settings)
    try:
        for key, name in (("by", by), ("group", group)):
            if name is not None and type(name) not in (str, int):
                example = f'{key} = "region"'
                raise BassfitError(f"{key} is {name!r}, but must name a column, as in: {example}")
        return PortfolioModel(spec, by, checked_pool(pool), group)
    except BassfitError as error:
        raise BassfitError(f"{model}: {error}") from error


def checked_pool(pool: Any) -> bool:
    if pool not in (True, False):
        raise BassfitError(f"pool is {pool!r}, but must be true or false, without quotes.")
    return bool(pool)
