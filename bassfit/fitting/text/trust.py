"""Whether sampling can be trusted, in words."""

import warnings

from bassfit.inference.sampling.convergence import (
    MOST_DIVERGING,
    MOST_PARETO_K,
    MOST_R_HAT,
    Convergence,
)
from bassfit.wording import amount


class ConvergenceWarning(UserWarning):
    """Sampling failed its checks even after further tries, so the intervals may be wrong."""


def trust_sentence(convergence: Convergence) -> str:
    figures = (
        f"R-hat {convergence.r_hat:.2f}, {amount(convergence.effective_draws, 2)} effective draws"
    )
    if convergence.pareto_k is None:
        runs, figures = (
            "the four chains of NUTS",
            f"{figures}, {convergence.diverging:.1%} divergent",
        )
        needs = f"R-hat under {MOST_R_HAT} and under {MOST_DIVERGING:.0%} divergent"
    else:
        runs = "two independent runs of importance sampling"
        figures += f", Pareto k {convergence.pareto_k:.2f}"
        needs = f"its runs to agree and k under {MOST_PARETO_K}; --sampler nuts may do better"
    if convergence.converged:
        return f"Sampling can be trusted: {runs} agree ({figures})."
    tries = "one long try" if convergence.attempts == 1 else f"{convergence.attempts} tries"
    return (
        f"WARNING: sampling did not converge in {tries} ({figures}; it needs {needs}). Do not rely "
        "on these figures. Check that the sales were read rightly, and loosen any prior or market "
        "size that they contradict."
    )


def warn_if_unconverged(convergence: Convergence, source: str) -> None:
    if not convergence.converged:
        warnings.warn(f"{source}: {trust_sentence(convergence)}", ConvergenceWarning, stacklevel=3)
