"""One lognormal Y in place of a mixture of them, so that min(Y, 1) is much the same."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array

from jaxfish.numerics.elementary import exp, log
from jaxfish.numerics.kernels import staged
from jaxfish.numerics.normal_tail import standard_normal

_STEPS = 3
_DAMPING = 0.005  # shortens the steps where Y is nearly always above 1, and so hardly matters


def moments(mean: Array, sd: Array) -> Array:
    """1, E ln Y, E (ln Y)², E min(Y, 1) and E min(Y, 1)², all of which add over a mixture."""
    capped = staged([_moment(k, mean, sd)[0] for k in (1, 2)])
    return jnp.stack([jnp.ones_like(mean), mean, mean**2 + sd**2, *capped])


def fitted(summed: Array) -> tuple[Array, Array]:
    """The mean and SD of ln Y at which min(Y, 1) has a mixture's mean and variance (Levenberg)."""
    mean, square, *capped = summed[1:] / summed[0]
    wanted = _shape(*capped)

    def step(_: int, now: tuple[Array, Array]) -> tuple[Array, Array]:
        mean, sd = now
        (first, a, b), (second, c, d) = (_moment(k, mean, sd) for k in (1, 2))
        size, spread = (x - y for x, y in zip(wanted, _shape(first, second), strict=True))
        a, b = a / first, b / first  # the slopes of the shape are now [[a, b], [c, d]]
        c, d = c / second - 2 * a, d / second - 2 * b
        aa, ab, bb = a * a + c * c + _DAMPING**2, a * b + c * d, b * b + d * d + _DAMPING**2
        along, across, scale = a * size + c * spread, b * size + d * spread, aa * bb - ab * ab
        shift, widening = (bb * along - ab * across) / scale, (aa * across - ab * along) / scale
        share = lax.rsqrt(1 + (widening / sd) ** 2 + shift**2 / 4)  # keeps the SD above 0
        return mean + share * shift, sd + share * widening

    sd = jnp.sqrt(jnp.maximum(square - mean**2, 1e-6))
    return lax.fori_loop(0, _STEPS, step, (mean, sd))


def _moment(k: int, mean: Array, sd: Array) -> tuple[Array, Array, Array]:
    """E min(Y, 1)^k = e^(kμ + k²σ²/2) Φ(-μ/σ - kσ) + Φ(μ/σ), and its slopes in μ and σ."""
    score = mean / sd
    below = exp(k * mean + (k * sd) ** 2 / 2) * standard_normal(score + k * sd)[0]
    above, edge = standard_normal(-score)
    return below + above, k * below, k * (k * sd * below - edge)


def _shape(first: Array, second: Array) -> tuple[Array, Array]:
    """ln mean and ln(1 + CV²)."""
    return log(first), log(second) - 2 * log(first)
