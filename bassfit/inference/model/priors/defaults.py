"""The priors that ship, learnt from real launches by `training/learn_defaults.py`."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from bassfit.inference.model.priors.prior import Prior

KINDS = ("product", "title", "app", "technology", "rollout")
FINER = {"cars": "product", "films": "title", "groceries": "product"}
LIKES = (*KINDS, *FINER)


def default_prior(frequency: str, like: str | None = None) -> Prior:
    """Return the shipped prior. Kinds differ in their weights, and without `like` count alike."""
    stored = shipped()[frequency]
    weights = np.mean([stored["weights"][kind] for kind in ([like] if like else KINDS)], axis=0)
    return Prior(weights, np.array(stored["centres"]), np.array(stored["scales"]))


@cache
def shipped() -> dict[str, Any]:
    return json.loads(files(__package__).joinpath("default_priors.json").read_text())
