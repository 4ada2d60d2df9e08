"""A float64 logarithm that XLA can vectorise. Its own calls the C library for each element."""

import math

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array

_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_ONE = np.float64(1).view(np.uint64)
_TWO_TO_52 = np.float64(2**52).view(np.uint64)
_MANTISSA = np.uint64(2**52 - 1)
_TERMS = 10  # the next is below 3e-17 of the sum


@jax.custom_jvp
def log(x: Array) -> Array:
    """ln x for a finite, normal x above 0, to a few units in the last place.

    With x = 2^k m and m between √½ and √2, ln x = k ln 2 + 2 artanh((m - 1) / (m + 1)).
    """
    if x.dtype != jnp.float64:
        return jnp.log(x)
    bits = lax.bitcast_convert_type(x, jnp.uint64) + (_ONE - _ROOT_HALF)
    # AVX2 cannot convert 64-bit integers, so the exponent becomes the low bits of 2^52.
    k = lax.bitcast_convert_type((bits >> np.uint64(52)) | _TWO_TO_52, x.dtype) - (2.0**52 + 1023)
    m = lax.bitcast_convert_type((bits & _MANTISSA) + _ROOT_HALF, x.dtype)
    s = (m - 1) / (m + 1)
    series = 2 / (2 * _TERMS - 1)
    for n in reversed(range(_TERMS - 1)):
        series = series * (s * s) + 2 / (2 * n + 1)
    return k * math.log(2) + s * series


@log.defjvp
def _log_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    return log(primals[0]), tangents[0] / primals[0]
