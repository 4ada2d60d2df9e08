"""Looking up rows of a table, with derivatives that stay fast in many directions at once.

Under `jax.jacfwd` a table of derivatives gains a leading axis. JAX's own indexing then copies out a
column for each row and transposes the copies, and no loop that reads them vectorises. This reads
single numbers whatever the batching, which XLA fuses into the loops that use them.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxfish.numerics.primitives import linear_primitive
from jaxfish.numerics.varying import varying_as


def take(table: Float[Array, " length"], rows: Int[Array, "..."]) -> Float[Array, "..."]:
    """`table[rows % length]`, for a length that is a power of two."""
    return _take(*varying_as((table, rows), (table, rows)))


def _taken(table: Array, rows: Array) -> Array:
    """Leading axes of `table` pair with those of `rows`. The mask shows that no row is outside."""
    *leading, length = table.shape
    index = rows & (length - 1)
    if leading:
        starts = length * jnp.arange(table.size // length, dtype=rows.dtype)
        index += starts.reshape(*leading, *[1] * (rows.ndim - len(leading)))
    return table.ravel().at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _batched(arguments: tuple[Array, Array], axes: tuple[Any, Any]) -> tuple[Array, int]:
    (table, rows), (table_axis, rows_axis) = arguments, axes
    if table_axis is None:
        last = rows.ndim - 1
        return take(table, jnp.moveaxis(rows, rows_axis, last)), last
    table = jnp.moveaxis(table, table_axis, 0)
    if rows_axis is None:
        return take(table, jnp.broadcast_to(rows, (len(table), *rows.shape))), 0
    return take(table, jnp.moveaxis(rows, rows_axis, 0)), 0


def _transposed(cotangent: Array, table: Any, rows: Array) -> Array:
    like = jax.ShapeDtypeStruct(table.aval.shape, table.aval.dtype)
    return jax.linear_transpose(lambda x: _taken(x, rows), like)(cotangent)[0]


_take = linear_primitive(
    "take_rows",
    _taken,
    like=lambda table, rows: rows.update(dtype=table.dtype, weak_type=False),
    batched=_batched,
    transposed=_transposed,
    indices=1,
)
