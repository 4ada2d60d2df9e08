"""A goal solved for one scenario of a model."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxfish.analysis.measures import Measure
from jaxfish.analysis.optimize.goal import Goal
from jaxfish.analysis.optimize.search import Found, Trial, highest
from jaxfish.contract.messages import InputError, muted
from jaxfish.contract.model import Model
from jaxfish.contract.parameters import check_all

_CACHE_NUMBERS = 16_384


@dataclass(frozen=True)
class Runs:
    """The runs whose mean is optimised. Their keys and their uncertain values stay fixed."""

    seed: int
    count: int
    drawn: Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Decision:
    """The search's outcome. `baseline` and `outputs` follow `Goal.measures`."""

    found: Found
    baseline: np.ndarray
    bounds: np.ndarray
    outputs: Callable[[Trial], np.ndarray]


def decide(
    model: Model,
    parameters: Any,
    goal: Goal,
    runs: Runs,
    *,
    starts: int,
    advance: Callable[[int], None] = lambda evaluations: None,
) -> Decision:
    """Search from `parameters`, which are also the baseline and must give right gradients."""
    keys = [choice.key for choice in goal.choices]
    given = [parameters.get(key) for key in keys]
    guess = np.array(
        [0.5 if x is None else c.position(x) for c, x in zip(goal.choices, given, strict=True)]
    )
    base, changed = model.aligned([parameters, parameters.replace(goal.values(guess))])
    evaluate = functools.partial(_evaluate, model, tuple(goal.measures), runs)
    baseline = evaluate(base, {key: base.get(key) for key in keys if base.get(key) is not None})[0]
    bounds = _bounds(goal, baseline)
    # Each constraint becomes its margin as a share of its bound, and the objective a height.
    signs = np.where([goal.maximize, *(c.at_least for c in goal.constraints)], 1.0, -1.0)
    offsets, scales = np.r_[0, bounds], signs * np.r_[1, np.where(bounds, np.abs(bounds), 1)]

    def function(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        advance(1)
        values, slopes = evaluate(changed, goal.values(point))
        chained = [slopes[c.key] * c.slope(x) for c, x in zip(goal.choices, point, strict=True)]
        return (values - offsets) / scales, np.stack(chained, axis=1) / scales[:, None]

    def refusal(point: np.ndarray) -> str:
        return _refusal(parameters.replace(goal.values(point)))

    found = highest(function, lambda x: not refusal(x), guess, starts=starts, seed=runs.seed)
    if not found.best.usable:
        raise InputError(
            "No values within the bounds of [optimize.free] can be used. "
            + (refusal(guess) or _why_undefined(goal, found.best))
        )
    return Decision(found, baseline, bounds, lambda trial: trial.values * scales + offsets)


def _evaluate(
    model: Model, measures: tuple[Measure, ...], runs: Runs, parameters: Any, free: dict[str, float]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    with jax.enable_x64():
        arguments = (parameters, free, dict(runs.drawn), np.uint32(runs.seed))
        numbers = jax.tree.map(np.asarray, arguments)  # so that every call has the same types
        return jax.device_get(_with_slopes(model, measures, runs.count, *numbers))


@functools.partial(jax.jit, static_argnums=(0, 1, 2))
def _with_slopes(
    model: Model,
    measures: Sequence[Measure],
    count: int,
    parameters: Any,
    free: dict[str, Array],
    drawn: dict[str, Array],
    seed: Array,
) -> tuple[Array, dict[str, Array]]:
    errors = [name for name, output in model.outputs.items() if output.error]

    def means(free: dict[str, Array]) -> tuple[Array, Array]:
        def one(run: tuple[Array, dict[str, Array]]) -> Array:
            key = jax.random.fold_in(jax.random.key(seed), run[0])
            outputs = model.simulate(parameters.replace(run[1] | free), key)
            values = jnp.stack([measure.of(outputs) for measure in measures]).astype(float)
            failed = sum(jnp.any(outputs[name] != 0) for name in errors if name in outputs)
            return jnp.where(failed, jnp.nan, values)

        most = min(count, _CACHE_NUMBERS // model.width(parameters))
        # A remainder would compile the model a second time.
        batch = next((size for size in range(most, 1, -1) if count % size == 0), None)
        values = lax.map(one, (jnp.arange(count), drawn), batch_size=batch)
        # As in a run's summary, a mean leaves out the replicates in which it is undefined.
        defined = jnp.isfinite(values)
        mean = jnp.where(defined, values, 0).sum(0) / defined.sum(0)
        return mean, mean

    slopes, values = jax.jacfwd(means, has_aux=True)(free) if free else ({}, means(free)[0])
    return values, slopes


def _bounds(goal: Goal, baseline: np.ndarray) -> np.ndarray:
    bounds = goal.bounds(baseline)
    for constraint, bound in zip(goal.constraints, bounds, strict=True):
        if not np.isfinite(bound):
            raise InputError(
                f"The baseline has no {constraint.measure.name} to take a share of. "
                "Give that constraint an amount, or change [parameters]."
            )
    return bounds


def _refusal(parameters: Any) -> str:
    """Why the model does not take these parameters, or ""."""
    try:
        with muted():
            check_all(parameters)
    except InputError as error:
        return str(error)
    return ""


def _why_undefined(goal: Goal, trial: Trial) -> str:
    measure = goal.measures[int(np.isfinite(trial.values).argmin())]
    cause = measure.declared.undefined or "the model fails there; `jaxfish run` says why"
    return f"There is no {measure.name}, since {cause}. Change the bounds or [parameters]."
