"""Daily mortality as a field crew would measure it (Fulford, chapter 4)."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

SUBCOHORT_DAYS = 4
FEWEST_DAYS = 3
# Under expected mortality abundance never reaches 0; far below one larva it carries no information.
_LEAST_ABUNDANCE = 1e-20


def catch_curve_mortality(living: Float[Array, "hatch_days days"], start: int) -> Array:
    """The mean over 4-day sub-cohorts of minus the slope of ln abundance on the day.

    Each is followed from day `start`, or from its last hatch day if that is later, while it has
    larvae. `living` holds those alive at the end of each day. NaN if no sub-cohort lasts 3 days.
    """
    day = np.arange(1, living.shape[1] + 1)
    last_hatch = np.arange(SUBCOHORT_DAYS, len(day) + SUBCOHORT_DAYS, SUBCOHORT_DAYS)
    padded = jnp.pad(living, ((0, last_hatch[-1] - len(day)), (0, 0)))
    abundance = padded.reshape(len(last_hatch), SUBCOHORT_DAYS, -1).sum(1)
    seen = (day >= np.maximum(last_hatch, start)[:, None]) & (abundance > _LEAST_ABUNDANCE)
    points = seen.sum(1, keepdims=True)
    offset = jnp.where(seen, day - (seen * day).sum(1, keepdims=True) / jnp.maximum(points, 1), 0.0)
    usable = points[:, 0] >= FEWEST_DAYS
    covariance = (offset * jnp.log(jnp.where(seen, abundance, 1.0))).sum(1)
    slope = jnp.where(usable, covariance / jnp.where(usable, (offset**2).sum(1), 1.0), 0.0)
    return jnp.where(usable.any(), -slope.sum() / jnp.maximum(usable.sum(), 1), jnp.nan)
