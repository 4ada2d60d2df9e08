"""A function to fit, compiled once, and the driver that every search shares.

Searches are generators: each yields the parameter vector that it wants evaluated and is sent
the `Point` there. The driver evaluates the requests of several searches in one vmapped call, so
starts, Hessian columns and profiles all reuse one compiled program.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxfish.analysis.inference.likelihoods import Likelihood
from jaxfish.analysis.inference.parameters import Parameter, Space
from jaxfish.contract.messages import InputError, listing
from jaxfish.numerics.compiling import quick_jit

Result = TypeVar("Result")
Progress = Callable[[str, int, float], None]
"""Called after each evaluation with the stage, the evaluations so far and the lowest loss."""


class Point(NamedTuple):
    """The loss (negative log-likelihood plus negative log-prior) at one parameter vector."""

    theta: np.ndarray
    loss: float
    gradient: np.ndarray
    information: np.ndarray | None
    log_likelihood: float
    informed: np.ndarray
    likelihoods: Any
    residual_information: np.ndarray | None = None
    """The part of `information` from each likelihood whose SD comes from its residuals."""

    @property
    def finite(self) -> bool:
        parts = (self.loss, self.gradient, 0.0 if self.information is None else self.information)
        return all(np.isfinite(part).all() for part in parts)


Search = Generator[np.ndarray, Point, Result]


def likelihoods_in(output: Any) -> list[Likelihood]:
    """The likelihoods in what a problem's function returned."""
    leaves = jax.tree.leaves(output, is_leaf=lambda node: isinstance(node, Likelihood))
    return [leaf for leaf in leaves if isinstance(leaf, Likelihood)]


def with_estimated_sd(output: Any) -> list[Likelihood]:
    """Those of the likelihoods whose SD comes from their residuals."""
    return [term for term in likelihoods_in(output) if getattr(term, "sd", 0) is None]


class Problem:
    """Parameters and a pure `function(theta, data)`; keep it to reuse its compiled code.

    `theta` is the vector of parameter values, in order. `data` is any pytree of arrays, and is
    traced. The function returns likelihoods or a negative log-likelihood. `log_prior(theta)` is
    a log-density over the parameters' own scale. A `cheap` function, one that takes about a
    millisecond, is compiled sooner and runs slower. Its programs are stored if `made_from` tells
    the function and the prior from all others. Other functions are compiled with `options`.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        function: Callable[[Array, Any], Any],
        log_prior: Callable[[Array], Any] | None = None,
        *,
        cheap: bool = False,
        made_from: tuple[Any, ...] | None = None,
        options: dict[str, Any] | None = None,
    ) -> None:
        names = [parameter.name for parameter in parameters]
        if not names:
            raise InputError("There is nothing to fit. Name at least one free parameter.")
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"{listing(repeated)} is free more than once. Name it only once.")
        self.parameters = tuple(parameters)
        self.log_prior = log_prior or (lambda theta: jnp.zeros(()))
        # The inner jit lets every transformation below share one trace of the function.
        self._function = jax.jit(function)
        self.jit: Callable[[Callable], Callable] = quick_jit if cheap else jax.jit
        self._compiled: dict[bool, Callable] = {}
        for scoring, point in {False: self._with_gradient, True: self._with_information}.items():
            origin, batched = made_from and ("problem", scoring, *made_from), _batched(point)
            self._compiled[scoring] = (
                quick_jit(batched, origin) if cheap else jax.jit(batched, compiler_options=options)
            )

    def negative_log_likelihood(self, theta: Array, data: Any) -> tuple[Array, Any]:
        """The total, and the function's output. Traceable."""
        output = self._function(theta, data)
        terms = likelihoods_in(output)
        if terms:
            return -sum((term.log_density().sum() for term in terms), jnp.zeros(())), output
        return jnp.sum(output), None

    def has_likelihoods(self, data: Any) -> bool:
        """Whether the function returns likelihoods, as Fisher scoring needs."""
        with jax.enable_x64():
            theta = jax.ShapeDtypeStruct((len(self.parameters),), jnp.float64)
            return bool(likelihoods_in(self._function.eval_shape(theta, data)))

    def _with_gradient(self, theta: Array, data: Any) -> tuple:
        differentiate = jax.value_and_grad(self.negative_log_likelihood, has_aux=True)
        (loss, output), gradient = differentiate(theta, data)
        prior, pull = jax.value_and_grad(self.log_prior)(theta)
        return loss - prior, gradient - pull, None, -loss, gradient != 0, output

    def _with_information(self, theta: Array, data: Any) -> tuple:
        def forward(theta: Array) -> tuple:
            loss, output = self.negative_log_likelihood(theta, data)
            whitened = [term.whitened().ravel() for term in likelihoods_in(output)]
            scattered = [term.whitened().ravel() for term in with_estimated_sd(output)]
            return (loss, jnp.concatenate(whitened), scattered), (loss, output)

        (gradient, jacobian, parts), (loss, output) = jax.jacfwd(forward, has_aux=True)(theta)
        prior, pull = jax.value_and_grad(self.log_prior)(theta)
        # A prior's convex tail must not make the information indefinite.
        firmness = -jax.hessian(self.log_prior)(theta)
        concave = jnp.diag(firmness) > 0
        information = jacobian.T @ jacobian + firmness * jnp.outer(concave, concave)
        informed = (jacobian != 0).any(0) | (gradient != 0)
        residual = jnp.stack([part.T @ part for part in parts]) if parts else None
        return loss - prior, gradient - pull, information, -loss, informed, output, residual


