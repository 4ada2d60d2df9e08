"""Daily otolith rings of larval yellow perch (Fulford, appendix 1 and chapter 4)."""

from typing import TypeVar

import numpy as np
from jax import Array

Values = TypeVar("Values", np.ndarray, Array)

RINGS_AT_HATCH = 0.83
RINGS_PER_DAY = 0.82
HATCH_LENGTH_MM = 5.7

# Table A.1, from 4 days before to 4 days after an estimated hatch date. It sums to 0.992.
_PRINTED_SPREAD = np.array([0.0126, 0.0384, 0.0883, 0.1538, 0.4060, 0.1538, 0.0883, 0.0384, 0.0126])
HATCH_SPREAD = _PRINTED_SPREAD / _PRINTED_SPREAD.sum()


def age_from_rings(
    rings: Values, rings_at_hatch: float = RINGS_AT_HATCH, rings_per_day: float = RINGS_PER_DAY
) -> Values:
    """Age in days, by inverting the regression of rings on known age: (rings - 0.83) / 0.82."""
    return (rings - rings_at_hatch) / rings_per_day


def growth_since_hatch(
    length: Values, age: Values, hatch_length: float = HATCH_LENGTH_MM
) -> Values:
    """Mean growth in mm/day: (length - 5.7) / age (equation 4.1)."""
    return (length - hatch_length) / age
