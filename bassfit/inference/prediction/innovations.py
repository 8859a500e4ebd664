"""The random numbers behind a fit's paths, in named streams.

They depend on the seed and the number of draws alone. So a longer forecast starts with the shorter
one, a plan shares its baseline's, and the series of a portfolio need them drawn only once.
"""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import logit, ndtri

from bassfit.inference.model.law import Lasting

_BLOCK = 32  # steps that are drawn at a time


class Stream(IntEnum):
    LASTING = 20
    DRIFT = 21
    SHIFTS = 22
    NOISE = 23
    SPIKES = 24
    GAPS = 25
    GAP_CHANCES = 26
    COUNTS = 27
    SEASONS = 28
    PAST = 29


class OncePerPath(NamedTuple):
    lasting: Lasting
    member: np.ndarray  # uniform
    stop: np.ndarray  # uniform
    height: np.ndarray  # standard normal, for the error of the whole past trend
    christmas: np.ndarray  # uniform, for how much of a first Christmas is the season


def generator(seed: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng([seed, stream])


@lru_cache(8)
def once_per_path(seed: int, count: int) -> OncePerPath:
    """Draw what stays the same along a path.

    Each is stratified, which takes much of the simulation's own error out of a quantile.
    """
    rng = generator(seed, Stream.LASTING)
    u = [(rng.permutation(count) + rng.random(count)) / count for _ in range(8)]
    lasting = Lasting(ndtri(u[0]), ndtri(u[1]), logit(u[2]), -np.log(u[3]))
    return OncePerPath(lasting, u[4], u[5], ndtri(u[6]), u[7])


def normals(seed: int, stream: Stream, steps: int, count: int) -> np.ndarray:
    """Draw standard normal innovations: steps x count."""
    return _rows(seed, stream, steps, count, "standard_normal")


def uniforms(seed: int, stream: Stream, steps: int, count: int) -> np.ndarray:
    """Draw uniform innovations: steps x count."""
    return _rows(seed, stream, steps, count, "random")


def _rows(seed: int, stream: Stream, steps: int, count: int, kind: str) -> np.ndarray:
    blocks = [_block(seed, stream, at, count, kind) for at in range(steps // _BLOCK + 1)]
    return np.concatenate([*blocks[:-1], blocks[-1][: steps % _BLOCK]])


@lru_cache(40)  # 30 MB
def _block(seed: int, stream: Stream, number: int, count: int, kind: str) -> np.ndarray:
    return getattr(np.random.default_rng([seed, stream, number]), kind)((_BLOCK, count))
