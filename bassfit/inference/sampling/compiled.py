"""The model's log density and its sampler, compiled once for each shape of data."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import export, lax

import bassfit.precision  # noqa: F401
from bassfit.compilation_cache import keep_compilations, traced_once
from bassfit.inference.model.priors.mixture import NAMES
from bassfit.inference.sampling.jumps import CLOUDS

BATCH = 1000  # positions in one call of `evaluate`
ROOM = 1000  # steps in one call of `run`

type _Shapes = tuple[tuple[str, tuple[int, ...]], ...]


class Compiled(NamedTuple):
    evaluate: Callable[..., Any]  # (positions, numbers): log densities, log remaining markets
    run: Callable[..., Any]  # (plan, numbers): as `run_chain`


_compiling = threading.Lock()


def compiled_for(kind: str, numbers: Mapping[str, np.ndarray]) -> Compiled:
    with _compiling:
        return _compile(kind, tuple((name, value.shape) for name, value in numbers.items()))


@cache
def _compile(kind: str, shapes: _Shapes) -> Compiled:
    keep_compilations()
    numbers = {name: np.ones(shape) for name, shape in shapes}
    size = len(NAMES) + 1 + numbers["pushes"].shape[1]
    plan = {
        **dict.fromkeys(("seed", "tune", "keep"), np.int64(0)),
        **dict.fromkeys(("target", "step_size"), np.float64(0)),
        **dict.fromkeys(("centre", "start"), np.zeros(size)),
        "root": np.eye(size),
        "clouds": (np.zeros((CLOUDS, size)), np.zeros((CLOUDS, size, size)), np.zeros(CLOUDS)),
        "offers": np.zeros((ROOM, size)),
        "bids": np.zeros(ROOM),
    }

    @cache
    def model() -> Callable[..., Any]:
        from bassfit.inference.model.pymc_model import jaxified

        return jaxified(kind, numbers)

    def evaluate(positions: Any, numbers: Any) -> Any:
        return lax.map(lambda position: model()(position, numbers), positions)

    def run(plan: Any, numbers: Any) -> Any:
        from bassfit.inference.sampling.chain import run_chain

        return run_chain(lambda position: model()(position, numbers)[0], plan, ROOM)

    def lowered(function: Callable[..., Any], first: Any) -> Any:
        def trace() -> export.Exported:
            model()  # PyMC must build its graph outside JAX's tracing
            return export.export(jax.jit(function))(first, numbers)

        exported = traced_once(f"{function.__name__} {kind} {shapes}", trace)
        return jax.jit(exported.call).lower(first, numbers)

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(lowered(evaluate, np.zeros((BATCH, size))).compile)
        second = lowered(run, plan).compile()
        return Compiled(first.result(), second)
