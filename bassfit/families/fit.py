"""`fit_family`: several products' sales in, one posterior out."""

import warnings
from collections.abc import Mapping
from typing import Any

from bassfit.checks import checked_seed
from bassfit.families.family import pose_family
from bassfit.families.reading import Lineup, check_settings, read_lineup
from bassfit.families.result import FamilyFit
from bassfit.families.sampling import sample_family
from bassfit.families.solution import FamilySolution
from bassfit.families.text import trust_sentence
from bassfit.files import PathLike
from bassfit.fitting.fit import sorted_keywords
from bassfit.fitting.text.trust import ConvergenceWarning
from bassfit.inference.model.spec import ModelSpec


def fit_family(
    data: Any,
    by: str | int | None = None,
    *,
    relation: str,
    upcoming: Mapping[str, Any] | None = None,
    seed: int = 0,
    model: ModelSpec | PathLike | None = None,
    **settings: Any,
) -> FamilyFit:
    """Fit up to eight related products in one model.

    Args:
        data: a file or a DataFrame; or a dict from names to anything that `fit` takes.
        by: the column that names each row's product. Without it, each column of figures is one.
        relation: "generations", which replace each other in the order of their first sales; or
            "rivals", which draw on one market.
        upcoming: the launch date of each member that has no sales yet, by name.
        seed, model, settings: as for `fit`. Beliefs about p and q are about the first member, and
            the others lie around it. Settings for one product, such as drivers, are refused.
    """
    seed = checked_seed(seed)
    spec, reading = sorted_keywords(model, settings)
    check_settings(spec)
    fit = fit_lineup(read_lineup(data, by, relation, upcoming, reading), spec, seed)
    if not fit.convergence.converged:
        warnings.warn(trust_sentence(fit.convergence), ConvergenceWarning, stacklevel=2)
    return fit


def fit_lineup(lineup: Lineup, spec: ModelSpec, seed: int) -> FamilyFit:
    family = pose_family(lineup, spec)
    return FamilyFit(FamilySolution(family, *sample_family(family, seed), seed))
