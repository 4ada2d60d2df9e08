"""The standard normal's tail and density, in operations that vectorise."""

import math

import jax
import jax.numpy as jnp
from jax import Array

from jaxfish.numerics.elementary import at_most, exp, polynomial

# Hart et al. (1968), approximation 5666, highest power first.
_NUMERATOR = (
    0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383,
    112.079291497871, 221.213596169931, 220.206867912376,
)  # fmt: skip
_DENOMINATOR = (
    0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461,
    296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752,
)  # fmt: skip
_FARTHEST = 40.0  # SDs; the density underflows before this

_Pair = tuple[Array, Array]


@jax.custom_jvp
def standard_normal(z: Array) -> tuple[Array, Array]:
    """The upper tail Q(z), to 1e-15, and the density φ(z). Unlike `erfc`, this vectorises."""
    gaussian, distance = exp(-0.5 * z * z), at_most(jnp.abs(z), _FARTHEST)
    top = gaussian * polynomial(_NUMERATOR[::-1], distance)
    bottom = polynomial(_DENOMINATOR[::-1], distance)
    # XLA repeats all but divisions for each use of a result, so the division comes last.
    return jnp.where(z > 0, top, bottom - top) / bottom, gaussian * (1 / math.sqrt(2 * math.pi))


@standard_normal.defjvp
def _slopes(primals: tuple[Array], tangents: tuple[Array]) -> tuple[_Pair, _Pair]:
    (z,), (change,) = primals, tangents
    share, density = standard_normal(z)
    return (share, density), (-density * change, -z * density * change)
