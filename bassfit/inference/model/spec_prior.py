"""The prior that a spec asks for."""

from bassfit.errors import BassfitError
from bassfit.inference.model.carried_prior import carried
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.belief import Belief
from bassfit.inference.model.priors.defaults import default_prior
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.timescales import PERIODS_PER_YEAR


def base_prior(spec: ModelSpec, frequency: str) -> Prior:
    """What is believed of such launches before any of the user's own are seen."""
    if own := (spec.default_priors or {}).get(frequency):
        return Prior.from_dict(own)
    return default_prior(frequency, spec.like)


def free_rates(spec: ModelSpec) -> list[int]:
    """Which of p, q and r the user has said nothing of. What they say holds on their network."""
    said = (spec.p, spec.q, spec.r or spec.influence or not spec.recovery)
    return [at for at, belief in enumerate(said) if not belief]


def prior_for(spec: ModelSpec, frequency: str, shape: Shape | None = None) -> Prior:
    """The base prior or the learnt prior, with the spec's beliefs and switches, per period.

    It is carried over to `shape`, by default that of the spec's network.
    """

    def periods_in(unit: str | None, name: str) -> float:
        if unit in (None, "period", frequency):
            return 1.0
        if frequency == "period":
            raise BassfitError(
                f"{name} is given in {unit}s, but the periods are plain numbers. Say how long one "
                "is with --frequency, such as --frequency month."
            )
        return PERIODS_PER_YEAR[frequency] / PERIODS_PER_YEAR[str(unit)]

    prior = base_prior(spec, frequency)
    if spec.prior:
        learnt = Prior.from_dict(spec.prior)
        prior = learnt.stretched(1 / periods_in(spec.prior["frequency"], "the learnt prior"))
    for name in ("p", "q", "r", "noise", "drift", "repeats"):
        if isinstance(belief := getattr(spec, name), Belief):
            per_period = belief.median / periods_in(belief.per, name)
            prior = prior.believing(name, per_period, belief.spread)
    if belief := spec.influence:
        length = belief.median * periods_in(belief.per, "influence")
        prior = prior.believing("r", 1 / length, belief.spread)
    repeats = spec.repeats
    if repeats is None:
        repeats = spec.drift is not False and not spec.market_size
    switches = {"r": spec.recovery, "drift": spec.drift, "surprises": spec.heavy_tails}
    for name, on in {**switches, "repeats": repeats}.items():
        if on is False:
            prior = prior.believing(name, 0.0, 0.0)
    return carried(prior, Shape(), shape or shape_and_graph(spec.network)[0], free_rates(spec))
