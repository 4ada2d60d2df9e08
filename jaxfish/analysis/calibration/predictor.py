"""A model's mean outputs as a function of the free values, with fixed random numbers."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.sharding import Mesh, PartitionSpec

from jaxfish.analysis.batching import Packing, batch_size, packed, stacked_groups
from jaxfish.analysis.calibration.free import Free
from jaxfish.analysis.calibration.observed import Observation
from jaxfish.analysis.evaluator import Run, output_shapes, replicates_of
from jaxfish.contract.model import Model
from jaxfish.numerics.compiling import program_options

_REACH = 0.25  # of a value, or of its distance from a bound if that is less
_FEW_RUNS, _FEW_KEYS = 16, 4  # with more keys, the quick program is a third slower


class Prediction(NamedTuple):
    """The observed outputs of every observed scenario, flattened and laid end to end.

    Attributes:
        mean, error: over the replicates, and the mean's standard error, in the kernel's units.
        slopes: the derivative of `mean` with respect to each free key of its own scenario.
        failed, undefined: the replicates that failed, and the others that have no such output.
        flags: for each status flag, the runs that raised it.
    """

    mean: Array
    error: Array
    slopes: Array | None
    failed: Array
    undefined: Array
    flags: dict[str, Array]


class _Runs(NamedTuple):
    """Like a `Prediction`, with an axis of replicates first."""

    values: Array
    slopes: Array | None
    failed: Array
    flags: dict[str, Array]


class _Group(NamedTuple):
    """Scenarios whose parameters have one structure, and the outputs observed in any of them."""

    scenarios: np.ndarray
    names: list[str]
    packing: Packing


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
        self.stepped = any(model.output(row.output).stepped for row in observations)
        self._keys = list({next(iter(one.factors)): one for one in free if one.factors}.values())
        self._slots = np.zeros((len(parameters), len(self._keys)), int)
        columns = [one.factors for one in self._keys]
        for slot, one in enumerate(free):
            for scenario in one.scenarios:
                self._slots[scenario, columns.index(one.factors)] = slot
        seen = np.unique([row.scenario for row in observations])
        self.runs = len(seen) * replicates
        self.stacked: list[Any] = []
        self._groups: list[_Group] = []
        self._places: dict[tuple[int, str], np.ndarray] = {}
        self._owners: list[int] = []
        for positions, stacked in stacked_groups([parameters[i] for i in seen]):
            members = set(seen[positions])
            names = sorted({row.output for row in observations if row.scenario in members})
            packing, rows = packed(stacked)
            self.stacked.append(rows)
            self._groups.append(_Group(seen[positions], names, packing))
            self._lay_out(seen[positions], names, output_shapes(model, parameters[min(members)]))
        is_wide = batch_size(model.width(parameters[seen[0]]), "cpu") == 1
        scenarios = math.gcd(*(len(one.scenarios) for one in self._groups)) if is_wide else 1
        self._mesh = _mesh(scenarios, replicates)

    def compiler_options(self) -> dict[str, Any]:
        """A fit of a few brief runs would wait longer for the best program than for its steps."""
        is_small = self.model.brief and self.runs <= _FEW_RUNS and len(self._keys) <= _FEW_KEYS
        return program_options(1 if is_small else None, self._mesh.size)

    def places(self, scenario: int, output: str) -> np.ndarray:
        """Where a prediction holds this output, in the output's shape."""
        return self._places[scenario, output]

    def slots(self, places: np.ndarray) -> np.ndarray:
        """For each of these places, the free values that its `slopes` refer to."""
        return self._slots[np.array(self._owners)[places]]

    def __call__(self, theta: Array, stacked: Sequence[Any], seed: Any, slopes: bool) -> Prediction:
        """The prediction at `theta`. Traceable; `stacked` is the attribute of that name."""
        runs = functools.partial(self._runs, slopes)
        if self._mesh.size > 1:
            specs = PartitionSpec("scenarios"), PartitionSpec("replicates"), PartitionSpec()
            both = PartitionSpec(*self._mesh.axis_names)
            runs = jax.shard_map(
                runs, mesh=self._mesh, in_specs=specs, out_specs=both, check_vma=False
            )
        values = [theta[self._slots[group.scenarios]] for group in self._groups]
        parts = runs([*zip(stacked, values, strict=True)], jnp.arange(self.replicates), seed)
        return _averaged(jax.tree.map(_end_to_end, *parts))

    def _lay_out(
        self, scenarios: np.ndarray, names: list[str], shapes: dict[str, jax.ShapeDtypeStruct]
    ) -> None:
        for scenario in scenarios:
            for name in names:
                within = np.arange(shapes[name].size).reshape(shapes[name].shape)
                self._places[scenario, name] = np.asarray(len(self._owners) + within)
                self._owners += [scenario] * within.size

    def _runs(self, slopes: bool, rows: list[tuple], replicates: Array, seed: Any) -> list[_Runs]:
        return [
            lax.map(functools.partial(self._scenario, group, slopes, seed, replicates), given)
            for group, given in zip(self._groups, rows, strict=True)
        ]

    def _scenario(
        self, group: _Group, slopes: bool, seed: Any, replicates: Array, given: tuple
    ) -> _Runs:
        def at(values: Array) -> tuple[Array, _Runs]:
            parameters = group.packing.unpacked(given[0])
            for one, value in zip(self._keys, values, strict=True):
                parameters = one.placed(parameters, value)
            run = replicates_of(self.model, parameters, seed)
            runs = lax.map(lambda number: self._selected(run(number), group.names), replicates)
            return runs.values, runs

        if not slopes:
            return at(given[1])[1]
        if self.stepped:
            return self._differenced(lambda values: at(values)[1], given[1])
        jacobian, runs = jax.jacfwd(at, has_aux=True)(given[1])
        return runs._replace(slopes=jacobian)

    def _differenced(self, at: Callable[[Array], _Runs], values: Array) -> _Runs:
        """Central differences over a span that holds many of an output's steps."""
        lower, upper = np.array([(k.parameter.lower, k.parameter.upper) for k in self._keys]).T
        room = jnp.minimum(values - lower, upper - values)
        size = jnp.minimum(room, jnp.where(values == 0, 1.0, jnp.abs(values)))
        least = np.where(np.isfinite(upper - lower), upper - lower, 1.0) * 1e-6
        reach = _REACH * jnp.maximum(size, jnp.maximum(least, 0.01 * jnp.abs(values)))
        up, down = (jnp.clip(values + sign * jnp.diag(reach), lower, upper) for sign in (1, -1))
        runs = lax.map(at, jnp.vstack([values, up, down]))
        rise = jnp.subtract(*jnp.split(runs.values[1:], 2))
        slopes = jnp.nan_to_num(jnp.moveaxis(rise, 0, -1) / jnp.diag(up - down))
        return jax.tree.map(lambda x: x[0], runs)._replace(slopes=slopes)

    def _selected(self, run: Run, names: list[str]) -> _Runs:
        values = jnp.hstack([jnp.ravel(run.returned[name]).astype(float) for name in names])
        flags = {
            name: jnp.isfinite(run.flags.get(name, -jnp.inf))[None]
            for name, output in self.model.outputs.items()
            if output.is_flag
        }
        return _Runs(values, None, jnp.full(values.shape, run.failed), flags)


