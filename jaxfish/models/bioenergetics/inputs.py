"""The inputs on each day of the run, in few operations, since each costs time to compile."""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxfish.contract.series import Daily, Series

# Up to this many listed days, comparing with all of them beats a search.
_FEW = 64


def joined(inputs: Sequence[Daily], days: np.ndarray) -> Float[Array, "inputs days"]:
    """Each input on `days`, with straight lines between its listed days."""
    series = [given for given in inputs if isinstance(given, Series)]
    lines = iter(())
    if series:
        size = max(len(one.days) for one in series) + 1
        listed = jnp.stack([_padded(one.days, size, np.inf) for one in series])
        values = jnp.stack([_padded(one.values, size, 0.0) for one in series])
        lines = iter(jax.vmap(_line, (0, 0, None))(listed, values, jnp.asarray(days, float)))
    return jnp.stack(
        [next(lines) if isinstance(x, Series) else jnp.full(len(days), x, float) for x in inputs]
    )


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


def _padded(array: Array | np.ndarray, size: int, fill: float) -> Array:
    return jnp.pad(jnp.asarray(array, float), (0, size - len(array)), constant_values=fill)
