"""Finding the optimum from several starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import jax
import jax.numpy as jnp
import numpy as np

from jaxfish.analysis.inference.descent import adam, lbfgs
from jaxfish.analysis.inference.newton import levenberg_marquardt
from jaxfish.analysis.inference.parameters import Parameter, Space
from jaxfish.analysis.inference.problem import Evaluator, Point, Problem, Progress
from jaxfish.contract.messages import InputError, listing, suggestion

Method = Literal["auto", "scoring", "lbfgs", "adam"]
_SPARE_STARTS = 8


@dataclass(frozen=True)
class Optimum:
    """Where each start ended, best first."""

    ends: tuple[Point, ...]
    method: str
    evaluator: Evaluator

    @property
    def estimate(self) -> np.ndarray:
        return self.ends[0].theta

    @property
    def loss(self) -> float:
        """The negative log-likelihood, plus the negative log-prior."""
        return float(self.ends[0].loss)


def minimise(
    problem: Problem,
    data: Any = None,
    *,
    parameters: Sequence[Parameter] | None = None,
    method: Method = "auto",
    starts: int = 1,
    seed: int = 0,
    steps: int = 300,
    tolerance: float = 1e-7,
    progress: Progress | None = None,
) -> Optimum:
    """Minimise the problem's loss. The arguments are those of `maximise`."""
    if method not in get_args(Method):
        raise InputError(f"There is no method '{method}'. {suggestion(method, get_args(Method))}")
    if starts < 1 or steps < 1:
        raise InputError("A fit needs at least one start and one step. Raise `starts` or `steps`.")
    with jax.enable_x64():
        data = jax.tree.map(jnp.asarray, data)
    if method in ("auto", "scoring"):
        scoring = problem.has_likelihoods(data)
        if method == "scoring" and not scoring:
            raise InputError("Fisher scoring needs likelihoods, not a bare loss. Use 'lbfgs'.")
        method = "scoring" if scoring else "lbfgs"
    space = Space(parameters or problem.parameters)
    evaluator = Evaluator(problem, space, data, method == "scoring", starts, progress)
    search: Any = {"scoring": levenberg_marquardt, "lbfgs": lbfgs, "adam": adam}[method]
    points = _starting_points(evaluator, starts, seed)
    ends = evaluator.run("fitting", [search(space, point, steps, tolerance) for point in points])
    return Optimum(tuple(sorted(ends, key=lambda end: end.loss)), method, evaluator)


def _starting_points(evaluator: Evaluator, starts: int, seed: int) -> list[Point]:
    """Usable starts. Spare ones are tried before the problem is declared unfit."""
    space = evaluator.space
    tried = evaluator.at("starting", [space.start, *space.scatter(starts - 1, seed)])
    if not any(point.finite and point.informed.all() for point in tried):
        tried += evaluator.at("starting", space.scatter(_SPARE_STARTS, seed + 1))
    usable = [point for point in tried if point.finite]
    if not usable:
        raise InputError(_why_unusable(space, tried[0]))
    informed = np.any([point.informed for point in usable], axis=0)
    if not informed.all():
        idle = listing(np.array(space.names)[~informed])
        raise InputError(
            f"The fit has no gradient with respect to {idle}: a small change there alters nothing "
            "that is observed, or acts only through a whole number or a threshold. Fix the value, "
            "or add an observation that depends on it."
        )
    return sorted(usable, key=lambda point: -point.informed.sum())[:starts]


def _why_unusable(space: Space, point: Point) -> str:
    values = listing(f"{n} = {v:.4g}" for n, v in zip(space.names, point.theta, strict=True))
    what = "The likelihood"
    if np.isfinite(point.loss):
        broken = np.array(space.names)[~np.isfinite(point.gradient)]
        what = f"The gradient with respect to {listing(broken if len(broken) else space.names)}"
    return (
        f"{what} is not finite at the start ({values}) nor at {_SPARE_STARTS} other points. Check "
        "that the observations are possible under the model, and give a start nearer to them."
    )
