"""Hatch dates: their distribution, and whether two groups differ (Fulford, appendix 1)."""

from typing import NamedTuple

import numpy as np

from jaxfish.biology.otolith import HATCH_SPREAD

_YEAR = 365


class Comparison(NamedTuple):
    """A two-sided Kolmogorov-Smirnov test. Ties, as among whole days, make it conservative."""

    distance: float
    """D, the widest gap between the two cumulative distributions."""
    scaled_distance: float
    """D √(m n / (m + n)), which the dissertation reports as J (Hollander and Wolfe 1999)."""
    p_value: float


def hatch_distribution(hatch_dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Consecutive dates and the larvae hatched on each, with every larva spread over ±4 days."""
    first = hatch_dates.min()
    counts = np.convolve(np.bincount((hatch_dates - first).astype(int)), HATCH_SPREAD)
    return first - len(HATCH_SPREAD) // 2 + np.arange(len(counts)), counts


def day_of_season(dates: np.ndarray) -> np.ndarray:
    """Day of the year, running past its ends so that a season across New Year stays whole."""
    day = (dates - dates.astype("datetime64[Y]")).astype(int) + 1
    middle = np.angle(np.exp(2j * np.pi * day / _YEAR).mean()) / (2 * np.pi) % 1 * _YEAR
    return day - _YEAR * np.round((day - middle) / _YEAR)


def kolmogorov_smirnov(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Compare two samples of individual fish."""
    from scipy.stats import ks_2samp

    test = ks_2samp(first, second)
    size = len(first) * len(second) / (len(first) + len(second))
    return Comparison(float(test.statistic), float(test.statistic * size**0.5), float(test.pvalue))
