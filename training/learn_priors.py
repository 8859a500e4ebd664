"""Learning the default priors, mainly on how well their forecasts score.

Histories are fitted once, under a wide prior. Reweighting those draws gives the forecast of any
other prior, so its score can be followed by gradient descent. Priors that are learnt by likelihood
alone fit launches better, and forecast them worse.
"""

import jax
import jax.numpy as jnp
import numpy as np
import optax

from bassfit import ModelSpec
from bassfit.inference.model.priors.defaults import FINER, KINDS, LIKES
from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.inference.model.priors.student import DEGREES, Mixture, log_constant, mixed
from bassfit.inference.model.problem import pose
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import draws_at
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.sampling.sampler import QUICK, sample
from bassfit.periods.timescales import PERIODS_PER_YEAR
from training.launches import (
    FINER_OF_SOURCE,
    FLOOR,
    TASK,
    Launch,
    coarser,
    in_parallel,
    is_alive,
    source_weights,
)

FREQUENCIES = tuple(PERIODS_PER_YEAR)
COMPONENTS, HISTORIES = 6, 110  # learnt components of the mixture; histories from each source

# Where learning starts, and what it is pulled toward: a slow build, a peak at once, and a quick
# start that settles. Each has medians for years, and how their logs move with log periods a year.
_STARTS = (
    ([7e-4, 0.6, 0.3, 0.15, 0.3, 0.02, 0.1], [-0.7, -0.65, 0.1, 0.1, -0.1, 0.0, -1.0]),
    ([0.3, 0.6, 1.0, 0.12, 0.35, 0.03, 0.03], [-0.25, -0.3, 0.0, 0.0, 0.0, 0.0, -0.8]),
    ([0.04, 0.5, 1.0, 0.25, 0.4, 0.03, 0.05], [-0.5, -0.5, 0.0, 0.0, -0.05, 0.0, -0.9]),
)
_SPREADS = np.array([2.0, 1.0, 1.1, 0.8, 0.5, 1.0, 1.8])
_LOG_PERIODS = np.log(list(PERIODS_PER_YEAR.values()))
_CENTRES = np.array(
    [[np.log(at) + x * np.array(slope) for at, slope in _STARTS] for x in _LOG_PERIODS]
)
# Not learnt: it leaves room for a launch unlike any seen, such as one that follows the curve.
_ANYTHING = Mixture(
    np.ones(1),
    np.log([[3e-3, 0.3, 0.3, 0.1, 0.1, 0.01, 1e-4]]),
    np.diag(np.square([2.2, 1.0, 1.2, 1.0, 1.2, 1.0, 1.5]))[None],
)
_ANYTHING_SHARE = 0.07

_STEPS, _BATCH, _RATE = 400, 96, 0.03
_LIKELIHOOD, _PULL = 0.03, 0.01  # weights beside the score; weaker pulls overfit the sources
_PULLS = {
    "centres": 0.1, "slopes": 0.3, "bends": 1.0, "spreads": 0.3, "leans": 0.5, "odds": 0.5,
    "by_frequency": 0.5, "by_like": 0.1,
}  # fmt: skip


def lessons_of(launches: list[Launch]) -> dict[str, np.ndarray]:
    """For histories cut at random: draws under the wide prior, and each draw's misses."""
    rng, rows = np.random.default_rng(0), list[tuple]()
    for source in dict.fromkeys(launch.source for launch in launches):
        numbers = [at for at, launch in enumerate(launches) if launch.source == source]
        enough = len(rows) + min(HISTORIES, 6 * len(numbers))
        for number in rng.choice(numbers, 30 * HISTORIES):
            launch, longer = launches[number], coarser(launches[number], rng)
            if longer and rng.random() < 0.3:
                launch = longer[rng.integers(len(longer))]
            cuts, near, far = TASK[launch.frequency]
            cut = int(np.exp(rng.uniform(np.log(3.5), np.log(1.2 * cuts[-1]))))
            left = len(launch.sales) - cut
            if left >= near and is_alive(launch.sales.values[:cut]):
                rows.append((number, launch, cut, np.array([near, min(far, left)])))
            if len(rows) == enough:
                break
    rows = in_parallel(_lesson, rows)
    names = ("launch", "frequency", "positions", "log_wide", "anything", "misses")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def _lesson(number: int, launch: Launch, cut: int, horizons: np.ndarray) -> tuple:
    at = FREQUENCIES.index(launch.frequency)
    starts = Mixture(np.ones(len(_STARTS)), _CENTRES[at], np.tile(np.diag(_SPREADS**2), (3, 1, 1)))
    wide = mixed((1 - _ANYTHING_SHARE, starts), (_ANYTHING_SHARE, _ANYTHING))
    spec = ModelSpec(frequency=launch.frequency, sampler="importance")
    problem = pose(launch.sales.head(cut), spec, Prior(wide.weights, wide.centres, wide.scales))
    found = sample(problem, cut, QUICK._replace(effective=250, draws=80))
    paths = Paths(Curves(problem, draws_at(problem, found.positions, found.log_remaining)), cut)
    draws = paths.sales(int(horizons[1])).T
    values, positions = launch.sales.values, found.flat[:, : len(NAMES)]
    floors = FLOOR * values[:cut].mean() * horizons
    totals, truths = (
        np.cumsum(x, axis=-1)[..., horizons - 1] + floors for x in (draws, values[cut:])
    )
    misses = np.log(totals / truths).clip(-np.log(1000), np.log(1000))
    log_wide = np.log(wide.density(positions))
    return number, at, positions, log_wide, _ANYTHING.density(positions), misses


