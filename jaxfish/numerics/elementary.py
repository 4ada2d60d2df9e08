"""Faster `log` and `exp`, on which the models' inner loops spend most of their time.

On a CPU, XLA's float64 logarithm calls the C library for each element, and its other forms take
about twice as long as these. Both functions divide at or near their end, which keeps XLA from
computing them again for each use of the result.

JAX drops a custom derivative when it linearises a scan, so second derivatives go through the code
as written. Bits have no derivative, and may therefore only choose the power of 2.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array


class _Format(NamedTuple):
    """A floating-point format, and the approximations whose error is below its rounding."""

    bits: Any
    fraction: int
    bias: int
    log_terms: int
    exp_degree: int


_FORMATS = {
    "float32": _Format(np.uint32, 23, 127, 4, 3),
    "float64": _Format(np.uint64, 52, 1023, 8, 6),
}


@jax.custom_jvp
@jax.jit
def log(x: Array) -> Array:
    """ln x for x above 0, short of the format's very smallest and largest numbers.

    With x = 2^k m, m between √½ and √2, and s = (m - 1) / (m + 1), ln x = k ln 2 + 2 atanh s.
    """
    bits, fraction, bias, terms, _ = _FORMATS[x.dtype.name]
    one, root_half, whole = np.array([1, math.sqrt(0.5), 2.0**fraction], x.dtype).view(bits)
    biased = (lax.bitcast_convert_type(x, bits) + (one - root_half)) >> bits(fraction)
    # AVX2 cannot convert 64-bit integers, so the exponent becomes the low bits of a large float.
    k = lax.bitcast_convert_type(biased | whole, x.dtype) - (2.0**fraction + bias)
    m = x * lax.bitcast_convert_type((bits(2 * bias) - biased) << bits(fraction), x.dtype)
    s = (m - 1) / (m + 1)
    return k * math.log(2) + s * polynomial(_log_series(terms), s * s)


@jax.custom_jvp
@jax.jit
def exp(x: Array) -> Array:
    """e^x = 2^k P(r) / P(-r) for x = k ln 2 + r. It underflows to 0, and never overflows."""
    bits, fraction, bias, _, degree = _FORMATS[x.dtype.name]
    limit = math.floor(bias * math.log(2))  # at -limit, k is -bias, whose bits are those of 0
    x = at_most(at_least(x, -limit), limit)
    k = lax.round(x * (1 / math.log(2)), lax.RoundingMethod.TO_NEAREST_EVEN)
    r = x - k * math.log(2)
    exponent = lax.bitcast_convert_type(k + (2.0**fraction + bias), bits) << bits(fraction)
    pade = [math.comb(degree, i) / math.perm(2 * degree, i) for i in range(degree + 1)]
    even, odd = polynomial(pade[::2], r * r), r * polynomial(pade[1::2], r * r)
    return lax.bitcast_convert_type(exponent, x.dtype) * (even + odd) / (even - odd)


def at_least(x: Array, low: Array | float) -> Array:
    """`jnp.maximum` in one instruction and not three, as only a NaN in `x` is passed on."""
    return jnp.where(x < low, low, x)


def at_most(x: Array, high: Array | float) -> Array:
    return jnp.where(x > high, high, x)


def polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """Lowest power first, by Estrin's scheme, which lets the processor overlap its work."""
    terms: list = list(coefficients)
    while len(terms) > 1:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


@functools.cache
def _log_series(terms: int) -> list[float]:
    """ln((1 + s) / (1 - s)) / s in powers of s², lowest first, shortened by Chebyshev's method."""
    tail = np.polynomial.Polynomial([2 / (2 * i + 3) for i in range(16)])
    widest = (3 - math.sqrt(8)) ** 2
    shortened = tail.convert([0, widest], np.polynomial.Chebyshev).truncate(terms - 1)
    return [2.0, *map(float, shortened.convert(kind=np.polynomial.Polynomial).coef)]


@log.defjvp
def _log_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    return log(primals[0]), tangents[0] / primals[0]


@exp.defjvp
def _exp_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    value = exp(primals[0])
    return value, tangents[0] * value


def fused_sum(values: Array) -> Array:
    """The sum along the first axis, as additions that fuse with the work around them."""
    return functools.reduce(jnp.add, jnp.unstack(values))
