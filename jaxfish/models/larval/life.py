"""Whole lives, stepped by age, so that no time is spent on larvae that have yet to hatch."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, UInt32

from jaxfish.models.larval import cohort, day
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.day import State, World


class History(NamedTuple):
    """After each day of life: the chances of `day.chances`, and ln peak mass."""

    uneaten: Float[Array, "ages n"]
    fed: Float[Array, "ages n"]
    log_peak: Float[Array, "ages n"]


def history(w: World, larvae: Larvae, salts: UInt32[Array, " days"]) -> tuple[State, History]:
    @functools.partial(jax.checkpoint, prevent_cse=False)
    def one_day(before: State, salt: Array) -> tuple[State, History]:
        state = day.step(w, larvae, before, salt)
        uneaten, fed = day.chances(w.p, larvae, state)
        return state, History(uneaten.astype(float), fed.astype(float), state.log_peak)

    return lax.scan(one_day, day.newborn(w, larvae), salts)


@jax.custom_jvp
def last_state(w: World, larvae: Larvae, salts: UInt32[Array, " days"]) -> State:
    """The end of `history`, reached sooner on a CPU by leaving each block once its lives are over."""
    return lax.platform_dependent(
        w, larvae, salts, cpu=_as_one_kernel(_block_by_block), default=_until_over
    )


@last_state.defjvp
def _last_state_jvp(primals: tuple, tangents: tuple) -> tuple[State, State]:
    """A loop of unknown length has no reverse-mode derivative, so differentiate the full one."""
    return jax.jvp(lambda *arguments: _ending(history(*arguments)[0]), primals, tangents)


def _until_over(w: World, larvae: Larvae, salts: Array) -> State:
    def one_day(carry: tuple[Array, State]) -> tuple[Array, State]:
        age, state = carry
        return age + 1, day.step(w, larvae, state, salts[age])

    def any_left(carry: tuple[Array, State]) -> Array:
        return day.is_stepped(w.p, larvae, carry[1]).any()

    return _ending(lax.while_loop(any_left, one_day, (jnp.int32(0), day.newborn(w, larvae)))[1])


def _ending(state: State) -> State:
    """Without the fields that sampled fates do not read, so that the loop need not keep them."""
    return state._replace(mass=jnp.zeros(0), log_lowest=jnp.zeros(0))


def _block_by_block(w: World, larvae: Larvae, salts: Array) -> State:
    blocks = jax.tree.map(lambda x: x.reshape(-1, cohort.block_size(w.p)), larvae)
    return jax.tree.map(jnp.ravel, lax.map(lambda block: _until_over(w, block, salts), blocks))


def _as_one_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Ask XLA to compile all of `function` as one routine, as it does unasked for tiny loops.

    Otherwise it schedules each small operation by itself, which costs more than the arithmetic.
    The request changes no result, so a JAX that has moved this experimental name runs without it.
    """
    try:
        from jax.experimental.scheduling_groups import xla_metadata_call
    except ImportError:
        return function
    return xla_metadata_call(function, xla_cpu_small_call="true", inlineable="false")
