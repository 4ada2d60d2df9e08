"""A batch of short arrays, computed as one long one.

Under `vmap`, a stock's few ages would be the innermost loop of every operation, which is too short
to vectorise well.
"""

from collections.abc import Callable
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.numerics.kernels import staged

_FEW = 32


def cellwise(function: Callable[[Any, Any], Any], cells: Any, shared: Any) -> Any:
    """`function(cells, shared)`, which must treat each cell apart from the others.

    Cells lie along the last axis of every array in `cells` and in the result. `function` gets the
    arrays of `shared` with a last axis added, of length 1 or one for each cell.
    """
    count = jax.tree.leaves(cells)[0].shape[-1]
    shared = jax.tree.map(lambda x: jnp.expand_dims(x, -1), shared)
    if count > _FEW:
        return function(cells, shared)
    joined = jax.custom_batching.custom_vmap(function)

    @joined.def_vmap
    def end_to_end(cases: int, batched: list[Any], cells: Any, shared: Any) -> tuple[Any, Any]:
        def join(x: Array, is_batched: bool) -> Array:
            x = staged(jnp.moveaxis(x, 0, -1)) if is_batched else x[..., None]
            return lax.collapse(staged(jnp.broadcast_to(x, (*x.shape[:-2], count, cases))), -2)

        def join_if_it_differs(x: Array, is_batched: bool) -> Array:
            return join(x, is_batched) if is_batched or x.shape[-1] > 1 else x

        def split(x: Array) -> Array:
            return jnp.moveaxis(x.reshape(*x.shape[:-1], count, cases), -1, 0)

        cells = jax.tree.map(join, cells, batched[0])
        result = function(cells, jax.tree.map(join_if_it_differs, shared, batched[1]))
        return jax.tree.map(split, result), jax.tree.map(lambda _: True, result)

    # A custom batching rule has no reverse-mode derivative, so differentiate the plain function.
    differentiable = eqx.filter_custom_jvp(lambda *arguments: joined(*arguments))
    differentiable.def_jvp(lambda primals, tangents: eqx.filter_jvp(function, primals, tangents))
    return differentiable(cells, shared)
