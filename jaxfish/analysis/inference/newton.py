"""Levenberg-Marquardt steps within bounds, on the Fisher information or a BFGS matrix.

Damping follows Nielsen (1999), and its scaling Moré (1978), which makes the search indifferent
to the parameters' units. Damping hardly holds back a parameter that the data say little about, so
where all have a range, a poor step also limits the share of it that any may move next.
"""

import numpy as np

from jaxfish.analysis.inference.parameters import Space
from jaxfish.analysis.inference.problem import Point, Search

_LEAST_DAMPING = 1e-13
_MOST_DAMPING = 1e10
_SHORTER = 0.3


def standardised(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix with a unit diagonal, and the scale that was divided out."""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale = np.where(scale > 1e-150, scale, 1.0)
    return matrix / scale / scale[:, None], scale


def convex(matrix: np.ndarray) -> np.ndarray:
    """The matrix with negative curvature turned positive, so that its steps go downhill."""
    unit, scale = standardised(matrix)
    values, vectors = np.linalg.eigh(unit)
    return (vectors * np.abs(values)) @ vectors.T * scale * scale[:, None]


def bounded_step(
    space: Space,
    point: Point,
    curvature: np.ndarray,
    damping: np.ndarray,
    moving: np.ndarray,
    reach: np.ndarray | float = np.inf,
) -> tuple[np.ndarray, float]:
    """The damped Newton step that stays within bounds, and the fall in loss that it promises."""
    least, most = (np.clip(room, -reach, reach) for room in space.room(point.theta))
    moving = moving & (most > least)
    step = np.zeros_like(point.theta)
    if not moving.any():
        return step, 0.0
    unit, scale = standardised((curvature + np.diag(damping))[np.ix_(moving, moving)])
    values, vectors = np.linalg.eigh(unit)
    root = np.sqrt(np.maximum(np.abs(values), _LEAST_DAMPING))
    target = -(vectors.T @ (point.gradient[moving] / scale)) / root
    step[moving] = vectors @ (target / root) / scale
    if ((step < least) | (step > most)).any():
        from scipy.optimize import lsq_linear

        box = (least[moving] * scale, most[moving] * scale)
        step[moving] = lsq_linear(root[:, None] * vectors.T, target, box, "bvls").x / scale
    return step, float(-point.gradient @ step - 0.5 * step @ curvature @ step)


def remaining_gain(
    space: Space, point: Point, curvature: np.ndarray, moving: np.ndarray | None = None
) -> float:
    """How much further the loss could fall if it were quadratic."""
    moving = np.ones(len(point.theta), bool) if moving is None else moving
    return bounded_step(space, point, curvature, 1e-10 * np.diag(curvature), moving)[1]


def levenberg_marquardt(
    space: Space,
    point: Point,
    steps: int,
    tolerance: float,
    curvature: np.ndarray | None = None,
    hold: int | None = None,
    damping: float = 1e-2,
) -> Search[Point]:
    """Descend from `point`, one evaluation a step, keeping the parameter `hold` where it is.

    `curvature` starts a BFGS matrix, for points that carry no information matrix.
    """
    moving = np.arange(len(point.theta)) != hold
    matrix = curvature if point.information is None else point.information
    assert matrix is not None
    scale, growth, crawling, reach = np.diag(matrix), 2.0, 0, np.inf
    ranges = space.upper - space.lower
    for _ in range(steps):
        if remaining_gain(space, point, matrix, moving) < tolerance:
            break
        step, promised = bounded_step(space, point, matrix, damping * scale, moving, reach * ranges)
        length = np.max(np.abs(step) / ranges) if space.boxed.all() else np.inf
        trial = yield space.advance(point.theta, step)
        gained = point.loss - trial.loss
        if trial.finite and gained > 0:
            if trial.information is None:
                matrix = _bfgs(matrix, trial.theta - point.theta, trial.gradient - point.gradient)
            else:
                matrix = trial.information
            agreement = min(gained / promised, 1.0) if promised > 0 else 1.0
            damping = max(damping * max(0.1, 1 - (2 * agreement - 1) ** 3), _LEAST_DAMPING)
            point, scale, growth = trial, np.maximum(np.diag(matrix), scale / 2), 2.0
            reach = _SHORTER * length if agreement < 0.25 else reach * (2 if agreement > 0.5 else 1)
            crawling = crawling + 1 if gained < tolerance else 0
        else:
            damping, growth = max(damping, 1e-9) * growth, 2 * growth
            reach = _SHORTER * length
            crawling += promised < tolerance
        if damping > _MOST_DAMPING or crawling >= 5:
            break
    return point


def _bfgs(matrix: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update, with Powell's damping to keep the matrix positive."""
    pushed = matrix @ step
    expected, found = step @ pushed, step @ change
    if expected <= 0:
        return matrix
    if found < 0.2 * expected:
        weight = 0.8 * expected / (expected - found)
        change, found = weight * change + (1 - weight) * pushed, 0.2 * expected
    return matrix + np.outer(change, change) / found - np.outer(pushed, pushed) / expected
