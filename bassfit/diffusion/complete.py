"""The Bass-SIR equations on the complete graph (Fibich 2016), solved accurately at any time.

With S = exp(-H) and H = p t + q v, the three equations reduce to one:

    v' = 1 - exp(-p t - q v) - r v,    v(0) = 0

It is stiff once the wave has passed, so the steps are exponential Rosenbrock steps of order three
with an embedded error estimate. They are exact while the equation is linear: in early growth and
in the long tail.
"""

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

_TOLERANCE = 1e-9
_END_OF_TIME = 1e18  # stands in for t = inf

type _State = tuple[Array, Array, Array]  # time, v, and the next step's length


@jax.jit
def hazard(t: ArrayLike, p: ArrayLike, q: ArrayLike, r: ArrayLike) -> Array:
    """Return H = -log S at the times `t`, of any shape and order. It is zero before launch."""
    t, p, q, r = (jnp.asarray(x, jnp.float64) for x in (t, p, q, r))
    t = jnp.where(t < 0, 0.0, jnp.minimum(t, _END_OF_TIME))
    return p * t + q * _exposure(t.ravel(), jnp.stack([p, q, r])).reshape(t.shape)


@jax.custom_jvp
def _exposure(t: Array, rates: Array) -> Array:
    order = jnp.argsort(t)
    start = (jnp.zeros(()), jnp.zeros(()), lax.stop_gradient(1e-3 / (1 + rates.sum())))

    def advance(state: _State, until: Array) -> tuple[_State, Array]:
        # With p = 0 nobody ever adopts, and only the gradient needs steps: follow it a while.
        until = jnp.where(rates[0] == 0, jnp.minimum(until, 500 / rates[1]), until)
        state = lax.while_loop(lambda s: s[0] < until, lambda s: _step(s, until, rates), state)
        return state, state[1]

    return jnp.zeros_like(t).at[order].set(lax.scan(advance, start, t[order])[1])


@_exposure.defjvp
def _exposure_jvp(
    primals: tuple[Array, Array], tangents: tuple[Array, Array]
) -> tuple[Array, Array]:
    # A while loop has no reverse mode, but three forward passes give the whole Jacobian.
    t, rates = primals
    v = _exposure(t, rates)
    by_rates = jax.jacfwd(_exposure.fun, argnums=1)(t, rates)
    return v, _slope(t, v, rates) * tangents[0] + by_rates @ tangents[1]


def _slope(t: Array, v: Array, rates: Array) -> Array:
    p, q, r = rates
    return -jnp.expm1(-p * t - q * v) - r * v


def _step(state: _State, until: Array, rates: Array) -> _State:
    t, v, proposed = state
    p, q, r = rates
    susceptible = jnp.exp(-p * t - q * v)
    slope, by_v, by_t = _slope(t, v, rates), q * susceptible - r, p * susceptible
    longest = jnp.where(by_v > 0, jnp.minimum(proposed, 1 / by_v), proposed)
    h = lax.stop_gradient(jnp.minimum(longest, until - t))

    phi1, phi2, phi3 = _phi(h * by_v)
    move = h * phi1 * slope + h * h * phi2 * by_t
    rise = p * h + q * move
    correction = 2 * h * phi3 * susceptible * (-jnp.expm1(-rise) - rise)

    error = lax.stop_gradient(jnp.abs(correction) / (_TOLERANCE * jnp.abs(v + move) + 1e-300))
    rejected = error > 1
    resized = h * jnp.clip(0.9 * error ** (-1 / 3), 0.2, 4.0)
    arrived = ~rejected & (h == until - t)
    return (
        lax.stop_gradient(jnp.where(rejected, t, jnp.where(arrived, until, t + h))),
        jnp.where(rejected, v, v + move + correction),
        jnp.where(arrived, proposed, resized),
    )


def _phi(z: Array) -> tuple[Array, Array, Array]:
    """Return phi_k(z), the sum over j of z^j / (j + k)!, for k = 1, 2, 3."""
    small = jnp.abs(z) < 0.02
    near, far = jnp.where(small, z, 0.0), jnp.where(small, 1.0, z)
    near3 = jnp.polyval(1 / jnp.array([5040.0, 720.0, 120.0, 24.0, 6.0]), near)
    near2 = 0.5 + near * near3
    far1 = jnp.expm1(far) / far
    far2 = (far1 - 1) / far
    return (
        jnp.where(small, 1 + near * near2, far1),
        jnp.where(small, near2, far2),
        jnp.where(small, near3, (far2 - 0.5) / far),
    )
