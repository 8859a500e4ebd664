"""Training the law's neural net through the simulation, on the CRPS of the log of future totals."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pandas as pd

from bassfit.inference.model import law as the_law
from bassfit.inference.model.law import KNOTS, Lasting, Law, Steps
from bassfit.inference.model.priors.defaults import LIKES
from bassfit.inference.track_record.guide import Weights
from bassfit.inference.track_record.learnt_law import OUTPUTS, FitSummary, law_from, net_inputs
from bassfit.inference.track_record.traits import (
    CALENDAR,
    FLOOR,
    OF_THE_PAST,
    RATE_FLOOR,
    FitTraits,
)
from bassfit.periods.timescales import TIMESCALES
from training.law_examples import ENDS, SIMULATED

MEMBERS, WIDTH = 3, 64
STEPS, BATCH, RATE, PATHS = 1200, 96, 4e-3, 32
DECAY, JITTER = 10.0, 0.15  # there are few sources, and a looser neural net learns them by heart
_UNDATED = 0.15  # of the histories hide their frequency
_SIMULATED_WEIGHT = 1.5  # in sources
_RISING = 0.1  # the weight of a simulated launch before its crest, where real ones go on longer
_ARRAYS = ("passing", "walk", "stopped", "trickle", "times", "returns", "one", "floor")
_PACE = 0.2  # the weight of each stretch's sales, since totals hardly show whether a tail goes on
_SPANS = np.diff(ENDS, prepend=0)
_SUMMING = np.tril(_SPANS + np.zeros((len(ENDS), 1))).astype("float32")


def arrays_of(examples: list[dict], guide: Weights) -> dict[str, Any]:
    """The examples side by side, each as the guide with these weights reads it."""
    found = {name: np.array([one[name] for one in examples]) for name in (*_ARRAYS, "totals")}
    for name in ("curve", "now"):  # within the reach of 32 bits
        found[name] = np.clip([one[name] for one in examples], 1e-12, 1e12)
    scales = [TIMESCALES[one["frequency"]] for one in examples]
    near, far = np.array([[[own.near], [own.far]] for own in scales]).swapaxes(0, 1)
    known = ~np.isnan(found["totals"])
    found["scored"] = known * np.where(near / 2 > ENDS, 0.3, np.where(1.2 * far >= ENDS, 1, 0.6))
    found["knots"] = np.array([the_law.knot_weights(times[:, 0]) for times in found["times"]])
    readings = []
    for one, curve, now, count in zip(
        examples, found["curve"], found["now"], known.sum(1), strict=True
    ):
        summary = FitSummary(
            one["sales"],
            one["frequency"],
            one["counts"],
            one["fit"],
            np.median(now),
            one["times"][:count, 0],
            np.median(np.log(curve / now), axis=1)[:count],
        )
        readings.append(net_inputs(summary, one["like"], guide)[1])
    found["reading"] = jax.tree.map(lambda *rows: np.array(rows), *readings)
    return jax.tree.map(lambda x: np.nan_to_num(x).astype("float32"), found)


def train_law(examples: list[dict], guide: Weights, sources: dict[str, float]) -> dict[str, Any]:
    """From the examples of these `sources`, each with its weight, and the simulated ones."""
    sources = sources | {SIMULATED: _SIMULATED_WEIGHT}
    examples = [one for one in examples if one["source"] in sources]
    own = pd.Series([one["source"] for one in examples])
    rising = np.array([FitTraits(*one["fit"]).near_median > -0.1 for one in examples])
    weights = own.map(sources) / own.map(own.value_counts())
    weights *= np.where(rising & (own == SIMULATED), _RISING, 1)
    data, rng, members = jax.device_put(arrays_of(examples, guide)), np.random.default_rng(0), []
    for member in range(MEMBERS):
        picks = rng.choice(len(weights), (STEPS, BATCH), p=weights / weights.sum())
        members.append(_trained(jax.random.key(member), data, picks))
    return {name: np.concatenate([one[name] for one in members]) for name in members[0]}


def misses_of(law: Law, example: dict, key: jax.Array) -> jax.Array:
    """The log of each path's totals, and then of its pace, over the truth: 2 x ENDS x paths."""
    count = len(example["now"])
    u = jax.random.uniform(key, (6, count), minval=1e-4, maxval=1 - 1e-4)
    z = jax.scipy.special.ndtri(u)
    lasting = Lasting(z[0], z[1], jax.scipy.special.logit(u[2]), -jnp.log(u[3]))
    members = np.arange(count) % len(law.end)
    own = the_law.path_law(jnp, law, members, lasting, u[4] < example["stopped"])
    steps = Steps(example["knots"], example["times"], example["returns"])
    factors = the_law.factors(
        jnp, own, steps, *(example[name] for name in ("curve", "now", "walk", "trickle"))
    )
    rates = factors * example["curve"] * example["passing"]
    totals = _SUMMING @ rates
    totals = jnp.maximum(totals + jnp.sqrt(totals * example["one"] + 1e-12) * z[5], 0)
    floors, truth = example["floor"] * ENDS[:, None], example["totals"][:, None]
    pace = jnp.maximum(jnp.diff(truth, axis=0, prepend=0.0), 0) / _SPANS[:, None]
    # Among few counts a zero is chance, and says little of the pace.
    least = example["floor"] * RATE_FLOOR / FLOOR + example["one"] / _SPANS[:, None]
    return jnp.log(
        jnp.array([(totals + floors) / (truth + floors), (rates + least) / (pace + least)])
    )


