"""Loops under `shard_map`, which wants their state to vary over the devices from the start."""

from typing import Any

import jax
from jax import lax


def varying_as(state: Any, inputs: Any) -> Any:
    """`state`, marked as varying over every mesh axis over which any of `inputs` does."""
    axes = frozenset().union(*map(_axes, jax.tree.leaves(inputs)))
    if not axes:
        return state
    return jax.tree.map(lambda x: lax.pcast(x, tuple(axes - _axes(x)), to="varying"), state)


def _axes(array: Any) -> frozenset:
    return jax.typeof(array).mat.varying
