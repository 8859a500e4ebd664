"""A portfolio's model file: a model spec, with `by` and `pool` beside it."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from bassfit.errors import BassfitError
from bassfit.files import PathLike
from bassfit.inference.spec import FORMAT, ModelSpec, spec_from


class PortfolioModel(NamedTuple):
    model: ModelSpec | PathLike | None
    by: str | int | None = None
    pool: bool = False


def portfolio_model(model: ModelSpec | PathLike | None) -> PortfolioModel:
    """Take the portfolio's keys out of a model file. Any other model is passed on as it is."""
    settings = {} if model is None or isinstance(model, ModelSpec) else _settings(Path(model))
    if not {"by", "pool"} & set(settings):
        return PortfolioModel(model)
    by, pool = settings.pop("by", None), settings.pop("pool", False)
    try:
        if settings.pop("format", FORMAT) != FORMAT:
            return PortfolioModel(model)
        if by is not None and type(by) not in (str, int):
            raise BassfitError(f'by is {by!r}, but must name a column, as in: by = "region"')
        return PortfolioModel(spec_from(None, settings), by, checked_pool(pool))
    except BassfitError as error:
        raise BassfitError(f"{model}: {error}") from error


def checked_pool(pool: Any) -> bool:
    if pool not in (True, False):
        raise BassfitError(f"pool is {pool!r}, but must be true or false, without quotes.")
    return bool(pool)


def _settings(path: Path) -> dict[str, Any]:
    """Nothing for a faulty file, since `ModelSpec.read` will say what is wrong with it."""
    try:
        content = path.read_bytes() if path.is_file() else b""  # a pipe can be read only once
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return tomllib.loads("\n".join(content.decode(encoding, "replace").splitlines()))
    except (OSError, tomllib.TOMLDecodeError):
        return {}
