"""Equations that follow a 2D or 3D lattice closely, and whose rates may change.

Influence reaches a node through a cluster, whose rim grows ever more slowly for its size. A tree
does the same if it branches less with depth. Its neighbours come in LAYERS: each has some more of
its own layer behind it, and some of the next. The law of a cluster depends on r / q alone, so these
numbers do too. training/lattice_tree.py fits them to the table of lattice.py.

The state is that of degree_steps.py: the chance that a neighbour who has not yet persuaded the node
before it is a non-adopter, contagious or recovered.
"""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

TREE_FILE = "lattice_tree.json"
LAYERS = 3
RATIOS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.7, 1.0])  # of r to q

_REACH = 0.4  # q times the step; the error goes with its square
_MOST_STEPS = 32
_LARGEST_EXPONENT = 60.0


class Layers(NamedTuple):
    waiting: Array
    contagious: Array
    recovered: Array


def launch() -> Layers:
    return Layers(jnp.ones(LAYERS), jnp.zeros(LAYERS), jnp.zeros(LAYERS))


def period(state: Layers, rates: tuple[Array, ...], dimensions: int) -> tuple[Layers, Array]:
    """The state after one period, and word of mouth's part in the rise of H = -log S."""
    _, q, r = rates
    table = _branching(dimensions)
    slopes = np.diff(table, axis=0) / np.diff(RATIOS)[:, None]
    passed = jnp.clip(r / (q + 1e-100), RATIOS[:-1], RATIOS[1:]) - RATIOS[:-1]
    branching = table[0] + (passed[:, None] * slopes).sum(axis=0)
    length = 1 / jnp.clip(q / _REACH, 1.0, _MOST_STEPS)

    def advance(carried: tuple) -> tuple:
        left, state, rise = carried
        h = jnp.minimum(length, left)
        state, more = step(state, rates, h, branching, 2 * dimensions)
        return left - h, state, rise + more

    start = (jnp.ones(()), state, jnp.zeros(()))
    return lax.while_loop(lambda carried: carried[0] > 1e-9, advance, start)[1:]


def step(
    state: Layers, rates: tuple[Array, ...], h: Array, branching: Array, degree: int
) -> tuple[Layers, Array]:
    """An exponential midpoint step, which stays positive at any length.

    `branching` is each layer's number in its own layer, and then in the next.
    """
    p, q, r = rates
    persuading = q / degree
    leaving = persuading + r + 1e-80

    def flow(contagious: Array, h: Array) -> tuple[Layers, Array]:
        """The exact course under the pressure of these contagious shares."""
        deeper = jnp.append(branching[LAYERS:] * contagious[1:], 0.0)
        pressure = p + persuading * (branching[:LAYERS] * contagious + deeper)
        pushed, faded = (jnp.minimum(x * h, _LARGEST_EXPONENT) for x in (pressure, leaving))
        spared, lasting, gap = jnp.exp(-pushed), jnp.exp(-faded), jnp.abs(pushed - faded) + 1e-12
        joined = state.waiting * pushed * jnp.maximum(spared, lasting) * -jnp.expm1(-gap) / gap
        adopted = -state.waiting * jnp.expm1(-pushed)
        gone = jnp.maximum(adopted - joined, 0) - state.contagious * jnp.expm1(-faded)
        shares = (
            state.waiting * spared,
            state.contagious * lasting + joined,
            state.recovered + gone * r / leaving,
        )
        kept = sum(shares)
        return Layers(*(x / kept for x in shares)), (gone * persuading / leaving / kept)[0]

    state, odds = flow(flow(state.contagious, h / 2)[0].contagious, h)
    return state, degree * jnp.log1p(odds)


@cache
def _branching(dimensions: int) -> np.ndarray:
    stored = json.loads(files(__package__).joinpath(TREE_FILE).read_text())
    return np.array(stored[f"lattice_{dimensions}d"])
