"""Telling XLA how to divide a computation into routines and loops on a CPU.

Neither request changes a result, so a JAX that has moved the experimental name below runs without
them, only more slowly.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp

from jaxfish.numerics.primitives import linear_primitive

Values = TypeVar("Values")


def in_one_kernel(work: Callable[[], Values]) -> Values:
    """`work()`, which must return arrays and hold no scatter, sort or large reduction.

    XLA otherwise schedules each operation by itself, which in a loop over short arrays costs more
    than the arithmetic. It does this unasked for tiny loops.
    """

    def reading_every_input(work: Callable[[], Values]) -> Values:
        # XLA aborts on such a routine if it finds an input unused, so a NaN in any must show.
        inputs = map(jnp.ravel, filter(eqx.is_array, jax.tree.leaves(work)))
        probe = sum((x[0].astype(float) for x in inputs if x.size), jnp.zeros(()))
        spoiled = jnp.where(jnp.isnan(probe), probe, 0)
        return jax.tree.map(lambda x: x + spoiled.astype(x.dtype), work())

    inputs, rest = eqx.partition(eqx.filter_closure_convert(work), eqx.is_array)
    kernel = _routine(
        lambda x: reading_every_input(eqx.combine(x, rest)), xla_cpu_small_call="true"
    )
    # Under vmap it runs one case after another, so that its shapes stay those that were tested.
    return jax.custom_batching.sequential_vmap(kernel)(inputs) if kernel else work()


def staged(values: Values) -> Values:
    """`values` and their derivatives, each worked out once and in a loop of its own on a CPU.

    XLA otherwise repeats cheap steps for each use, and joins the rest into loops so long that they
    do not vectorise. Before jax 0.12 it ignores `optimization_barrier` in this.
    """
    return jax.tree.map(_stage, values)


def _routine(function: Callable[..., Any], **attributes: str) -> Callable[..., Any] | None:
    try:
        from jax.experimental.scheduling_groups import xla_metadata_call
    except ImportError:
        return None
    return xla_metadata_call(function, inlineable="false", **attributes)


def _apart(x: jax.Array) -> jax.Array:
    routine = _routine(lambda x: x)
    return routine(x) if routine else x


_stage: Callable[..., jax.Array] = linear_primitive(
    "staged",
    jnp.asarray,
    like=lambda x: x,
    batched=lambda arrays, axes: (_stage(*arrays), *axes),
    transposed=lambda cotangent, _: _stage(cotangent),
    on_cpu=_apart,
)