def _mesh(scenarios: int, replicates: int) -> Mesh:
    """As many devices as can take equal shares. Replicates on one device share their tables."""
    devices = jax.devices()
    shapes = [
        (down, across)
        for down in range(len(devices), 0, -1)
        for across in range(1, len(devices) // down + 1)
        if scenarios % down == 0 == replicates % across
    ]
    shape = max(shapes, key=math.prod)
    return Mesh(np.reshape(devices[: math.prod(shape)], shape), ("scenarios", "replicates"))


def _end_to_end(*parts: Array) -> Array:
    """Each part has an axis of scenarios first, which is laid along that of the outputs."""
    return jnp.hstack([lax.collapse(part.swapaxes(0, 1), 1, 3) for part in parts])


def _averaged(runs: _Runs) -> Prediction:
    """The mean that a run would report.

    Where every run fails there is none, and what they returned only leads the search back out.
    """
    finite = jnp.isfinite(runs.values)
    used = finite & (~runs.failed | runs.failed.all(0))
    count = used.sum(0)
    mean = jnp.where(used, runs.values, 0.0).sum(0) / count
    squares = jnp.where(used, (runs.values - mean) ** 2, 0.0).sum(0)
    slopes = runs.slopes
    if slopes is not None:
        slopes = jnp.where(used[..., None], slopes, 0.0).sum(0) / count[:, None]
    error = jnp.sqrt(squares / jnp.maximum(count - 1, 1) / count)
    flags = {name: raised.sum() for name, raised in runs.flags.items()}
    return Prediction(
        mean, error, slopes, runs.failed.sum(0), (~finite & ~runs.failed).sum(0), flags
    )
