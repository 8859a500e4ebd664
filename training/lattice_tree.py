"""Fit the trees that stand for lattices whose rates change: python training/lattice_tree.py

At each r / q, one set of branching numbers must give the table's curve for every p / q. Together
those curves fix the law of a cluster, and so the response to a change of p or to a gift.
"""

import json
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import least_squares

from bassfit.diffusion import lattice, lattice_tree
from bassfit.diffusion.lattice_tree import LAYERS, RATIOS
from bassfit.precision import switch_to_64_bits

SHARES = np.geomspace(1e-5, 0.3, 10)  # p, with q = 1
LENGTHS = np.geomspace(0.1, 0.8, 400)
EDGES = np.append(0, np.cumsum(LENGTHS))
SMOOTHING = 0.02  # keeps the numbers near those of the last r / q, so that they interpolate


def misfit(branching, r, dimensions):
    """The errors in the log of the hazard, weighted toward the times when people adopt."""

    def at_share(p):
        def step(state, h):
            return lattice_tree.step(state, (p, 1.0, r), h, branching, 2 * dimensions)

        found = p * LENGTHS + jax.lax.scan(step, lattice_tree.launch(), LENGTHS)[1]
        wanted = jnp.diff(lattice.hazard(EDGES, p, 1.0, r, dimensions))
        weights = jnp.exp(-jnp.cumsum(wanted)) * LENGTHS / (1 + EDGES[1:])
        return jnp.log(found / wanted) * jnp.sqrt(weights / weights.sum() / len(SHARES))

    return jax.vmap(at_share)(SHARES).ravel()


def fitted(dimensions):
    @jax.jit
    def errors(branching, last, r):
        return jnp.append(misfit(branching, r, dimensions), SMOOTHING * (branching - last))

    slopes, others = jax.jit(jax.jacfwd(errors)), 2 * dimensions - 1
    rows = [np.concatenate([np.linspace(0.2, 0.8, LAYERS), np.linspace(0.8, 0.4, LAYERS - 1)])]
    rows[0] *= others
    for r in RATIOS[::-1]:
        found = least_squares(errors, rows[-1], slopes, (0, 2 * others), args=(rows[-1], r))
        rows.append(found.x)
        error = np.linalg.norm(found.fun[: -len(found.x)])
        print(f"{dimensions}D, r/q = {r:g}: the hazard is off by {error:.1%}", found.x.round(2))
    return np.round(rows[:0:-1], 4).tolist()


if __name__ == "__main__":
    switch_to_64_bits()
    trees = {f"lattice_{dimensions}d": fitted(dimensions) for dimensions in (2, 3)}
    Path(lattice.__file__).with_name(lattice_tree.TREE_FILE).write_text(json.dumps(trees) + "\n")
