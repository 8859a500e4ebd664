"""The adoption curve of a large 2D or 3D lattice, from a table.

No closed equation is known. The table holds log(H' / p), the factor by which word of mouth raises
a non-adopter's hazard, as a cubic B-spline over p / (p + q), r / q and time. H is its integral, so
H always rises, starts as p t, and ends at the rate p. training/curve_table.py builds the table.
"""

from collections.abc import Callable
from functools import cache, partial, reduce
from importlib.resources import files

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

TABLE_FILE = "lattice_table.npz"
TABLE_UNIT = 2.0**-10  # the coefficients are stored as whole multiples of this
SMALLEST_SHARE = 1e-10  # of p in p + q; below it q is held back
RECOVERY_SCALE = 0.3  # the r / q in the middle of its axis, near the percolation thresholds
_LAST_HAZARD = 30.0  # the p t at which the time axis ends
STRETCH = 2.0  # knots lie closer early on, where the wave is

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@partial(jax.jit, static_argnames="dimensions")
def hazard(t: ArrayLike, p: ArrayLike, q: ArrayLike, r: ArrayLike, dimensions: int) -> Array:
    """Return H = -log S at the times `t`, of any shape and order. It is zero before launch."""
    whole, part = _integrals(p, q, r, dimensions)(t)
    return whole + part


def stepper(p: Array, q: Array, r: Array, dimensions: int) -> tuple[tuple, Callable]:
    """The state at launch, and from a state and a length of time the next state and the rise of H.

    The rise is positive even where H dwarfs it.
    """
    integrals = _integrals(p, q, r, dimensions)

    def step(state: tuple, length: ArrayLike = 1.0) -> tuple[tuple, Array]:
        whole, part = integrals(t := state[0] + length)
        return (t, whole, part), jnp.maximum(whole - state[1] + (part - state[2]), p * length / 2)

    return (jnp.zeros(()),) * 3, step


def time_span(share: ArrayLike) -> Array:
    """Return the span of the table's time axis.

    At a position from 0 to 1 on the axis, (p + q) t = expm1(span sinh(STRETCH position)).
    """
    return jnp.log1p(_LAST_HAZARD / share) / np.sinh(STRETCH)


def _integrals(
    p: ArrayLike, q: ArrayLike, r: ArrayLike, dimensions: int
) -> Callable[[ArrayLike], tuple[Array, Array]]:
    """Return H up to the last knot before each time, and H from there on."""
    p, q, r = (jnp.asarray(x, jnp.float64) for x in (p, q, r))
    # The pace is p + q, unless that would put the share of p below the table's edge.
    share = jnp.hypot((p + 1e-100) / (p + q + 1e-100), SMALLEST_SHARE)
    pace = (p + 1e-100) / share
    cubics = _cubics_in_time(share, r / (r + RECOVERY_SCALE * q + 1e-100), dimensions)
    cells, span = len(cubics[0]), time_span(share)

    def integral(cell: ArrayLike, cubic: list[Array], reach: ArrayLike) -> Array:
        (a, b, c, d), total = cubic, jnp.zeros(())
        for point, weight in zip(_GAUSS_POINTS, _GAUSS_WEIGHTS, strict=True):
            within = reach * (point + 1) / 2
            exp = np.exp if isinstance(cell, np.ndarray) else jnp.exp  # whole cells are constants
            grown = exp(STRETCH * (cell + within) / cells)
            # The last term and the factor after it are d((p + q) t) / d(position).
            logs = a + within * (b + within * (c + within * d)) + span * ((grown - 1 / grown) / 2)
            total += jnp.exp(logs) * (weight * (grown + 1 / grown))
        return reach * span * STRETCH / (4 * cells) * total

    # Sums are written out, and the running one is a product: XLA would take them singly.
    totals = integral(np.arange(cells), cubics, 1.0) @ np.tri(cells, k=-1).T
    last = jnp.exp(sum(power[-1] for power in cubics))

    def at(t: ArrayLike) -> tuple[Array, Array]:
        t = jnp.asarray(t, jnp.float64)
        t = jnp.where(t < 0, 0.0, jnp.minimum(t, 1e18))
        inside = jnp.minimum(pace * t, _LAST_HAZARD / share)
        position = jnp.arcsinh(jnp.log1p(inside) / span) * cells / STRETCH
        cell = jnp.clip(position.astype(jnp.int32), 0, cells - 1)
        beyond = (pace * t - inside) * last
        part = integral(cell, [power[cell] for power in cubics], position - cell) + beyond
        return p / pace * totals[cell], p / pace * part

    return at


def _cubics_in_time(share: Array, recovery: Array, dimensions: int) -> list[Array]:
    """For each cell of the time axis, the coefficients of log(H' / p) in rising powers."""
    table = _table(dimensions)
    row, by_row = _cell(1 - jnp.log(share) / np.log(SMALLEST_SHARE), table.shape[0])
    column, by_column = _cell(recovery, table.shape[1])
    rows, width = jnp.asarray(table.reshape(-1, table.shape[2])), table.shape[1]
    terms = (
        TABLE_UNIT * by_row[i] * by_column[j] * rows[(row + i) * width + column + j]
        for i in range(4)
        for j in range(4)
    )
    spline = reduce(jnp.add, terms)
    shifted = spline[:-3], spline[1:-2], spline[2:-1], spline[3:]
    return [reduce(jnp.add, map(jnp.multiply, shifted, power)) for power in _BASIS]


_BASIS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


def _cell(position: Array, coefficients: int) -> tuple[Array, Array]:
    """The first of the four B-splines that reach `position`, from 0 to 1, and their values."""
    scaled = position * (coefficients - 3)
    first = jnp.clip(scaled.astype(jnp.int32), 0, coefficients - 4)
    x = scaled - first
    return first, _BASIS[0] + x * (_BASIS[1] + x * (_BASIS[2] + x * _BASIS[3]))


@cache
def _table(dimensions: int) -> np.ndarray:
    with (files("bassfit.diffusion") / TABLE_FILE).open("rb") as file, np.load(file) as stored:
        return stored[f"lattice_{dimensions}d"]
