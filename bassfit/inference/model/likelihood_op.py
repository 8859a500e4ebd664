"""The JAX likelihood as a PyTensor operation, for any of PyMC's backends."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import jax
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op

from bassfit.errors import BassfitError
from bassfit.inference.model.likelihood import differentiable, with_jacobian
from bassfit.precision import in_64_bits

_PROCESS = os.getpid()
_with_jacobian = in_64_bits(with_jacobian)


class Filtered(Op):
    """The Op for `filtered` and its Jacobian.

    Unlike `wrap_jax`, it finds both in one 64-bit call.
    """

    __props__ = ("kind",)

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def make_node(self, *inputs: Any) -> Apply:
        shapes = ((3,), (3, inputs[0].type.shape[0]))
        return Apply(self, inputs, [pt.tensor(dtype="float64", shape=shape) for shape in shapes])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: Any) -> None:
        if os.getpid() != _PROCESS:
            raise BassfitError(
                "JAX would hang in a forked process. Give pm.sample cores=1, or mp_ctx='spawn'."
            )
        for output, value in zip(outputs, _with_jacobian(self.kind, *inputs), strict=True):
            output[0] = np.array(value)

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[at == 0, False] for at in range(len(node.inputs))]

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], pulls: Any) -> list[Any]:
        return [pt.dot(pulls[0], outputs[1]), *(DisconnectedType()() for _ in inputs[1:])]


def teach_jax_backend() -> None:
    """Load PyTensor's JAX backend, without letting it change the user's precision."""
    chosen = jax.enable_x64.get_global()
    from pytensor.link.jax.dispatch import jax_funcify

    jax.config.update("jax_enable_x64", chosen)
    jax_funcify.register(Filtered)(_in_jax)


def _in_jax(op: Filtered, **_: Any) -> Callable[..., tuple[Any, Any]]:
    def both(*inputs: Any) -> tuple[Any, Any]:
        # JAX drops the Jacobian where nobody uses it, but would first trace its derivatives.
        fixed = jax.lax.stop_gradient(inputs)
        return differentiable(op.kind)(*inputs), with_jacobian(op.kind, *fixed)[1]

    return both
