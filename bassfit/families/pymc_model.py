"""The PyMC model of a family. As for one product, every number in it is data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bassfit.families.likelihood import DATA, LINKS, differentiable
from bassfit.inference.model.likelihood_op import teach_jax_backend
from bassfit.inference.model.priors.prior import LOG_LIMITS, NAMES, parameters_at
from bassfit.inference.model.priors.student import DEGREES
from bassfit.inference.model.pymc_model import prior_position
from bassfit.precision import in_64_bits

KEPT = ("parameters", "log_levels")  # what a draw holds: the `Parameters`, and `filtered`'s levels


@in_64_bits
def build_model(relation: str, numbers: Mapping[str, np.ndarray]) -> pm.Model:
    """The model of the histories and prior that `Family.numbers` describes."""
    teach_jax_backend()
    count = len(numbers["starts"])
    with pytensor.config.change_flags(floatX="float64"), pm.Model(model=None) as model:
        data = {
            name: pt.specify_shape(pm.Data(name, value), value.shape)
            for name, value in numbers.items()
        }
        first = parameters_at(pt, prior_position(data), data["fixed"], data["r_over_q"])
        centres, scales = data["further"][0], data["further"][1]
        further = pm.StudentT(
            "log_further", nu=DEGREES, mu=centres, sigma=scales, shape=numbers["further"].shape[1]
        )
        further = pt.clip(further, -30.0, 30.0)
        differences = iter(further[at] for at in range(1, numbers["further"].shape[1]))

        own = {}
        for at, name in enumerate(("p", "q")):
            offsets: list[Any] = [0.0]
            for _ in range(1, count):
                offsets.append(sum(offsets) / len(offsets) + next(differences))
            free = data["fixed"][at] < 0  # a rate that the user fixed is every member's
            rates = first[at] * pt.exp(pt.stack(offsets) * free)
            own[name] = pt.switch(free, pt.minimum(rates, np.exp(LOG_LIMITS[1])), rates)
        sizes = [pt.ones(())] * count
        if relation == "generations":
            for at in range(1, count):
                sizes[at] = sum(sizes[:at]) * pt.exp(next(differences))
        link = (pt.exp if relation == "generations" else pt.sigmoid)(further[0])

        members = [pm.Deterministic(*pair) for pair in (*own.items(), ("size", pt.stack(sizes)))]
        shared = zip((*NAMES[2:], LINKS[relation]), (*first[2:], link), strict=True)
        row = pt.concatenate([*members, pt.stack([pm.Deterministic(*pair) for pair in shared])])
        row = pm.Deterministic("parameters", pt.specify_shape(row, 3 * count + 6))
        found = pytensor.wrap_jax(differentiable(relation))(row, *(data[name] for name in DATA))
        pm.Potential("sales", found[0])
        pm.Deterministic("log_levels", found[1:])
    return model
