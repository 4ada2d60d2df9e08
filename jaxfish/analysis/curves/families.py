"""Starting values and bounds for each family of alpha against length."""

import numpy as np

from jaxfish.analysis.curves.curve import line
from jaxfish.analysis.inference import Parameter
from jaxfish.biology.selectivity import CURVES

Coefficients = list[tuple[float, ...]]  # the start, then any bounds


def starting_coefficients(
    family: str, prey: str, length: np.ndarray, alpha: np.ndarray, weights: np.ndarray
) -> list[list[Parameter]]:
    """Starts from the samples' own alphas: several for a family with more than one optimum."""
    level = float(np.clip(np.average(alpha, weights=weights), 1e-3, 0.95))
    top = float(np.clip(np.quantile(alpha, 0.9), level, 0.95))
    starts: list[Coefficients]
    if family == "logistic":
        starts = _logistic(length, level, top, rising=line(length, alpha, weights)[1] > 0)
    elif family == "double-weibull":
        starts = _double_weibull(length, top)
    else:
        # The level line: any other could predict no prey where some were eaten.
        bounds = {"constant": (0, 1), "exponential": (0,), "power": (0,)}.get(family, ())
        starts = [[(level, *bounds), *[(0.0,)] * (len(CURVES[family][1]) - 1)]]
    letters = CURVES[family][1]
    return [
        [Parameter(f"{prey}.{letter}", *row) for letter, row in zip(letters, rows, strict=True)]
        for rows in starts
    ]


def _logistic(length: np.ndarray, level: float, top: float, rising: bool) -> list[Coefficients]:
    """It rises to its asymptote a where b < a, and falls to it where b > a."""
    rate = 6 / np.ptp(length)
    if rising:
        middles = length.min() + np.ptp(length) * np.array([0.1, 0.4, 0.7])
        starts = [(top, top / (1 + np.exp(min(rate * m, 15))), rate, 1.0) for m in middles]
    else:
        starts = [(level / 2, 10 * level, 1 / length.max(), d) for d in (1.0, 0.1)]
    return [[(a, 0, 1), (b, 1e-12, 100), (c, 0), (d, 0.01, 5)] for a, b, c, d in starts]


def _double_weibull(length: np.ndarray, top: float) -> list[Coefficients]:
    """Domes early, midway and late in the range of lengths."""
    span, shape = (length.min() / 10, length.max() * 10), (4, 0.2, 50)
    places = length.min() + np.ptp(length) * np.array([[0, 0.4], [0.2, 0.8], [0.5, 1.2]])
    return [[(top, 0, 1), (rise, *span), shape, (fall, *span), shape] for rise, fall in places]
