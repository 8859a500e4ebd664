"""What `learn_prior` found, as a spec and a model file hold it."""

from typing import Any

import numpy as np

from bassfit.errors import BassfitError
from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.periods.timescales import PERIODS_PER_YEAR

_KEYS = ("frequency", "weights", "centres", "scales")
_EXTRAS = ("launches", "seasons")  # each past launch's sales by name; `effects` and `errors`


class _Checked(dict):
    """A prior that has been checked, so that a spec made from another need not check it again."""


def checked_prior(value: Any) -> dict[str, Any]:
    if isinstance(value, _Checked):
        return value
    try:
        prior = Prior.from_dict(value)
        components, size = len(prior.weights), len(NAMES)
        extras = {key: _rows(value[key]) for key in _EXTRAS if value.get(key)}
        whole = (
            set(value) <= {*_KEYS, *_EXTRAS}
            and value["frequency"] in (*PERIODS_PER_YEAR, "period")
            and prior.weights.shape == (components,)
            and prior.centres.shape == (components, size)
            and prior.scales.shape == (components, size, size)
            and (prior.weights > 0).all()
            and np.isfinite(prior.density(prior.centres)).all()
            and all(min(row) >= 0 < max(row) for row in extras.get("launches", {}).values())
            and ("seasons" not in extras or _are_seasons(extras["seasons"]))
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        whole = False
    if not whole:
        raise BassfitError(
            f"prior is not a learnt prior, which has the keys {', '.join(_KEYS)}. Learn it again; "
            "or, for a belief about one rate, write a table such as [q] instead."
        )
    numbers = {key: getattr(prior, key).tolist() for key in _KEYS[1:]}
    return _Checked(frequency=value["frequency"], **numbers, **extras)


def _rows(table: Any) -> dict[str, list[float]]:
    return {
        str(name): np.asarray_chkfinite(row, float).reshape(len(row)).tolist()
        for name, row in table.items()
    }


def _are_seasons(table: dict[str, list[float]]) -> bool:
    return set(table) == {"effects", "errors"} and len(table["effects"]) == len(table["errors"])
