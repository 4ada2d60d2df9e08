"""Rates tabulated by day and length, so that a larva's day costs one look-up.

The table is built inside `jit`, and gradients flow through it.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

SHORTEST, LONGEST = 1.0, 500.0  # mm
CELLS = 768


def grid() -> Float[Array, " nodes"]:
    """Lengths evenly spaced in their logarithm, as growth is."""
    return jnp.exp(jnp.linspace(math.log(SHORTEST), math.log(LONGEST), CELLS + 1))


class Lookup(NamedTuple):
    """For each day and cell, every rate at the cell's start and then its rise across the cell."""

    rows: Float[Array, "days*cells 2*rates"]

    @classmethod
    def of(cls, rates: Float[Array, "days nodes rates"]) -> "Lookup":
        rows = jnp.concatenate([rates[:, :-1], jnp.diff(rates, axis=1)], axis=-1)
        return cls(rows.reshape(-1, rows.shape[-1]))

    def at(self, day_index: Int[Array, " n"], log_length: Float[Array, " n"]) -> list[Array]:
        """Each rate, interpolated linearly in ln length."""
        position = (log_length - math.log(SHORTEST)) * (CELLS / math.log(LONGEST / SHORTEST))
        position = jnp.clip(position, 0, CELLS - 1)
        cell = position.astype(jnp.int32)
        row = self.rows.at[day_index * CELLS + cell].get(
            mode="promise_in_bounds", wrap_negative_indices=False
        )
        count = row.shape[-1] // 2
        return [row[:, i] + (position - cell) * row[:, count + i] for i in range(count)]