def train_priors(lessons: dict, launches: list[Launch], allowed: np.ndarray) -> dict[str, dict]:
    """From the `allowed` launches, as `default_priors.json` holds them."""
    own, by_source = [launches[number] for number in lessons["launch"]], source_weights(launches)
    _, sources, counts = np.unique(
        [one.source for one in own], return_inverse=True, return_counts=True
    )
    weights = [by_source[one.source] for one in own] / counts[sources] * allowed[lessons["launch"]]
    rng = np.random.default_rng(0)
    picks = rng.choice(len(own), (_STEPS, _BATCH), p=weights / weights.sum())
    told = [
        [len(LIKES), LIKES.index(one.kind), LIKES.index(FINER_OF_SOURCE.get(one.source, one.kind))]
        for one in own
    ]
    likes = np.array(told)[picks, rng.choice(3, picks.shape, p=(0.4, 0.4, 0.2))]
    order = np.argsort(lessons["misses"], axis=1)
    data = {**lessons, "order": order, "misses": np.take_along_axis(lessons["misses"], order, 1)}
    centres, whiteners, shares = (
        np.asarray(x, float) for x in _mixtures(_trained(data, picks, likes))
    )

    roots, priors = np.linalg.inv(whiteners), {}
    for at, frequency in enumerate(FREQUENCIES):
        priors[frequency] = _stored(centres[at], roots @ roots.mT, shares[at])
    # Numbered periods may be of any length, though seldom days.
    apart = centres[1:] - centres[1:].mean(axis=0)
    between = np.einsum("fki,fkj->kij", apart, apart) / len(apart)
    undated = _stored(centres[1:].mean(axis=0), roots @ roots.mT + between, shares[1:].mean(axis=0))
    return {**priors, "period": undated}


def _stored(centres: np.ndarray, scales: np.ndarray, shares: np.ndarray) -> dict:
    weights = np.column_stack(
        [(1 - _ANYTHING_SHARE) * shares, np.full(len(shares), _ANYTHING_SHARE)]
    )
    return {
        "weights": dict(zip(LIKES, weights.round(5).tolist(), strict=False)),
        "centres": np.vstack([centres, _ANYTHING.centres]).round(4).tolist(),
        "scales": np.vstack([scales, _ANYTHING.scales]).round(4).tolist(),
    }


def _mixtures(free: dict) -> tuple:
    """Centres by frequency, whiteners, and shares by frequency and `like`, the last for none."""
    moves = free["centres"] + 0.3 * (_LOG_PERIODS[:, None, None] - 2) * free["slopes"]
    centres = _CENTRES[:, np.arange(COMPONENTS) % len(_STARTS)] + _SPREADS * (
        moves + free["bends"] / 2
    )
    scaling = jnp.exp(-free["spreads"]) / _SPREADS
    whiteners = (jnp.tril(free["leans"], -1) + np.eye(len(NAMES))) * scaling[:, None]
    flags = np.array([[name in (like, FINER.get(like)) for name in LIKES] for like in LIKES], float)
    odds = free["odds"] + free["by_frequency"][:, None] + flags @ free["by_like"]
    shares = jax.nn.softmax(2 * odds)
    return centres, whiteners, jnp.hstack([shares, shares[:, : len(KINDS)].mean(1, keepdims=True)])


@jax.jit
def _trained(data: dict, picks: jax.Array, likes: jax.Array) -> dict:
    size = len(NAMES)
    shapes = {
        "slopes": (COMPONENTS, size), "bends": (len(FREQUENCIES), COMPONENTS, size),
        "spreads": (COMPONENTS, size), "leans": (COMPONENTS, size, size), "odds": COMPONENTS,
        "by_frequency": (len(FREQUENCIES), COMPONENTS),
        "by_like": (len(LIKES), COMPONENTS),
    }  # fmt: skip
    start = {name: jnp.zeros(shape) for name, shape in shapes.items()}
    start["centres"] = 0.4 * jax.random.normal(jax.random.key(0), (COMPONENTS, size))
    optimiser = optax.adam(optax.cosine_decay_schedule(_RATE, len(picks)))

    def loss(free: dict, pick: jax.Array, like: jax.Array) -> jax.Array:
        (centres, whiteners, shares), own = _mixtures(free), jax.tree.map(lambda x: x[pick], data)
        white = jnp.einsum("kij,bnj->bkin", whiteners, own["positions"])
        white -= jnp.einsum("kij,bkj->bki", whiteners, centres[own["frequency"]])[..., None]
        heights = shares[own["frequency"], like] * jnp.diagonal(whiteners, 0, 1, 2).prod(axis=1)
        falls = (1 + (white**2).sum(axis=2) / DEGREES) ** (-int(DEGREES + size) // 2)
        density = np.exp(log_constant(size)) * (heights[..., None] * falls).sum(axis=1)
        density = (1 - _ANYTHING_SHARE) * density + _ANYTHING_SHARE * own["anything"]
        logs = jnp.log(density + 1e-30) - own["log_wide"]
        # The continuous ranked probability score of the log totals, from their sorted misses.
        weights = jnp.take_along_axis(jax.nn.softmax(logs)[..., None], own["order"], 1)
        ranks = 2 * jnp.cumsum(weights, axis=1) - weights - 1
        score = (weights * (jnp.abs(own["misses"]) - own["misses"] * ranks)).sum(axis=1).mean()
        pull = sum(strength * (free[name] ** 2).sum() for name, strength in _PULLS.items())
        return score - _LIKELIHOOD * jax.nn.logsumexp(logs, axis=1).mean() + _PULL * pull

    def step(state: tuple, batch: tuple) -> tuple:
        updates, kept = optimiser.update(jax.grad(loss)(state[0], *batch), state[1])
        return (optax.apply_updates(state[0], updates), kept), None

    return jax.lax.scan(step, (start, optimiser.init(start)), (picks, likes))[0][0]
