"""Rates tabulated by day and size, so that a larva's day costs one look-up.

The tables are built inside `jit`, and gradients flow through them.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

SHORTEST, LONGEST = 1.0, 500.0  # mm
CELL_BITS = 9
LOG_WIDTH = math.log(LONGEST / SHORTEST) / ((1 << CELL_BITS) - 2)


def grid(corner: float) -> Float[Array, " nodes"]:
    """Lengths evenly spaced in their logarithm, as growth is.

    One of them is `corner`, where the rates bend sharply just as most larvae hatch.
    """
    shift = jnp.log(corner / SHORTEST) % LOG_WIDTH
    return SHORTEST * jnp.exp(shift + LOG_WIDTH * (jnp.arange(1 << CELL_BITS) - 1))


def day_of(row: Int[Array, " n"]) -> Int[Array, " n"]:
    return row >> CELL_BITS


def by_day(values: Float[Array, "days ..."]) -> Array:
    """`values`, padded for `take`. A single day then stands for every day."""
    spare = (1 << (len(values) - 1).bit_length()) - len(values)
    return jnp.pad(values, [(0, spare)] + [(0, 0)] * (values.ndim - 1))


def take(table: Array, rows: Int[Array, " n"]) -> Array:
    """Tables are a power of two long, so a mask can show the compiler that no row lies outside."""
    return table.at[rows & (len(table) - 1)].get(
        mode="promise_in_bounds", wrap_negative_indices=False
    )


class Rows(NamedTuple):
    """Finds the row of a day and a size, given ln mass at the grid's lengths."""

    least: Float[Array, ""]
    cells_per_log: Float[Array, ""]

    @classmethod
    def of(cls, log_mass: Float[Array, " nodes"]) -> "Rows":
        return cls(log_mass[0], (len(log_mass) - 1) / (log_mass[-1] - log_mass[0]))

    def at(self, day_index: Int[Array, " n"], log_mass: Float[Array, " n"]) -> Int[Array, " n"]:
        cell = ((log_mass - self.least) * self.cells_per_log).astype(jnp.int32)
        return (day_index << CELL_BITS) + jnp.clip(cell, 0, (1 << CELL_BITS) - 1)


class Line(NamedTuple):
    """One rate: in each row, its intercept and its slope on ln mass. It is flat past the grid."""

    intercept: Float[Array, " rows"]
    slope: Float[Array, " rows"]

    @classmethod
    def of(cls, log_mass: Float[Array, " nodes"], rate: Float[Array, "days nodes"]) -> "Line":
        slope = jnp.diff(rate, append=rate[:, -1:]) * Rows.of(log_mass).cells_per_log
        return cls(by_day(rate - slope * log_mass).ravel(), by_day(slope).ravel())

    def at(self, row: Int[Array, " n"], log_mass: Float[Array, " n"]) -> Array:
        return take(self.intercept, row) + take(self.slope, row) * log_mass
