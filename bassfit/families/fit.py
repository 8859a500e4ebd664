"""`fit_family`: several products' sales in, one posterior out."""

from collections.abc import Mapping
from typing import Any, Unpack

from bassfit.checks import checked_seed
from bassfit.families.family import pose_family
from bassfit.families.reading import Lineup, check_settings, read_lineup
from bassfit.families.result import FamilyFit, solution_of
from bassfit.families.sampling import sample_family
from bassfit.families.solution import FamilySolution
from bassfit.files import PathLike
from bassfit.fitting.settings import Settings
from bassfit.fitting.solving import sorted_keywords
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.inference.model.spec import ModelSpec


def fit_family(
    data: Any,
    by: str | int | None = None,
    *,
    relation: str,
    upcoming: Mapping[str, Any] | None = None,
    seed: int = 0,
    model: ModelSpec | PathLike | None = None,
    **settings: Unpack[Settings],
) -> FamilyFit:
    """Fit up to eight related products in one model.

    Args:
        data: a file or a DataFrame; or a dict from names to anything that `fit` takes.
        by: the column that names each row's product. Without it, each column of figures is one.
        relation: "generations", which replace each other in the order of their first sales; or
            "rivals", which draw on one market.
        upcoming: the launch date of each member that has no sales yet, by name.
        seed: as for `fit`.
        model: as for `fit`.
        settings: as for `fit`. Beliefs about p and q are about the first member, and
            the others lie around it. Settings for one product, such as drivers, are refused.

    Returns:
        The joint posterior.
    """
    seed = checked_seed(seed)
    spec, reading = sorted_keywords(model, settings)
    check_settings(spec)
    fit = fit_lineup(read_lineup(data, by, relation, upcoming, reading), spec, seed)
    warn_if_unconverged(fit.convergence, solution_of(fit).family.first.sales.source)
    return fit


def fit_lineup(lineup: Lineup, spec: ModelSpec, seed: int) -> FamilyFit:
    family = pose_family(lineup, spec)
    return FamilyFit(FamilySolution(family, *sample_family(family, seed), seed))
