"""Whether sampling can be trusted, in words, for every sampler."""

import warnings
from typing import NamedTuple

from bassfit.inference.sampling.convergence import (
    FEWEST_EFFECTIVE,
    MOST_DIVERGING,
    MOST_PARETO_K,
    MOST_R_HAT,
    Convergence,
)
from bassfit.wording import amount


class ConvergenceWarning(UserWarning):
    """Sampling failed its checks even after further tries, so the intervals may be wrong."""


class _Wording(NamedTuple):
    runs: str
    needs: str
    remedy: str


_ENOUGH = f"R-hat under {MOST_R_HAT} and {FEWEST_EFFECTIVE} effective draws"
_LOOSEN = (
    "Check that the sales were read rightly, and loosen any prior or market size that they "
    "contradict."
)
_BY_SAMPLER = {
    "importance": _Wording(
        "two independent runs of importance sampling",
        f"its runs to agree and k under {MOST_PARETO_K}; --sampler nuts may do better",
        _LOOSEN,
    ),
    "nuts": _Wording(
        "the chains of NUTS",
        f"R-hat under {MOST_R_HAT} and under {MOST_DIVERGING:.0%} divergent",
        _LOOSEN,
    ),
    "smc": _Wording(
        "two independent runs of sequential Monte Carlo",
        _ENOUGH,
        "Check that the sales were read rightly, leave out members that ended long ago, or fit "
        "each member alone.",
    ),
    "gibbs": _Wording(
        "the four chains",
        _ENOUGH,
        "The usual cause is influence that runs its course within one period, so give finer times "
        "if you have them.",
    ),
}


def trust_notes(convergence: Convergence) -> list[str]:
    """Say that sampling can be trusted, if it can."""
    if not convergence.converged:
        return []
    runs = _BY_SAMPLER[convergence.sampler].runs
    return [f"Sampling can be trusted: {runs} agree ({_figures(convergence)})."]


def trust_warnings(convergence: Convergence) -> list[str]:
    """Say that sampling did not converge, and what to do, if it did not."""
    if convergence.converged:
        return []
    _, needs, remedy = _BY_SAMPLER[convergence.sampler]
    tries = "one long try" if convergence.attempts == 1 else f"{convergence.attempts} tries"
    return [
        f"sampling did not converge in {tries} ({_figures(convergence)}; it needs {needs}). Do not "
        f"rely on these figures. {remedy}"
    ]


def warn_if_unconverged(convergence: Convergence, source: str) -> None:
    """Issue a `ConvergenceWarning`, at the caller of the function that calls this."""
    for warning in trust_warnings(convergence):
        warnings.warn(f"{source}: {warning}", ConvergenceWarning, stacklevel=3)


def _figures(convergence: Convergence) -> str:
    effective = amount(convergence.effective_draws, 2)
    figures = f"R-hat {convergence.r_hat:.2f}, {effective} effective draws"
    if convergence.pareto_k is not None:
        return f"{figures}, Pareto k {convergence.pareto_k:.2f}"
    if convergence.sampler == "nuts":
        return f"{figures}, {convergence.diverging:.1%} divergent"
    return figures
