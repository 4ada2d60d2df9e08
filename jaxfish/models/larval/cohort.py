"""Drawing a cohort, in blocks that are small enough to stay in the processor's cache.

Under sampled mortality each larva has an exponential allowance of hazard, and is eaten when it has
used that up. The allowances are dealt to the blocks in order of size. The cohort's distribution is
unchanged, but the larvae of a block die at about the same age, so most blocks can stop early.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int, PRNGKeyArray, UInt32

from jaxfish.models.larval import noise
from jaxfish.models.larval.lookup import SHORTEST
from jaxfish.models.larval.parameters import Larval
from jaxfish.numerics.elementary import at_least, at_most, exp, log
from jaxfish.numerics.kernels import staged

BLOCK = 256
CHUNK = 16_384  # the most larvae in memory at once


class Salts(NamedTuple):
    identity: UInt32[Array, ""]
    spacing: UInt32[Array, ""]
    allowance: UInt32[Array, ""]
    hatch_day: UInt32[Array, ""]
    hatch_length: UInt32[Array, ""]
    threshold: UInt32[Array, ""]
    vigour: UInt32[Array, ""]
    by_age: UInt32[Array, " days"]


class Blocks(NamedTuple):
    """Where each block starts in the cohort, and the span of exp(-allowance) within it."""

    first: Int[Array, "*chunks blocks 1"]
    low: Float[Array, "*chunks blocks 1"]
    high: Float[Array, "*chunks blocks 1"]


class Larvae(NamedTuple):
    """What is fixed for life. The padding of the last block hatches after the run."""

    identity: noise.Bits
    hatch_index: Int[Array, " n"]  # hatch day - 1
    hatch_length: Float[Array, " n"]
    allowance: Float[Array, " n"]
    log_threshold: Float[Array, " n"]
    vigour: Float[Array, " n"]  # foraging success, or the daily factor on mass if growth is fixed
    log_vigour: Float[Array, " n"]


def salts(p: Larval, key: PRNGKeyArray) -> Salts:
    singles = len(Salts._fields) - 1
    drawn = noise.salts(key, singles + p.days)
    return Salts._make([*drawn[:singles], drawn[singles:]])


def block_size(p: Larval) -> int:
    return min(p.larvae, BLOCK)


def blocks(p: Larval, salt: Salts) -> Blocks:
    """All blocks, in chunks along a leading axis.

    The k-th smallest of n uniforms is the sum of k exponentials over the sum of n + 1 (Rényi 1953).
    """
    size, chunks = block_size(p), math.ceil(p.larvae / CHUNK)
    first = size * jnp.arange(chunks * math.ceil(p.larvae / chunks / size), dtype=jnp.int32)

    def exponentials(numbers: Array) -> Array:
        identity = noise.identities(salt.identity, numbers)
        return -log(staged(noise.uniform(noise.bits(identity, salt.spacing))))

    numbers = first[:, None] + jnp.arange(size)
    spacings = jnp.where(numbers < p.larvae, exponentials(numbers), 0.0).sum(1)
    high = jnp.cumsum(spacings) / (spacings.sum() + exponentials(jnp.asarray(p.larvae)))
    low = jnp.concatenate([jnp.zeros(1), high[:-1]])
    return Blocks._make(x.reshape(chunks, -1, 1) for x in (first, low, high))


def hatch_index(p: Larval, rank: Float[Array, " n"]) -> Int[Array, " n"]:
    """Hatch day - 1 of the larva that has a share `rank` of the run's hatch before it."""
    days, shares = (jnp.asarray(x, float) for x in (p.hatch.days, p.hatch.values))
    share = rank * jnp.interp(float(p.days), days, shares)
    rises = jnp.maximum(jnp.diff(shares), 1e-12)
    # Summing over the few segments fuses into one loop, as a search would not.
    passed = (
        at_most(at_least((share - shares[i]) * (1 / rises[i]), 0), 1) * (days[i + 1] - days[i])
        for i in range(len(rises))
    )
    return jnp.clip(jnp.ceil(sum(passed, days[0] + 0 * share)).astype(jnp.int32) - 1, 0, p.days - 1)


def draw(p: Larval, salt: Salts, block: Blocks) -> Larvae:
    number = block.first + jnp.arange(block_size(p), dtype=jnp.int32)
    identity = staged(noise.identities(salt.identity, number))

    def uniform(purpose: Array) -> Array:
        return noise.uniform(noise.bits(identity, purpose))

    purposes = jnp.stack([salt.hatch_length, salt.threshold, salt.vigour])
    z_length, z_threshold, z_vigour = noise.normal(noise.bits(identity, purposes[:, None, None]))

    hatch_rank = uniform(salt.hatch_day)
    if p.mortality == "expected":
        hatch_rank = (number + hatch_rank) / p.larvae  # stratified, since only the mean is wanted
    # The block's last larva is the order statistic that bounds it; the rest are uniform below it.
    is_last = number == jnp.minimum(block.first + block_size(p), p.larvae) - 1
    rank = block.low + (block.high - block.low) * jnp.where(is_last, 1.0, uniform(salt.allowance))
    threshold = p.starvation_threshold + p.starvation_threshold_sd * z_threshold
    if p.growth == "fixed":
        rate = jnp.maximum(p.growth_rate + p.growth_rate_sd * z_vigour, 0.0)
        log_vigour = jnp.log1p(rate) * p.physiology.mass_exponent
    else:
        log_vigour = p.foraging_spread * (z_vigour - p.foraging_spread / 2)
    larvae = Larvae(
        identity=identity,
        hatch_index=jnp.where(number < p.larvae, hatch_index(p, staged(hatch_rank)), p.days),
        hatch_length=at_least(p.hatch_length + p.hatch_length_sd * z_length, SHORTEST),
        allowance=at_least(-log(staged(rank)), 1e-9),
        log_threshold=log(staged(at_most(at_least(threshold, 1e-6), 0.999))),
        vigour=exp(log_vigour),
        log_vigour=log_vigour,
    )
    return jax.tree.map(lambda x: staged(x).ravel(), larvae)
