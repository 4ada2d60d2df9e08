"""Named parameters, and the smooth map between their ranges and the whole real line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from jaxfish.contract.messages import InputError

_START_MARGIN = 1e-3
_FARTHEST = 300.0  # exp() of more than this overflows once squared


@dataclass(frozen=True)
class Parameter:
    """A free parameter. Without a `start`, the search begins in the middle of its range."""

    name: str
    start: float | None = None
    lower: float = -math.inf
    upper: float = math.inf

    def __post_init__(self) -> None:
        if not self.lower < self.upper:
            raise InputError(
                f"The lower bound of {self.name} ({self.lower:g}) must be below its upper bound "
                f"({self.upper:g})."
            )
        if self.start is not None and not (
            math.isfinite(self.start) and self.lower <= self.start <= self.upper
        ):
            raise InputError(
                f"The start of {self.name} ({self.start:g}) lies outside its bounds, "
                f"{self.lower:g} to {self.upper:g}. Move the start or widen the bounds."
            )

    def at(self, share: float) -> float:
        """The value `share` of the way through a finite range; by ratio if it is positive."""
        if self.lower > 0:
            return self.lower * (self.upper / self.lower) ** share
        return self.lower + share * (self.upper - self.lower)

    def first_value(self) -> float:
        """The start, strictly inside the bounds."""
        if math.isfinite(self.upper - self.lower):
            if self.start is None:
                return self.at(0.5)
            on_bound = {self.lower: self.at(_START_MARGIN), self.upper: self.at(1 - _START_MARGIN)}
            return on_bound.get(self.start, self.start)
        for bound, inward in ((self.lower, 1), (self.upper, -1)):
            if math.isfinite(bound) and self.start in (None, bound):
                return bound + inward * (abs(bound) or 1.0) * (1.0 if self.start is None else 0.1)
        return self.start or 0.0


class Space:
    """The box that a parameter vector lives in.

    Free coordinates are a logit between two bounds, a logarithm beside one, and otherwise the
    value over the size of its start, so that a unit step is a large but sane move in each.
    """

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = tuple(parameters)
        self.names = tuple(parameter.name for parameter in parameters)
        self.lower = np.array([parameter.lower for parameter in parameters], float)
        self.upper = np.array([parameter.upper for parameter in parameters], float)
        self.start = np.array([parameter.first_value() for parameter in parameters], float)
        below, above = np.isfinite(self.lower), np.isfinite(self.upper)
        self.boxed, self.bounded = below & above, below | above
        self._origin = np.where(below, self.lower, np.where(above, self.upper, 0.0))
        self._span = np.select(
            [self.boxed, self.bounded, self.start != 0],
            [self.upper - self.lower, self.start - self._origin, np.abs(self.start)],
            1.0,
        )

    def constrain(self, free: Any, xp: ModuleType = np) -> Any:
        """Parameter values from free coordinates. Pass `xp=jax.numpy` to trace it."""
        grown = xp.exp(xp.clip(free, -_FARTHEST, _FARTHEST))
        share = xp.where(self.boxed, grown / (1 + grown), xp.where(self.bounded, grown, free))
        return xp.clip(self._origin + self._span * share, self.lower, self.upper)

    def slope(self, free: Any, xp: ModuleType = np) -> Any:
        """The derivative of `constrain`."""
        grown = xp.exp(xp.clip(free, -_FARTHEST, _FARTHEST))
        logistic = grown / (1 + grown) ** 2
        return self._span * xp.where(self.boxed, logistic, xp.where(self.bounded, grown, 1.0))

    def unconstrain(self, theta: np.ndarray) -> np.ndarray:
        """Free coordinates from parameter values."""
        share = (theta - self._origin) / self._span
        rest = np.where(self.boxed, 1 - share, 1.0)
        logit = np.log(np.maximum(share, 1e-100)) - np.log(np.maximum(rest, 1e-16))
        return np.where(self.bounded, logit, share)

    def advance(self, theta: np.ndarray, step: np.ndarray) -> np.ndarray:
        """Take a step that stops short of the bounds.

        Positive parameters take modest steps by ratio, which follows the curved valley of two
        that act as a product.
        """
        by_ratio = (self.lower >= 0) & (np.abs(step) < 0.8 * theta)
        ratio = np.exp(np.divide(step, theta, out=np.zeros_like(step), where=by_ratio))
        least, most = self.room(theta)
        return np.clip(np.where(by_ratio, theta * ratio, theta + step), theta + least, theta + most)

    def room(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longest steps down and up: most of the way to each bound."""
        return 0.9 * (self.lower - theta), 0.9 * (self.upper - theta)

    def scatter(self, count: int, seed: int) -> np.ndarray:
        """A Latin hypercube over finite ranges, and around the start elsewhere."""
        rng = np.random.default_rng(seed)
        strata = rng.permuted(np.tile(np.arange(count), (len(self.names), 1)), axis=1).T
        shares = (strata + rng.uniform(size=strata.shape)) / max(count, 1)
        points = self.constrain(self.unconstrain(self.start) + 2 * shares - 1)
        for index in np.flatnonzero(self.boxed):
            points[:, index] = [self.parameters[index].at(0.05 + 0.9 * s) for s in shares[:, index]]
        return points
