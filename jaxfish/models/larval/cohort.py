"""Drawing a cohort, in blocks that are small enough to stay in the processor's cache.

Under sampled mortality each larva has an exponential allowance of hazard, and is eaten when it has
used that up. The allowances are dealt to the blocks in order of size. The cohort's distribution is
unchanged, but the larvae of a block die at about the same age, so most blocks can stop early.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int, PRNGKeyArray, UInt32

from jaxfish.models.larval import noise
from jaxfish.models.larval.lookup import SHORTEST
from jaxfish.models.larval.parameters import Larval

BLOCK = 512


class Salts(NamedTuple):
    identity: UInt32[Array, ""]
    spacing: UInt32[Array, ""]
    allowance: UInt32[Array, ""]
    hatch_day: UInt32[Array, ""]
    hatch_length: UInt32[Array, ""]
    threshold: UInt32[Array, ""]
    vigour: UInt32[Array, ""]
    by_age: UInt32[Array, " days"]


class Block(NamedTuple):
    """Where a block starts in the cohort, and the span of exp(-allowance) within it."""

    first: Int[Array, ""]
    low: Float[Array, ""]
    high: Float[Array, ""]


class Larvae(NamedTuple):
    """What is fixed for life. `real` is false for the padding of the last block."""

    real: Bool[Array, " n"]
    identity: noise.Bits
    hatch_index: Int[Array, " n"]  # hatch day - 1
    hatch_length: Float[Array, " n"]
    allowance: Float[Array, " n"]
    log_threshold: Float[Array, " n"]
    vigour: Float[Array, " n"]  # foraging success, or the daily gain of ln mass if that is fixed


def salts(p: Larval, key: PRNGKeyArray) -> Salts:
    singles = len(Salts._fields) - 1
    drawn = jax.random.bits(key, (singles + p.days,), jnp.uint32)
    return Salts._make([*drawn[:singles], drawn[singles:]])


def block_size(p: Larval) -> int:
    return min(p.larvae, BLOCK)


def blocks(p: Larval, salt: Salts) -> Block:
    """All blocks, stacked.

    The k-th smallest of n uniforms is the sum of k exponentials over the sum of n + 1 (Rényi 1953).
    """
    first = jnp.asarray(np.arange(0, p.larvae, block_size(p)), jnp.int32)

    def exponentials(numbers: Array) -> Array:
        identity = noise.identities(salt.identity, numbers)
        return -jnp.log(noise.uniform(noise.bits(identity, salt.spacing)))

    numbers = first[:, None] + jnp.arange(block_size(p))
    sums = jnp.cumsum(jnp.where(numbers < p.larvae, exponentials(numbers), 0.0).sum(1))
    high = sums / (sums[-1] + exponentials(jnp.asarray(p.larvae)))
    return Block(first, jnp.concatenate([jnp.zeros(1), high[:-1]]), high)


def hatched_by_day(p: Larval) -> Float[Array, " days"]:
    days, shares = (jnp.asarray(x, float) for x in (p.hatch.days, p.hatch.values))
    hatched = jnp.interp(jnp.arange(1.0, p.days + 1), days, shares, left=0.0)
    return hatched / hatched[-1]


def draw(p: Larval, salt: Salts, hatched: Float[Array, " days"], block: Block) -> Larvae:
    number = block.first + jnp.arange(block_size(p), dtype=jnp.int32)
    identity = noise.identities(salt.identity, number)

    def uniform(purpose: Array) -> Array:
        return noise.uniform(noise.bits(identity, purpose))

    def normal(purpose: Array) -> Array:
        return noise.normal(noise.bits(identity, purpose))

    hatch_rank = uniform(salt.hatch_day)
    if p.mortality == "expected":
        hatch_rank = (number + hatch_rank) / p.larvae  # stratified, since only the mean is wanted
    # The block's last larva is the order statistic that bounds it; the rest are uniform below it.
    is_last = number == jnp.minimum(block.first + block_size(p), p.larvae) - 1
    rank = block.low + (block.high - block.low) * jnp.where(is_last, 1.0, uniform(salt.allowance))
    threshold = p.starvation_threshold + p.starvation_threshold_sd * normal(salt.threshold)
    if p.growth == "fixed":
        rate = jnp.maximum(p.growth_rate + p.growth_rate_sd * normal(salt.vigour), 0.0)
        vigour = p.physiology.mass_exponent * jnp.log1p(rate)
    else:
        vigour = jnp.exp(p.foraging_spread * (normal(salt.vigour) - p.foraging_spread / 2))
    return Larvae(
        real=number < p.larvae,
        identity=identity,
        hatch_index=(hatched[:-1, None] < hatch_rank).sum(0, dtype=jnp.int32),
        hatch_length=jnp.maximum(
            p.hatch_length + p.hatch_length_sd * normal(salt.hatch_length), SHORTEST
        ),
        allowance=jnp.maximum(-jnp.log(rank), 1e-9),
        log_threshold=jnp.log(jnp.clip(threshold, 1e-6, 0.999)),
        vigour=vigour,
    )
