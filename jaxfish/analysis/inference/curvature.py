"""The Hessian at an optimum, and what it says about each parameter."""

from dataclasses import dataclass

import numpy as np

from jaxfish.analysis.inference.newton import standardised
from jaxfish.analysis.inference.parameters import Space
from jaxfish.analysis.inference.problem import Evaluator, Point

_STEP = 3e-3  # of a parameter's SD with the others held
# Eigenvalues of a unit-diagonal matrix below which a direction is flat. The Fisher information
# is exact, while a differenced Hessian also carries what is left of the gradient.
_FLAT_INFORMATION = 1e-12
_FLAT_HESSIAN = 1e-5
_SADDLE = -1e-2


def hessian(evaluator: Evaluator, point: Point) -> np.ndarray:
    """Central differences of the exact gradient.

    This reuses the compiled gradient, and needs no second derivative of the model. Steps are
    fitted to each parameter's own curvature, so its units do not matter.
    """
    space, theta = evaluator.space, point.theta
    size = np.maximum(np.abs(theta), np.abs(space.slope(space.unconstrain(space.start))))
    longest = np.where(space.bounded, 1e-2 * size, np.inf)

    def suited(diagonal: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        step = np.minimum(_STEP / np.sqrt(np.maximum(np.abs(diagonal), 1e-300)), longest)
        return np.where(diagonal != 0, np.maximum(step, 1e-11 * np.abs(theta)), otherwise)

    step = 1e-4 * size
    if point.information is not None:
        step = suited(np.diag(point.information), step)
    matrix, pending = np.zeros((len(theta),) * 2), np.arange(len(theta))
    for _ in range(3):
        shifts = [
            np.diag(np.minimum(step, (space.upper - theta) / 2))[pending],
            -np.diag(np.minimum(step, (theta - space.lower) / 2))[pending],
        ]
        points = evaluator.at("standard errors", theta + np.concatenate(shifts))
        points = [each if each.finite else point for each in points]
        for index, up, down in zip(pending, points, points[len(pending) :], strict=False):
            if width := up.theta[index] - down.theta[index]:
                matrix[index] = (up.gradient - down.gradient) / width
        better = suited(np.diag(matrix), step)
        pending = np.flatnonzero((step > 10 * better) | (step < 1e-3 * better))
        if not len(pending):
            break
        step = better
    return (matrix + matrix.T) / 2


def on_bounds(space: Space, point: Point, matrix: np.ndarray) -> np.ndarray:
    """-1 or 1 for a parameter that cannot be told from its lower or upper bound, else 0."""
    side = np.zeros(len(point.theta), int)
    for sign, bound in ((-1, space.lower), (1, space.upper)):
        finite = np.isfinite(bound)
        gap = np.where(finite, np.abs(bound - point.theta), 0.0)
        cost = gap * np.abs(point.gradient) + gap**2 * np.abs(np.diag(matrix)) / 2
        reach = np.where(space.boxed, space.upper - space.lower, np.abs(bound - space.start))
        side[finite & (cost < 1e-3) & (gap < 1e-3 * reach)] = sign
    return side


@dataclass(frozen=True)
class Precision:
    """The inverse of a Hessian over the directions that the data identify."""

    covariance: np.ndarray
    unidentified: tuple[tuple[int, ...], ...]
    """Groups of parameters that can move together without changing the loss."""
    saddle: tuple[int, ...]
    """Parameters along which the loss curves downward."""


def invert(matrix: np.ndarray, information: np.ndarray | None, inside: np.ndarray) -> Precision:
    """Invert the Hessian of the parameters `inside` their bounds, holding the others."""
    covariance, index = np.zeros_like(matrix), np.flatnonzero(inside)
    block = np.ix_(index, index)
    unit, scale = standardised((matrix if information is None else information)[block])
    values, vectors = np.linalg.eigh(unit)
    kept = values > (_FLAT_HESSIAN if information is None else _FLAT_INFORMATION)
    basis = vectors[:, kept] / np.sqrt(values[kept]) / scale[:, None]
    relative = basis.T @ matrix[block] @ basis
    # Where a kink or a near-flat valley spoils the Hessian, the information stands in for it.
    if np.linalg.eigvalsh(relative).min(initial=1.0) < 1e-2:
        relative = np.eye(len(relative))
    covariance[block] = basis @ np.linalg.solve(relative, basis.T)
    falling = values < _SADDLE
    flat = vectors[:, ~kept & ~falling]
    saddle = index[(vectors[:, falling] ** 2).sum(1) > 0.05]
    return Precision(covariance, _linked(flat @ flat.T, index), tuple(saddle))


def _linked(projection: np.ndarray, index: np.ndarray) -> tuple[tuple[int, ...], ...]:
    """The groups of parameters that the flat directions tie together."""
    involved = np.diag(projection) > 1e-5
    tied = (np.abs(projection) > 1e-5) & involved & involved[:, None]
    reach = np.linalg.matrix_power(tied, max(len(index), 1))
    return tuple(sorted({tuple(index[row]) for row in reach[involved]}))
