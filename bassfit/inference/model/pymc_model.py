"""The PyMC model. Every number in it is data, so that one compilation serves any history."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.sampling.jax import get_jaxified_graph
from pytensor.graph.replace import graph_replace

from bassfit.inference.model.likelihood import DATA, differentiable
from bassfit.inference.model.priors.mixture import DEGREES, NAMES, Prior, parameters_at


def build_model(kind: str, numbers: Mapping[str, np.ndarray]) -> pm.Model:
    """The model of the history and prior that `Problem.numbers` describes."""
    with pm.Model() as model:
        data = {
            name: pt.specify_shape(pm.Data(name, value), value.shape)
            for name, value in numbers.items()
        }
        position = pm.CustomDist(
            "log_parameters",
            *(data[name] for name in ("prior_weights", "prior_centres", "prior_whiteners")),
            logp=_prior_logp,
            random=_prior_draw,
            support_point=lambda rv, size, weights, centres, _: centres[pt.argmax(weights)],
            signature="(k),(k,d),(k,d,d)->(d)",
        )
        market_score = pm.Normal("market_score")
        values = parameters_at(pt, position, data["fixed"], data["r_over_q"])
        named = [pm.Deterministic(*pair) for pair in zip(NAMES, values, strict=True)]
        parameters = pt.stack(named)
        if drivers := numbers["pushes"].shape[1]:
            parameters = pt.concatenate([parameters, pm.Normal("effects", shape=drivers)])

        parameters = pt.specify_shape(parameters, len(NAMES) + drivers)
        found = pytensor.wrap_jax(differentiable(kind))(parameters, *(data[name] for name in DATA))
        log_remaining, log_agreement = _remaining_market(found[1], found[2], market_score, data)
        pm.Potential("sales", found[0] + log_agreement)
        log_remaining = pm.Deterministic("log_remaining", log_remaining + data["log_unit"])
        pm.Deterministic("market_size", data["sold"] + pt.exp(pt.minimum(log_remaining, 300.0)))
    return model


def jaxified(kind: str, numbers: Mapping[str, np.ndarray]) -> Callable[..., tuple[Any, Any]]:
    """The model in JAX: (position, numbers) to the log density and the log remaining market."""
    model = build_model(kind, numbers)
    outputs = [model.logp(), *model.replace_rvs_by_values([model["log_remaining"]])]
    inputs = {name: model[name].type() for name in numbers}
    outputs = graph_replace(outputs, {model[name]: inputs[name] for name in numbers}, strict=False)
    function = get_jaxified_graph([*model.value_vars, *inputs.values()], outputs)
    size = len(NAMES)

    def evaluate(position: Any, numbers: Mapping[str, Any]) -> tuple[Any, Any]:
        values = (position[:size], position[size], position[size + 1 :])[: len(model.value_vars)]
        log_density, log_remaining = function(*values, *(numbers[name] for name in inputs))
        return log_density, log_remaining

    return evaluate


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
    size = len(NAMES)
    white = (whiteners * (value[..., None, :] - centres)[..., None, :]).sum(axis=-1)
    log_determinants = pt.log((whiteners * np.eye(size)).sum(axis=-1)).sum(axis=-1)
    falls = -(DEGREES + size) / 2 * pt.log1p((white**2).sum(axis=-1) / DEGREES)
    constant = math.lgamma((DEGREES + size) / 2) - math.lgamma(DEGREES / 2)
    constant -= size / 2 * math.log(DEGREES * math.pi)
    return pt.log((weights * pt.exp(log_determinants + falls)).sum(axis=-1)) + constant


def _prior_draw(
    weights: np.ndarray, centres: np.ndarray, whiteners: np.ndarray, rng: Any, size: Any
) -> np.ndarray:
    roots = np.linalg.inv(whiteners.reshape(whiteners.shape[-3:]))
    prior = Prior(weights.ravel(), centres.reshape(len(roots), -1), roots @ roots.mT)
    shape = tuple(size or ())
    return prior.draw(rng, math.prod(shape)).reshape(*shape, len(NAMES))
