"""Whole lives, stepped by age, so that no time is spent on larvae that have yet to hatch."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, UInt32

from jaxfish.models.larval import cohort, day, lookup
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.day import State, World
from jaxfish.numerics.elementary import fused_sum
from jaxfish.numerics.kernels import in_one_kernel, staged
from jaxfish.numerics.varying import varying_as

Totals = TypeVar("Totals")


class LarvalDay(NamedTuple):
    """A day of each larva's life, with the chance that it lives through it or dies on it."""

    before: State
    after: State
    survives: Float[Array, " n"]
    eaten: Float[Array, " n"]
    starved: Float[Array, " n"]


def watched(
    w: World,
    larvae: Larvae,
    salts: UInt32[Array, " days"],
    add: Callable[[Totals, LarvalDay], Totals],
    totals: Totals,
    *,
    stop_early: bool = False,
) -> tuple[State, Totals]:
    """The last state, and the totals once each age is added to them. Predators come first.

    To `stop_early` is to skip the ages that no larva lives to see.
    """

    @functools.partial(jax.checkpoint, prevent_cse=False)
    def one_day(carry: tuple[State, Array, Array, Totals], salt: Array) -> tuple[Any, None]:
        before, was_uneaten, was_fed, totals = carry
        after = day.step(w, larvae, before, salt)
        uneaten, fed = (chance.astype(float) for chance in day.chances(w.p, larvae, after))
        fates = (uneaten * fed, (was_uneaten - uneaten) * was_fed, uneaten * (was_fed - fed))
        return (after, uneaten, fed, add(totals, LarvalDay(before, after, *fates))), None

    def if_any_left(carry: tuple[State, Array, Array, Totals], salt: Array) -> tuple[Any, None]:
        state, uneaten, fed, _ = carry
        left = ((uneaten * fed > 0) & (lookup.day_of(state.row) < w.p.days)).any()
        return lax.cond(left, one_day, lambda carry, _: (carry, None), carry, salt)

    certain = jnp.ones_like(larvae.allowance)
    start = varying_as((day.newborn(w, larvae), certain, certain, totals), (w, larvae))
    last, _, _, totals = lax.scan(if_any_left if stop_early else one_day, start, salts)[0]
    return last, totals


@jax.custom_jvp
def last_state(w: World, larvae: Larvae, salts: UInt32[Array, " days"]) -> State:
    """The end of `watched`, sooner on a CPU, which leaves each block once its lives are over."""
    return lax.platform_dependent(
        cpu=lambda: in_one_kernel(lambda: _block_by_block(w, larvae, salts)),
        default=lambda: _until_over(w, larvae, salts),
    )


@last_state.defjvp
def _last_state_jvp(primals: tuple, tangents: tuple) -> tuple[State, State]:
    """A loop of unknown length has no reverse-mode derivative, so differentiate the full one."""

    def full(w: World, larvae: Larvae, salts: Array) -> State:
        return _ending(watched(w, larvae, salts, lambda *_: None, None)[0])

    return jax.jvp(full, primals, tangents)


def _until_over(w: World, larvae: Larvae, salts: Array) -> State:
    def one_day(carry: tuple[Array, State]) -> tuple[Array, State]:
        age, state = carry
        return age + 1, day.hunted(w, larvae, day.fed(w, larvae, state, salts[age]))

    def any_left(carry: tuple[Array, State]) -> Array:
        stepped = carry[1].stepped
        if len(stepped) == cohort.BLOCK:  # XLA's own sum takes one number at a time
            stepped = staged(fused_sum(stepped.reshape(-1, 16)))
        return stepped.sum() > 0

    first = varying_as(day.hunted(w, larvae, day.newborn(w, larvae)), (w, larvae))
    return _ending(lax.while_loop(any_left, one_day, (jnp.int32(0), first))[1])


def _ending(state: State) -> State:
    """Without the fields that sampled fates do not read, so that the loop need not keep them."""
    dropped: Any = None
    return state._replace(mass=dropped, log_lowest=dropped, stepped=dropped)


def _block_by_block(w: World, larvae: Larvae, salts: Array) -> State:
    blocks = jax.tree.map(lambda x: x.reshape(-1, cohort.block_size(w.p)), larvae)
    return jax.tree.map(jnp.ravel, lax.map(lambda block: _until_over(w, block, salts), blocks))
