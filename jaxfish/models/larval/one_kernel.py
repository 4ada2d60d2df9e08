"""Compiling a loop of small operations as one CPU routine.

XLA otherwise schedules each operation by itself, which here costs more than the arithmetic. It
does this unasked for tiny loops. Asking changes no result, so a JAX that has moved the
experimental name below runs without it, only more slowly.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp


def as_one_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, which must return arrays and hold no scatter, sort or large reduction."""
    try:
        from jax.experimental.scheduling_groups import xla_metadata_call
    except ImportError:
        return function

    def reading_every_input(*arguments: Any) -> Any:
        # XLA aborts on such a routine if it finds an input unused, so a NaN in any must show.
        inputs = map(jnp.ravel, jax.tree.leaves(arguments))
        probe = sum((x[0].astype(float) for x in inputs if x.size), jnp.zeros(()))
        return jax.tree.map(
            lambda x: jnp.where(jnp.isnan(probe), probe.astype(x.dtype), x), function(*arguments)
        )

    kernel = xla_metadata_call(reading_every_input, xla_cpu_small_call="true", inlineable="false")
    # Under vmap it runs one case after another, so that its shapes stay those that were tested.
    return jax.custom_batching.sequential_vmap(kernel)
