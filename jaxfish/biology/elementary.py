"""Faster float64 `log` and `exp`, on which the models' inner loops spend most of their time.

On a CPU, XLA's logarithm calls the C library for each element, and its exponential takes twice
as long as this one. Both functions end on a division, which keeps XLA from computing them again
for each use of the result.

JAX drops a custom derivative when it linearises a scan, so second derivatives go through the code
as written. Bits have no derivative, and may therefore only choose the power of 2.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array

_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_ONE = np.float64(1).view(np.uint64)
_TWO_TO_52 = np.float64(2**52).view(np.uint64)
_SHIFT = np.uint64(52)
_DEGREE = 8  # its error, below 1e-16, is less than that of rounding


def _pade() -> tuple[list[float], list[float]]:
    """Coefficients, lowest first, of the Padé approximant P / Q of ln(1 + f) / f."""
    n = _DEGREE
    below = [
        Fraction(math.comb(n, i) * math.comb(2 * n - i, n), math.comb(2 * n, n))
        for i in range(n + 1)
    ]
    above = [sum(below[j] * (-1) ** (i - j) / (i - j + 1) for j in range(i + 1)) for i in range(n)]
    return list(map(float, above)), list(map(float, below))


_ABOVE, _BELOW = _pade()
# exp(r) is P(r) / P(-r) to 2e-19 for |r| up to ln(2) / 2.
_EXP = [math.comb(6, i) / math.perm(12, i) for i in range(7)]


@jax.custom_jvp
@jax.jit
def log(x: Array) -> Array:
    """ln x for x from 1e-300 to 1e300, to about 15 digits.

    With x = 2^k (1 + f) and 1 + f between √½ and √2, ln x = k ln 2 + f P(f) / Q(f).
    """
    if x.dtype != jnp.float64:
        return jnp.log(x)
    biased = (lax.bitcast_convert_type(x, jnp.uint64) + (_ONE - _ROOT_HALF)) >> _SHIFT
    # AVX2 cannot convert 64-bit integers, so the exponent becomes the low bits of 2^52.
    k = lax.bitcast_convert_type(biased | _TWO_TO_52, x.dtype) - (2.0**52 + 1023)
    f = x * lax.bitcast_convert_type((np.uint64(2 * 1023) - biased) << _SHIFT, x.dtype) - 1
    below = polynomial(_BELOW, f)
    return (k * math.log(2) * below + f * polynomial(_ABOVE, f)) / below


@jax.custom_jvp
@jax.jit
def exp(x: Array) -> Array:
    """e^x for x up to 709, to about 16 digits less those of x: 2^k exp(r), for x = k ln 2 + r."""
    if x.dtype != jnp.float64:
        return jnp.exp(x)
    x = jnp.clip(x, -709, 709)  # at the lower end k is -1023, whose bits are those of 0
    k = lax.round(x * (1 / math.log(2)), lax.RoundingMethod.TO_NEAREST_EVEN)
    r = x - k * math.log(2)
    exponent = lax.bitcast_convert_type(k + (2.0**52 + 1023), jnp.uint64) << _SHIFT
    even, odd = polynomial(_EXP[::2], r * r), r * polynomial(_EXP[1::2], r * r)
    return lax.bitcast_convert_type(exponent, x.dtype) * (even + odd) / (even - odd)


def polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """Lowest power first, by Estrin's scheme, which lets the processor overlap its work."""
    terms: list = list(coefficients)
    while len(terms) > 1:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


@log.defjvp
def _log_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    return log(primals[0]), tangents[0] / primals[0]


@exp.defjvp
def _exp_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    value = exp(primals[0])
    return value, tangents[0] * value
