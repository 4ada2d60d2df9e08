"""Functional responses: prey eaten by one predator against the prey on offer.

Units are the caller's and must agree: with `density` in prey per arena and time in days,
`attack_rate` is in arenas per day and `handling_time` in days per prey.
"""

import jax
import jax.numpy as jnp
from jax import Array
from jax.scipy.special import gammainc, gammaincc
from jax.typing import ArrayLike


def holling_1(density: ArrayLike, attack_rate: ArrayLike, duration: ArrayLike = 1.0) -> Array:
    """Type I: a N T (Holling 1959; Breck 1995, with a the product of search and capture)."""
    return jnp.asarray(density) * attack_rate * duration


def holling_2(
    density: ArrayLike, attack_rate: ArrayLike, handling_time: ArrayLike, duration: ArrayLike = 1.0
) -> Array:
    """Type II, the disc equation, with prey replaced: a N T / (1 + a h N) (Holling 1959)."""
    encounters = jnp.asarray(density) * attack_rate
    return encounters * duration / (1 + encounters * handling_time)


def holling_3(
    density: ArrayLike,
    attack_coefficient: ArrayLike,
    handling_time: ArrayLike,
    duration: ArrayLike = 1.0,
) -> Array:
    """Type III, whose attack rate b N rises with density: b N² T / (1 + b h N²) (Holling 1959)."""
    return holling_2(density, jnp.asarray(density) * attack_coefficient, handling_time, duration)


def rogers(
    density: ArrayLike, attack_rate: ArrayLike, handling_time: ArrayLike, duration: ArrayLike = 1.0
) -> Array:
    """Type II with prey not replaced: the root E of E = N (1 - exp(a (h E - T))) (Rogers 1972).

    With Lambert's W and z = a h N exp(a (h N - T)), E = N - W(z) / (a h). It is computed as
    N (1 - exp(a (h N - T) - W)), which holds at h = 0 and where z overflows.
    """
    load = jnp.asarray(density) * attack_rate * handling_time
    exponent = load - jnp.multiply(attack_rate, duration)
    w = _lambert_w_of_exp(jnp.log(jnp.maximum(load, 1e-30)) + exponent)
    # One Newton step on the hazard H = a (T - h E) restores the digits lost in the subtraction,
    # and makes the first derivative exact at h = 0.
    hazard = w - exponent
    excess = hazard - load * jnp.expm1(-hazard) - jnp.multiply(attack_rate, duration)
    hazard -= excess / (1 + load * jnp.exp(-hazard))
    # The derivative of expm1 loses its digits where nearly all prey are eaten.
    return jnp.where(hazard > 1, 1 - jnp.exp(-hazard), -jnp.expm1(-hazard)) * density


@jax.custom_jvp
def _lambert_w_of_exp(x: Array) -> Array:
    """W(exp(x)), by Newton's method on ln W, which converges from above for every x."""
    start = jnp.where(x > 1, jnp.log(jnp.maximum(x, 1)), x)

    def improve(_: int, log_w: Array) -> Array:
        return log_w - (jnp.exp(log_w) + log_w - x) / (jnp.exp(log_w) + 1)

    return jnp.exp(jax.lax.fori_loop(0, 7, improve, start))


@_lambert_w_of_exp.defjvp
def _lambert_w_slope(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    w = _lambert_w_of_exp(*primals)
    return w, tangents[0] * w / (1 + w)


def capped_poisson_mean(mean: ArrayLike, cap: ArrayLike) -> Array:
    """Mean daily catch of a predator that stops at `cap` prey (Breck 1995, equation 14).

    E min(X, k) = μ F(k - 1) + k (1 - F(k)), where X is Poisson with the uncapped `mean` μ = p a D
    and distribution function F. Between whole caps the result is linear in the cap, as it is
    when the last prey is eaten only in part.
    """
    cap = jnp.asarray(cap, float)
    whole = jax.lax.stop_gradient(jnp.floor(cap))
    positive = jnp.asarray(mean) > 0
    safe = jnp.where(positive, mean, 1.0)
    below = jnp.where(whole > 0, gammaincc(jnp.maximum(whole, 1), safe), 0.0)
    capped = safe * below + cap * gammainc(whole + 1, safe)
    return jnp.where(positive, capped, jnp.minimum(cap, 1) * mean)