def _batched(function: Callable[[Array, Any], tuple]) -> Callable[[Array, Any], tuple]:
    def run(thetas: Array, data: Any) -> tuple:
        if len(thetas) > 1:
            return jax.vmap(function, (0, None))(thetas, data)
        return jax.tree.map(lambda leaf: leaf[None], function(thetas[0], data))

    return run


@dataclass
class Evaluator:
    """A problem with its data: runs searches, `width` of them to a call."""

    problem: Problem
    space: Space
    data: Any
    scoring: bool
    width: int
    progress: Progress | None = None
    evaluations: int = 0
    lowest: float = np.inf

    def run(self, stage: str, searches: Iterable[Search[Result]]) -> list[Result]:
        """Drive the searches to their ends, and return their results in order."""
        results: dict[int, Result] = {}
        waiting: list[tuple[int, Search[Result], np.ndarray]] = []

        def resume(index: int, search: Search[Result], point: Any) -> None:
            try:
                # Trial steps may overflow; the searches reject what is not finite.
                with np.errstate(all="ignore"):
                    waiting.append((index, search, search.send(point)))
            except StopIteration as stop:
                results[index] = stop.value

        for index, search in enumerate(searches):
            resume(index, search, None)
        while waiting:
            batch, waiting[:] = waiting[: self.width], waiting[self.width :]
            points = self._evaluate([theta for _, _, theta in batch])
            if self.progress:
                self.progress(stage, self.evaluations, self.lowest)
            for (index, search, _), point in zip(batch, points, strict=True):
                resume(index, search, point)
        return [results[index] for index in sorted(results)]

    def at(self, stage: str, thetas: Iterable[np.ndarray]) -> list[Point]:
        """The points at the given parameter vectors."""

        def visit(theta: np.ndarray) -> Search[Point]:
            return (yield theta)

        return self.run(stage, map(visit, thetas))

    def _evaluate(self, thetas: list[np.ndarray]) -> list[Point]:
        padded = np.stack(thetas + thetas[-1:] * (self.width - len(thetas)))
        with jax.enable_x64():
            leaves, tree = jax.tree.flatten(self.problem._compiled[self.scoring](padded, self.data))
            arrays = [np.asarray(leaf) for leaf in leaves]
        points = [
            Point(theta, *jax.tree.unflatten(tree, [array[lane] for array in arrays]))
            for lane, theta in enumerate(thetas)
        ]
        self.evaluations += len(points)
        self.lowest = min([self.lowest, *(float(p.loss) for p in points if np.isfinite(p.loss))])
        return points
