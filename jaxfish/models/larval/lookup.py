"""Rates tabulated by day and size, so that a larva's day costs one look-up.

The tables are built inside `jit`, and gradients flow through them.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxfish.numerics.elementary import at_most
from jaxfish.numerics.gather import take
from jaxfish.numerics.kernels import staged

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


def rises(values: Float[Array, "days nodes"]) -> Float[Array, "days nodes"]:
    """From each node to the next, and 0 from the last."""
    return jnp.pad(jnp.diff(values), [(0, 0), (0, 1)])


class Rows(NamedTuple):
    """Finds the row of a day and a size, given ln mass at the grid's lengths."""

    least: Float[Array, ""]
    cells_per_log: Float[Array, ""]

    @classmethod
    def of(cls, log_mass: Float[Array, " nodes"]) -> "Rows":
        return cls(log_mass[0], (len(log_mass) - 1) / (log_mass[-1] - log_mass[0]))

    def at(self, day_index: Int[Array, " n"], log_mass: Float[Array, " n"]) -> Int[Array, " n"]:
        cell = (log_mass - self.least) * self.cells_per_log
        cell = jnp.where(cell > 0, cell, 0)  # a NaN too, which makes the conversion a plain one
        return (day_index << CELL_BITS) + at_most(cell, (1 << CELL_BITS) - 1).astype(jnp.int32)


class Line(NamedTuple):
    """One rate: in each row, its intercept and its slope on ln mass. It is flat past the grid."""

    intercept: Float[Array, " rows"]
    slope: Float[Array, " rows"]

    @classmethod
    def of(cls, log_mass: Float[Array, " nodes"], rate: Float[Array, "days nodes"]) -> "Line":
        rate = staged(by_day(rate))
        slope = rises(rate) * Rows.of(log_mass).cells_per_log
        return cls(*staged(((rate - slope * log_mass).ravel(), slope.ravel())))

    def at(self, row: Int[Array, " n"], log_mass: Float[Array, " n"]) -> Array:
        return take(self.intercept, row) + take(self.slope, row) * log_mass
