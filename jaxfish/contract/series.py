"""Inputs that may be a constant or change from day to day."""

from collections.abc import Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

# Up to this many listed days, comparing with all of them beats a search.
_FEW = 64


class Series(eqx.Module):
    """Values on increasing days of the run, joined by straight lines."""

    days: Float[Array | np.ndarray, " points"]
    values: Float[Array | np.ndarray, " points"]


Daily = float | Series


def on_days(value: Daily, days: ArrayLike) -> Float[Array, " days"]:
    """The input on each of `days`."""
    return joined([value], jnp.ravel(jnp.asarray(days)))[0].reshape(jnp.shape(days))


def on_days_host(value: Daily, days: np.ndarray) -> np.ndarray:
    """`on_days` without JAX, for checking input before any device is set up."""
    if isinstance(value, Series):
        return np.interp(days, value.days, value.values)
    return np.full(len(days), value, float)


def joined(inputs: Sequence[Daily], days: Array | np.ndarray) -> list[Float[Array, " days"]]:
    """Each input on `days`. All series take one search, since each costs time to compile."""
    series = [given for given in inputs if isinstance(given, Series)]
    lines = iter(())
    if series:
        size = max(len(one.days) for one in series) + 1
        listed = _padded([one.days for one in series], size, np.inf)
        values = _padded([one.values for one in series], size, 0.0)
        lines = iter(jax.vmap(_line, (0, 0, None))(listed, values, jnp.asarray(days, float)))
    return [next(lines) if isinstance(x, Series) else jnp.full(len(days), x, float) for x in inputs]


def held(given: Daily, days: np.ndarray) -> Array:
    """The value listed on the latest day that is not after each of `days`."""
    if not isinstance(given, Series):
        return jnp.full(len(days), given, float)
    return jnp.asarray(given.values, float)[latest_row(given.days, days)]


def latest_row(listed: Array | np.ndarray, days: Array | np.ndarray) -> Array:
    method = "compare_all" if len(listed) <= _FEW else "scan"
    after = jnp.searchsorted(jnp.asarray(listed, float), days, side="right", method=method)
    return jnp.maximum(after - 1, 0)


@jax.jit
def _line(listed: Array, values: Array, days: Array) -> Array:
    """Level before the first listed day, and after the last, since the next is infinitely far."""
    row = latest_row(listed, days)
    along = jnp.maximum(days - listed[row], 0) / (listed[row + 1] - listed[row])
    return values[row] + along * (values[row + 1] - values[row])


def _padded(rows: Sequence[Array | np.ndarray], size: int, fill: float) -> Array:
    ends = [np.full(size - len(row), fill) for row in rows]
    parts = [jnp.asarray(x, float) for pair in zip(rows, ends, strict=True) for x in pair]
    return jnp.concatenate(parts).reshape(len(rows), size)