def _score(weights: dict, example: dict, key: jax.Array) -> jax.Array:
    undating, jitter, paths = jax.random.split(key, 3)
    reading = example["reading"]
    traits = reading.traits.at[:CALENDAR].multiply(jax.random.uniform(undating) > _UNDATED)
    traits, fit = (
        x + JITTER * jax.random.normal(own, x.shape)
        for x, own in zip((traits, reading.fit), jax.random.split(jitter), strict=True)
    )
    law = law_from(jnp, weights, reading._replace(traits=traits, fit=fit), in_training=True)
    some = {
        name: example[name][..., :PATHS] for name in ("curve", "passing", "walk", "now", "stopped")
    }
    misses = jnp.minimum(misses_of(law, example | some, paths), 9.0)
    # The CRPS is the mean miss, less half the mean distance between two paths.
    apart = sum(jnp.abs(misses - jnp.roll(misses, by, -1)).mean(axis=-1) for by in (1, 7)) / 2
    of_totals, of_pace = jnp.abs(misses).mean(axis=-1) - apart / 2
    crps = of_totals + _PACE * of_pace
    return crps @ example["scored"] / jnp.maximum(example["scored"].sum(), 4)


@jax.jit
def _trained(key: jax.Array, data: dict, picks: jax.Array) -> dict:
    keys, size = jax.random.split(key, 3), data["reading"].traits.shape[1]
    fit, knots = len(FitTraits._fields), len(KNOTS)
    # The law for close fits starts near the plain curve: narrow, and deaf to the guide.
    plain = np.concatenate([np.repeat([0, -0.5, -0.5, 0, -3], knots), [2, 2, 1, 0, 0]])
    start = {
        "first": jax.random.normal(keys[0], (size, WIDTH)) / size**0.5,
        "second": jax.random.normal(keys[1], (WIDTH, WIDTH)) / WIDTH**0.5,
        "last": jnp.zeros((WIDTH, OUTPUTS)),
        "likes": jnp.zeros((len(LIKES), WIDTH)),
        "gate": jnp.zeros((fit, 1)),
        "close": jnp.zeros((fit - OF_THE_PAST, OUTPUTS)),
    }
    start |= {f"{name}_bias": jnp.zeros(x.shape[1]) for name, x in start.items() if name != "likes"}
    start = jax.tree.map(lambda x: x[None], start | {"close_bias": jnp.float32(plain)})
    decayed = {name: name in ("first", "second", "last") for name in start}
    optimiser = optax.chain(
        optax.zero_nans(),
        optax.clip_by_global_norm(1.0),
        optax.adamw(
            optax.cosine_decay_schedule(RATE, len(picks)), weight_decay=DECAY, mask=decayed
        ),
    )

    def loss(weights: dict, pick: jax.Array, key: jax.Array) -> jax.Array:
        batch = jax.tree.map(lambda x: x[pick], data)
        return jax.vmap(partial(_score, weights))(batch, jax.random.split(key, len(pick))).mean()

    def step(state: tuple, batch: tuple) -> tuple:
        updates, kept = optimiser.update(jax.grad(loss)(state[0], *batch), state[1], state[0])
        return (optax.apply_updates(state[0], updates), kept), None

    batches = (picks, jax.random.split(keys[2], len(picks)))
    return jax.lax.scan(step, (start, optimiser.init(start)), batches)[0][0]
