"""Running a compiled function on arrays of steps x draws, whatever their size."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np

from bassfit.compilation_cache import compiled_once

_STEPS, _DRAWS = 28, 1024  # in a tile: one compilation serves all, and it stays in the CPU's cache


def in_tiles(
    function: Callable[..., Any], by_step: tuple, by_draw: tuple, by_both: tuple
) -> np.ndarray:
    """Compute `function(jnp, by_step, by_draw, by_both)` tile by tile. Cells must be independent.

    The first axis of each array in `by_step` is the steps', and the last in `by_draw` the draws'.
    """
    steps, count = by_both[0].shape
    found, run = np.empty((steps, count)), None
    by_step = tuple(_filled(x, (-(-steps // _STEPS) * _STEPS, *x.shape[1:])) for x in by_step)
    for left in range(0, count, _DRAWS):
        columns = slice(left, left + _DRAWS)
        own = tuple(_filled(x[..., columns], (*x.shape[:-1], _DRAWS)) for x in by_draw)
        for top in range(0, steps, _STEPS):
            rows = slice(top, top + _STEPS)
            cells = tuple(_filled(x[rows, columns], (_STEPS, _DRAWS)) for x in by_both)
            inputs = tuple(x[rows] for x in by_step), own, cells
            run = run or compiled_once(function.__name__, lambda: partial(function, jnp), *inputs)
            tile = found[rows, columns]
            tile[:] = np.asarray(run(*inputs))[: len(tile), : tile.shape[1]]
    return found


def _filled(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if array.shape == shape:
        return np.ascontiguousarray(array, float)
    whole = np.ones(shape)
    whole[tuple(map(slice, array.shape))] = array
    return whole
