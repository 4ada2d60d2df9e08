"""A model's mean outputs as a function of the free values, with fixed random numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxfish.analysis.batching import stacked_groups
from jaxfish.analysis.calibration.free import Free
from jaxfish.analysis.calibration.observed import Observation
from jaxfish.contract.model import Model, Outputs, prepared


class Prediction(NamedTuple):
    """The observed outputs of every observed scenario, flattened and laid end to end.

    Attributes:
        mean, error: over the replicates, and the mean's standard error, in the kernel's units.
        slopes: the derivative of `mean` with respect to each free key of its own scenario.
        flags: for each status flag, whether it was raised in any run.
    """

    mean: Array
    error: Array
    slopes: Array | None
    flags: dict[str, Array]


def output_shapes(model: Model, parameters: Any) -> dict[str, tuple[int, ...]]:
    """The shape of each output. Nothing is computed."""
    with jax.enable_x64():
        shapes = jax.eval_shape(model.simulate, parameters, jax.eval_shape(jax.random.key, 0))
    return {name: shape.shape for name, shape in shapes.items()}


class Predictor:
    """Runs the scenarios that were observed, and computes only the outputs that were.

    A scenario depends on one value of each free key, however many years or lakes have their own.
    So its derivatives take a forward pass for each key, and not one for each free value.
    """

    def __init__(
        self,
        model: Model,
        parameters: Sequence[Any],
        free: Sequence[Free],
        observations: Sequence[Observation],
        replicates: int,
    ) -> None:
        self.model, self.replicates = model, replicates
        self._keys = list({next(iter(one.factors)): one for one in free if one.factors}.values())
        self._slots = np.zeros((len(parameters), len(self._keys)), int)
        columns = [one.factors for one in self._keys]
        for slot, one in enumerate(free):
            for scenario in one.scenarios:
                self._slots[scenario, columns.index(one.factors)] = slot
        seen = np.unique([row.scenario for row in observations])
        self.stacked: list[Any] = []
        self._groups: list[tuple[np.ndarray, list[str]]] = []
        self._places: dict[tuple[int, str], np.ndarray] = {}
        self._owners: list[int] = []
        for positions, stacked in stacked_groups([parameters[i] for i in seen]):
            members = set(seen[positions])
            names = sorted({row.output for row in observations if row.scenario in members})
            self.stacked.append(stacked)
            self._groups.append((seen[positions], names))
            self._lay_out(seen[positions], names, output_shapes(model, parameters[min(members)]))

    def places(self, scenario: int, output: str) -> np.ndarray:
        """Where a prediction holds this output, in the output's shape."""
        return self._places[scenario, output]

    def slots(self, places: np.ndarray) -> np.ndarray:
        """For each of these places, the free values that its `slopes` refer to."""
        return self._slots[np.array(self._owners)[places]]

    def __call__(self, theta: Array, stacked: Sequence[Any], seed: Any, slopes: bool) -> Prediction:
        """The prediction at `theta`. Traceable; `stacked` is the attribute of that name."""
        parts = [
            lax.map(
                lambda pair, names=names: self._scenario(*pair, names, seed, slopes),
                (parameters, theta[self._slots[scenarios]]),
            )
            for (scenarios, names), parameters in zip(self._groups, stacked, strict=True)
        ]
        raised = {name for part in parts for name in part.flags}
        return Prediction(
            jnp.concatenate([part.mean.ravel() for part in parts]),
            jnp.concatenate([part.error.ravel() for part in parts]),
            jnp.vstack([p.slopes.reshape(-1, len(self._keys)) for p in parts]) if slopes else None,
            {n: jnp.hstack([p.flags[n] for p in parts if n in p.flags]).any() for n in raised},
        )

    def _lay_out(
        self, scenarios: np.ndarray, names: list[str], shapes: dict[str, tuple[int, ...]]
    ) -> None:
        for scenario in scenarios:
            for name in names:
                within = np.arange(np.prod(shapes[name], dtype=int)).reshape(shapes[name])
                self._places[scenario, name] = np.asarray(len(self._owners) + within)
                self._owners += [scenario] * within.size

    def _scenario(
        self, parameters: Any, values: Array, names: list[str], seed: Any, slopes: bool
    ) -> Prediction:
        def mean(values: Array) -> tuple[Array, Prediction]:
            changed = parameters
            for one, value in zip(self._keys, values, strict=True):
                changed = one.applied(changed, value)
            prediction = self._averaged(changed, names, seed)
            return prediction.mean, prediction

        if not slopes:
            return mean(values)[1]
        jacobian, prediction = jax.jacfwd(mean, has_aux=True)(values)
        return prediction._replace(slopes=jacobian)

    def _averaged(self, parameters: Any, names: list[str], seed: Any) -> Prediction:
        """As in an ensemble, a replicate in which an output is undefined is left out of it."""
        run = prepared(self.model, parameters)
        flags = [name for name, output in self.model.outputs.items() if output.is_flag]

        def one(index: Array) -> tuple[Array, Outputs]:
            outputs = run(jax.random.fold_in(jax.random.key(seed), index))
            values = jnp.concatenate([jnp.ravel(outputs[name]).astype(float) for name in names])
            return values, {n: jnp.any(jnp.abs(outputs[n]) > 0) for n in flags if n in outputs}

        runs, raised = lax.map(one, jnp.arange(self.replicates))
        finite = jnp.isfinite(runs)
        count = finite.sum(0)
        mean = jnp.where(finite, runs, 0.0).sum(0) / count
        squares = jnp.where(finite, lax.stop_gradient(runs - mean) ** 2, 0.0).sum(0)
        error = jnp.sqrt(squares / jnp.maximum(count - 1, 1) / count)
        return Prediction(mean, error, None, {name: flag.any() for name, flag in raised.items()})
