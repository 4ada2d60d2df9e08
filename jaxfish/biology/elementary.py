"""exp and log for inner loops. In float64 on a CPU they are 2 to 3 times as fast as XLA's own."""

import functools
import math
from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

_FRACTION_BITS = np.uint64(52)
_BIAS = 1023
# Whole numbers added to this appear in its lowest bits.
_WHOLE = np.float64(2.0**52)
_ONE, _ROOT_HALF = np.array([1.0, math.sqrt(0.5)]).view(np.uint64)


def polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """By Horner's rule, highest power first."""
    first, second, *rest = coefficients
    return functools.reduce(lambda total, c: total * x + c, rest, first * x + second)


@jax.custom_jvp
def exp(x: Array) -> Array:
    """2^k e^r for x up to 709, with e^r from its (6, 6) Padé approximant."""
    if x.dtype != jnp.float64:
        return jnp.exp(x)
    x = jnp.maximum(x, -709.0)  # k is then -1023, whose bits are those of 0
    k = lax.round(x * (1 / math.log(2)), lax.RoundingMethod.TO_NEAREST_EVEN)
    r = x - k * math.log(2)
    even = polynomial((1 / 665280, 1 / 792, 5 / 44, 1), r * r)
    odd = polynomial((1 / 15840, 1 / 66, 1 / 2), r * r) * r
    return _float(_bits(k + (_WHOLE + _BIAS)) << _FRACTION_BITS) * (even + odd) / (even - odd)


@jax.custom_jvp
def log(x: Array) -> Array:
    """k ln 2 + 2 artanh((m - 1) / (m + 1)) for finite x = 2^k m above 0, with m near 1."""
    if x.dtype != jnp.float64:
        return jnp.log(x)
    biased = (_bits(x) + (_ONE - _ROOT_HALF)) >> _FRACTION_BITS
    m = _float(_bits(x) - (biased << _FRACTION_BITS) + _ONE)
    k = _float(biased | _WHOLE.view(np.uint64)) - (_WHOLE + _BIAS)
    s = (m - 1) / (m + 1)
    return k * math.log(2) + s * polynomial([2 / n for n in range(19, 0, -2)], s * s)


exp.defjvps(lambda tangent, value, _: tangent * value)
log.defjvps(lambda tangent, _, x: tangent / x)


def _bits(x: Array) -> Array:
    return lax.bitcast_convert_type(x, jnp.uint64)


def _float(bits: Array) -> Array:
    return lax.bitcast_convert_type(bits, jnp.float64)
