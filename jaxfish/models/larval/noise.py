"""Counter-based random numbers: a larva's draw depends only on a salt and its own number.

The key gives one salt for each purpose and age, and a short integer hash spreads it over the
larvae, at a fraction of threefry's cost. `tests/models/test_larval_noise.py` tests the result.
"""

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, PRNGKeyArray, UInt32

from jaxfish.numerics.elementary import polynomial
from jaxfish.numerics.kernels import staged

Bits = UInt32[Array, " n"]
_ONE = 0x3F800000  # the bits of 1.0
_BEND = (0.43798571, -0.23657672, 0.079543784)
_ABOVE = (1.2530693, 0.30384388, 0.041047866, 0.0038038458, 1.3852934e-05)
_BELOW = (1.0, 0.060330069, 0.016184796, 0.00031493909)


def _mixed(x: Bits) -> Bits:
    """A bijection in which each input bit flips each output bit about half of the time."""
    x = (x ^ (x >> 16)) * jnp.uint32(0x21F0AAAD)
    x = (x ^ (x >> 15)) * jnp.uint32(0x735A2D97)
    return x ^ (x >> 15)


def identities(salt: UInt32[Array, ""], numbers: Array) -> Bits:
    """Distinct, scrambled bits for larvae 0, 1, 2, …"""
    return _mixed(numbers.astype(jnp.uint32) + salt)


def bits(identity: Bits, salt: UInt32[Array, ""]) -> Bits:
    return _mixed(identity ^ salt)


def again(random: Bits) -> Bits:
    """A second draw for one multiplication: by 2³² ÷ the golden ratio, the pairs lie evenly."""
    return random * jnp.uint32(0x9E3779B1)


def salts(key: PRNGKeyArray, count: int) -> Bits:
    words = jax.random.key_data(key)
    return bits(
        identities(_mixed(words[-2] + jnp.uint32(0x9E3779B9)), jnp.arange(count)), _mixed(words[-1])
    )


def uniform(random: Bits) -> Array:
    """Strictly between 0 and 1, and the same in float32 and float64."""
    return ((random >> 9).astype(jnp.int32).astype(float) + 0.5) * 2.0**-23


def normal(random: Bits) -> Array:
    """By inversion: within 0.0001 of the normal's quantile, out to the 6.3 SD that 32 bits reach.

    With t the area of both tails, z ÷ (1 - t) is a smooth function of w = -log2(t (2 - t)). A ratio
    of polynomials is fitted to it, and a cubic to the logarithm between powers of 2.
    """
    signed = lax.bitcast_convert_type(random, jnp.int32)
    tails = ((signed & 0x7FFFFFFF).astype(jnp.float32) + 0.5) * 2.0**-31
    signed_tails = staged(jnp.where(signed < 0, -tails, tails))
    tails = jnp.abs(signed_tails)
    word = lax.bitcast_convert_type(tails * (2 - tails), jnp.int32)
    part = (word & 0x7FFFFF).astype(jnp.float32) * 2.0**-23
    w = (_ONE - word).astype(jnp.float32) * 2.0**-23 - part * (1 - part) * polynomial(_BEND, part)
    w = staged(w)
    middle = jnp.where(signed_tails < 0, -1, 1) - signed_tails
    return staged((middle * polynomial(_ABOVE, w) / polynomial(_BELOW, w)).astype(float))
