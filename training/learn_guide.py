"""Training the track record's guide, on the benchmark's own loss at many cuts and horizons."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pandas as pd

from bassfit import ModelSpec
from bassfit.inference.model.history.false_start import false_start
from bassfit.inference.model.history.figures import are_counts
from bassfit.inference.model.priors.defaults import KINDS, LIKES
from bassfit.inference.model.problem import pose
from bassfit.inference.model.seasons.cycles import first_cycle
from bassfit.inference.prediction.horizons import market_limit
from bassfit.inference.track_record.guide import (
    HORIZONS,
    KNOTS,
    LEVELS,
    MEDIAN,
    SPANS,
    like_flags,
    outlook,
)
from bassfit.inference.track_record.traits import CALENDAR, FLOOR, RATE_FLOOR, futures_of, traits_of
from training.launches import FINER_OF_SOURCE, TASK, Launch, coarser, source_weights

MEMBERS, WIDTH = 4, 64
STEPS, BATCH, RATE = 2500, 256, 4e-3
DECAY, JITTER = 0.3, 0.25  # set with whole sources left out; the jitter is added to the traits
_SUMMED, _DORMANT = 0.4, 0.12  # the weights of a launch in longer periods, and after a trial sale
_AGES, _SPIKED = 20, 0.05
_DECAYED = ("first", "second", "last", "kinds")
_PACE = 0.15  # the weight of the sales in each stretch, beside their totals
_NAMING = 0.03  # the weight of naming the kind, beside the forecast's loss


def examples_of(launches: list[Launch]) -> dict[str, np.ndarray]:
    """Each launch at ages from one period to twice the benchmark's oldest, with what followed."""
    rng, groups = np.random.default_rng(0), defaultdict(list)
    for number, launch in enumerate(launches):
        for frequency, raw, evened, cycle, weight in _versions(launch, rng):
            counts = are_counts(raw)
            for age in np.unique(np.geomspace(1, 2 * TASK[frequency][0][-1], _AGES).round()).astype(
                int
            ):
                if age >= len(raw):
                    break
                # Few ask for the forecast of what is long dead, unless it may yet take off.
                if (
                    not raw[age // 2 : age].any()
                    and launch.kind != "technology"
                    and rng.random() > 0.15
                ):
                    continue
                early = false_start(raw[:age], counts, 3)
                values = (evened if age >= 2 * cycle else raw)[early : age + HORIZONS[-1]]
                row = np.pad(
                    values, (0, age - early + HORIZONS[-1] - len(values)), constant_values=np.nan
                )
                groups[frequency, age - early].append((row, counts, number, weight))

    found = defaultdict(list)
    for (frequency, age), group in groups.items():
        sales, counts, numbers, weights = map(np.array, zip(*group, strict=True))
        # One spike should not carry a forecast away, so some histories get one, often a late one.
        spiked = np.flatnonzero(rng.random(len(sales)) < _SPIKED * (age > 5))
        places = age - np.exp(rng.uniform(0, np.log(age), len(spiked))).astype(int)
        sales[spiked, places] *= np.exp(rng.uniform(1.2, 3, len(spiked)))
        followed, (_, near, far) = futures_of(sales, age, HORIZONS), TASK[frequency]
        scored = np.where((near / 2 > HORIZONS) | (1.2 * far < HORIZONS), 0.3, 1.0)
        scored = scored * ~np.isnan(followed) * (1.2 * market_limit(frequency) >= HORIZONS)
        weights = weights * np.minimum(scored.sum(axis=1) / 4, 1) * (0.4 if age < 4 else 1)
        traits, levels = traits_of(sales[:, :age], frequency, counts)
        columns = (traits, levels, np.nan_to_num(followed), scored, numbers, weights)
        for name, column in zip(
            ("traits", "levels", "followed", "scored", "launch", "weight"), columns, strict=True
        ):
            found[name].append(column)
    return {name: np.concatenate(parts) for name, parts in found.items()}


def _versions(launch: Launch, rng: np.random.Generator) -> Iterator[tuple]:
    sales = launch.sales.head(2 * TASK[launch.frequency][0][-1] + HORIZONS[-1])
    raw, evened, cycle = sales.values, sales.values, first_cycle(sales.periods)
    if 0 < 2 * cycle < len(sales) and np.count_nonzero(raw) > 3:
        seasons = pose(sales, ModelSpec()).seasons
        evened = raw / np.exp(seasons.design(sales.periods) @ seasons.mean)
    yield launch.frequency, raw, evened, cycle, 1.0
    longer = coarser(launch, rng)
    for other in longer:
        yield other.frequency, other.sales.values, other.sales.values, 0, _SUMMED
    if launch.kind == "technology":
        # Lists of technologies tend to begin at the take-off, so put a trial sale before it.
        for one in [launch, *longer] * 3:
            values = one.sales.values / one.sales.values[0] * np.exp(rng.uniform(0, 3))
            values = np.concatenate(
                [[rng.integers(1, 4)], np.zeros(rng.integers(1, 9)), values.round()]
            )
            yield one.frequency, values, values, 0, _DORMANT


def train_guide(
    examples: dict, launches: list[Launch], allowed: np.ndarray
) -> dict[str, np.ndarray]:
    """From the `allowed` launches."""
    sources = np.array([launch.source for launch in launches])[examples["launch"]]
    weights = pd.Series(examples["weight"] * allowed[examples["launch"]])
    weights *= pd.Series(sources).map(source_weights(launches)) / (
        weights.groupby(sources).transform("sum") + 1e-9
    )
    told = [
        [like_flags(like) for like in (None, one.kind, FINER_OF_SOURCE.get(one.source, one.kind))]
        for one in launches
    ]
    data = {
        name: jnp.asarray(examples[name], "float32")
        for name in ("traits", "levels", "followed", "scored")
    }
    data["kind"] = jnp.array([KINDS.index(one.kind) for one in launches])[examples["launch"]]
    rng, members = np.random.default_rng(0), []
    for member in range(MEMBERS):
        picks = rng.choice(len(weights), (STEPS, BATCH), p=weights / weights.sum())
        likes = np.array(told, "float32")[
            examples["launch"][picks], rng.choice(3, picks.shape, p=(0.45, 0.35, 0.2))
        ]
        members.append(_trained(jax.random.key(member), data, picks, likes))
    return {name: np.concatenate([one[name] for one in members]) for name in members[0]}


def _log_rates(log_means: jax.Array) -> jax.Array:
    rates = jnp.diff((jnp.exp(log_means) - FLOOR) * HORIZONS, prepend=0.0) / SPANS
    return jnp.log(jnp.maximum(rates, 0) + RATE_FLOOR)


@jax.jit
def _trained(key: jax.Array, data: dict, picks: jax.Array, likes: jax.Array) -> dict:
    keys, size, outputs = (
        jax.random.split(key, 3),
        data["traits"].shape[1],
        len(LEVELS) * len(KNOTS),
    )
    zeros = partial(jnp.zeros, dtype="float32")
    start = {
        "first": jax.random.normal(keys[0], (1, size, WIDTH), "float32") / size**0.5,
        "second": jax.random.normal(keys[1], (1, WIDTH, WIDTH), "float32") / WIDTH**0.5,
        "last": zeros((1, WIDTH, outputs)),
        "likes": zeros((1, len(LIKES), WIDTH)),
        "kinds": zeros((1, WIDTH, len(KINDS))),
        "kinds_bias": zeros((1, len(KINDS))),
        "first_bias": zeros((1, WIDTH)),
        "second_bias": zeros((1, WIDTH)),
        "last_bias": zeros((1, outputs)),
    }
    optimiser = optax.adamw(
        optax.cosine_decay_schedule(RATE, len(picks)),
        weight_decay=DECAY,
        mask={name: name in _DECAYED for name in start},
    )

    def loss(weights: dict, pick: jax.Array, like: jax.Array, key: jax.Array) -> jax.Array:
        undating, jitter = jax.random.split(key)
        dated = jax.random.uniform(undating, (BATCH, 1)) > 0.15
        traits = data["traits"][pick].at[:, :CALENDAR].multiply(dated)
        traits += JITTER * jax.random.normal(jitter, traits.shape, "float32")
        found = outlook(jnp, weights, traits, data["levels"][pick], like)
        naming = optax.softmax_cross_entropy_with_integer_labels(found.kinds, data["kind"][pick])
        naming = _NAMING * (naming * (like.sum(axis=1) == 0)).mean()
        misses = found.quantiles - data["followed"][pick, None]
        pinball = jnp.maximum(-misses * LEVELS[:, None], misses * (1 - LEVELS[:, None])).mean(
            axis=1
        )
        # Totals hardly show whether a tail goes on, so the median's pace is scored as well.
        pace = jnp.abs(_log_rates(found.quantiles[:, MEDIAN]) - _log_rates(data["followed"][pick]))
        scores = 2 * pinball + _PACE * pace * (HORIZONS > 4)
        return jnp.average(scores, 1, data["scored"][pick]).mean() + naming

    def step(state: tuple, batch: tuple) -> tuple:
        updates, kept = optimiser.update(jax.grad(loss)(state[0], *batch), state[1], state[0])
        return (optax.apply_updates(state[0], updates), kept), None

    batches = (picks, likes, jax.random.split(keys[2], len(picks)))
    return jax.lax.scan(step, (start, optimiser.init(start)), batches)[0][0]
