"""Which kind of launch a history resembles, and what being told the kind would change."""

import numpy as np

from bassfit.inference.model.law import PLAIN
from bassfit.inference.model.priors.defaults import KINDS, default_prior
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.track_record import guide
from bassfit.inference.track_record.learnt_law import law_at, summary_of
from bassfit.inference.track_record.traits import traits_of
from bassfit.periods.timescales import TIMESCALES

type Resemblance = dict[str, tuple[float, float]]  # each kind's chance, and its factor


def resemblance_of(paths: Paths, positions: np.ndarray) -> Resemblance | None:
    """Find each kind's chance, and the factor by which telling it would move the forecast.

    The factor is on the near total. None where the kind's prior is not the one in use.
    """
    curves, problem, spec = paths.curves, paths.curves.problem, paths.curves.problem.spec
    own = (spec.like, spec.prior, spec.default_priors, spec.p, spec.q, spec.r, spec.influence)
    if paths.law is PLAIN or problem.is_bounded or any(own) or not problem.steps:
        return None
    summary, curve = (
        summary_of(curves),
        curves.lifetime.sales[: TIMESCALES[problem.period_name].near],
    )
    traits, level = traits_of(summary.sales[None], summary.frequency, np.array([summary.counts]))
    odds = np.exp(
        guide.outlook(np, guide.shipped(), traits, level, guide.like_flags(None)[None]).kinds[0]
    )
    components = problem.prior.by_component(positions[:, : len(NAMES)])[0]
    belonging = components / components.sum(axis=0) / problem.prior.weights[:, None]

    def median_total(under: Paths, prior_weights: np.ndarray) -> float:
        """Return the median total, with the draws weighed as that prior would have them."""
        totals = under.sales_around(curve, counted=False).sum(axis=0)
        order = np.argsort(totals)
        weights = np.cumsum((prior_weights @ belonging)[order])
        return totals[order[np.searchsorted(weights, weights[-1] / 2)]] + 1e-9 * curves.best

    untold, found = median_total(paths, problem.prior.weights), {}
    for kind, chance in zip(KINDS, odds / odds.sum(), strict=True):
        told = Paths(curves, paths.seed, law_at(summary, kind))
        total = median_total(told, default_prior(problem.period_name, kind).weights)
        found[kind] = (float(chance), float(total / untold))
    return found
