"""The PyMC model. Every number in it is data, so that one compilation serves any history."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.initial_point import make_initial_point_fn
from pytensor.graph.replace import graph_replace

from bassfit.inference.model.likelihood import DATA
from bassfit.inference.model.likelihood_op import Filtered, teach_jax_backend
from bassfit.inference.model.priors.prior import NAMES, parameters_at
from bassfit.inference.model.priors.student import DEGREES, Mixture, log_constant
from bassfit.inference.model.saturation import BENDS, bends_of

_DOUBLE = partial(pytensor.config.change_flags, floatX="float64")  # whatever the user has set


def build_model(kind: str, numbers: Mapping[str, np.ndarray]) -> pm.Model:
    """The model of the history and prior that `Problem.numbers` describes."""
    teach_jax_backend()
    with _DOUBLE(), pm.Model(model=None) as model:
        data = {
            name: pt.specify_shape(pm.Data(name, value), value.shape)
            for name, value in numbers.items()
        }
        position = prior_position(data)
        market_score = pm.Normal("market_score")
        values = parameters_at(pt, position, data["fixed"], data["r_over_q"])
        named = [pm.Deterministic(*pair) for pair in zip(NAMES, values, strict=True)]
        parameters = pt.stack(named)
        if effects := numbers["design"].shape[1]:
            parameters = pt.concatenate([parameters, *_effects(data)])

        parameters = pt.specify_shape(parameters, len(NAMES) + effects)
        found, _ = cast(Any, Filtered(kind)(parameters, *(data[name] for name in DATA)))
        log_remaining, log_agreement = _remaining_market(found[1], found[2], market_score, data)
        pm.Potential("sales", found[0] + log_agreement)
        log_remaining = pm.Deterministic("log_remaining", log_remaining + data["log_unit"])
        pm.Deterministic("market_size", data["sold"] + pt.exp(pt.minimum(log_remaining, 300.0)))
    return model


def prior_position(data: Mapping[str, Any]) -> Any:
    """The log parameters under the prior in `data`, as a variable of the model being built."""
    return pm.CustomDist(
        "log_parameters",
        *(data[name] for name in ("prior_weights", "prior_centres", "prior_whiteners")),
        logp=_prior_logp,
        random=_prior_draw,
        support_point=lambda rv, size, weights, centres, _: centres[pt.argmax(weights)],
        signature="(k),(k,d),(k,d,d)->(d)",
    )


def jaxified(
    model: pm.Model, numbers: Sequence[str], names: Sequence[str] = ("log_remaining",)
) -> Callable[..., tuple[Any, ...]]:
    """The model in JAX: from a position and `numbers` to the log density and the values of `names`.

    A position is all the free variables in a row, each on its unbounded scale.
    """
    from pymc.sampling.jax import get_jaxified_graph

    with _DOUBLE():
        outputs = [model.logp(), *model.replace_rvs_by_values([model[name] for name in names])]
        inputs = {name: model[name].type() for name in numbers}
        outputs = graph_replace(
            outputs, {model[name]: inputs[name] for name in inputs}, strict=False
        )
        function = get_jaxified_graph([*free_variables(model), *inputs.values()], outputs)
    shapes = [value.type.shape for value in free_variables(model)]
    if any(None in shape for shape in shapes):
        point = prior_points(model, 1)[0]
        shapes = [point[value.name].shape for value in free_variables(model)]
    ends = np.cumsum([0, *map(math.prod, shapes)])

    def evaluate(position: Any, numbers: Mapping[str, Any]) -> tuple[Any, ...]:
        values = (position[ends[at] : ends[at + 1]].reshape(x) for at, x in enumerate(shapes))
        return tuple(function(*values, *(numbers[name] for name in inputs)))

    return evaluate


def free_variables(model: pm.Model) -> list[Any]:
    """List the free variables in the order of a position: ours, then the user's."""
    own = ("log_parameters", "market_score", "effects", "saturation_scores")
    return sorted(model.value_vars, key=lambda x: (*own, x.name).index(x.name))


def prior_points(model: pm.Model, count: int) -> list[dict[str, np.ndarray]]:
    """Draws of the free variables on their unbounded scales; a central point for improper ones."""
    with _DOUBLE(), pytensor.config.change_flags(mode="FAST_COMPILE"):
        try:
            draw = make_initial_point_fn(model=model, default_strategy="prior")
            return [draw(seed) for seed in range(count)]
        except NotImplementedError:
            return [model.initial_point(0)]


def _effects(data: Mapping[str, Any]) -> list[Any]:
    """The drivers' effects, their bends, and the successor's rate, as far as there are any."""
    bent = data["saturating"].type.shape[0] if "saturating" in data else 0
    scores = pm.Normal("effects", shape=data["design"].type.shape[1] - BENDS * bent)
    parts = [scores[:-1] if "successor" in data else scores]
    if bent:
        own = (data["saturating"] * parts[0]).sum(axis=1)
        parts.append(bends_of(pt, own, pm.Normal("saturation_scores", shape=bent)).ravel())
    if "successor" in data:
        rate = pt.exp(data["successor"][0] + data["successor"][1] * scores[-1])
        parts.append(pm.Deterministic("decline", rate)[None])
    return parts


def _remaining_market(
    mean: Any, variance: Any, score: Any, data: Mapping[str, Any]
) -> tuple[Any, Any]:
    """The log of what is left to sell, and the log-likelihood that this adds.

    If the market size is unknown, the score places it within what the sales say. If it is known,
    the score places it within the user's range, and the sales must agree.
    """
    known, log_low, log_high = (data["known_market"][at] for at in range(3))
    within = (1 + pt.erf(score / math.sqrt(2))) / 2
    size = pt.exp(log_low + within * (log_high - log_low))
    given = pt.log(pt.maximum(size - data["sold"] * known, 1e-12 * size)) - data["log_unit"]
    agreement = -((given - mean) ** 2 / variance + pt.log(variance)) / 2
    return pt.switch(known, given, mean + pt.sqrt(variance) * score), pt.switch(known, agreement, 0)


def _prior_logp(value: Any, weights: Any, centres: Any, whiteners: Any) -> Any:
    # As two plain matrix products, which JAX does many times faster than a batch of small ones.
    components, size = centres.type.shape[-2], len(NAMES)
    offsets = (whiteners * centres[..., None, :]).sum(axis=-1).ravel()
    white = pt.dot(value, whiteners.reshape((components * size, size)).T) - offsets
    distances = pt.dot(white**2, np.repeat(np.eye(components), size, axis=0))
    heights = weights * (whiteners * np.eye(size)).sum(axis=-1).prod(axis=-1)
    falls = (1 / (1 + distances / DEGREES)) ** (int(DEGREES + size) // 2)
    return pt.log((heights * falls).sum(axis=-1)) + log_constant(size)


def _prior_draw(
    weights: np.ndarray, centres: np.ndarray, whiteners: np.ndarray, rng: Any, size: Any
) -> np.ndarray:
    roots = np.linalg.inv(whiteners.reshape(whiteners.shape[-3:]))
    prior = Mixture(weights.ravel(), centres.reshape(len(roots), -1), roots @ roots.mT)
    shape = tuple(size or ())
    return prior.draw(rng, math.prod(shape)).reshape(*shape, len(NAMES))
