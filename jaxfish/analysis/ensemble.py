"""Many scenarios × many replicates of any model, sharded over the devices."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.sharding import Mesh, PartitionSpec

from jaxfish.analysis.batching import stacked_groups
from jaxfish.analysis.devices import use_all_cores
from jaxfish.contract.model import Model, Outputs, prepared

QUANTILES = (0.05, 0.5, 0.95)
DETAILED_REPLICATES = 100
_CACHE_NUMBERS = 16_384


@dataclass(frozen=True)
class Statistics:
    """An output over the replicates in which it is finite. The first axis is the scenario."""

    count: np.ndarray
    mean: np.ndarray
    standard_error: np.ndarray
    quantiles: np.ndarray  # QUANTILES along a last axis
    replicates: int


@dataclass(frozen=True)
class Part:
    """The statistics of the scenarios at `positions`, which share their shapes."""

    positions: np.ndarray
    outputs: dict[str, Statistics]


def run_ensemble(
    model: Model,
    parameters: Sequence[Any],
    *,
    replicates: int,
    seed: int,
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Part]:
    """Scalars come from every replicate, and arrays from the first `DETAILED_REPLICATES`."""
    use_all_cores()
    parts = []
    for positions, stacked in stacked_groups(parameters):
        first = parameters[positions[0]]
        stochastic = any(model.stochastic(parameters[i]) for i in positions)
        runs = replicates if stochastic else 1
        with jax.enable_x64(not stochastic):
            shapes = jax.eval_shape(model.simulate, first, jax.random.key(0))
            arrays = tuple(name for name, shape in shapes.items() if shape.ndim)
            scalars = tuple(name for name in shapes if name not in arrays)
            passes = [(scalars, runs), (arrays, DETAILED_REPLICATES)]
            outputs = {}
            for names, count in passes if runs > DETAILED_REPLICATES else [(tuple(shapes), runs)]:
                tick = advance if names != arrays else lambda runs: None
                drawn = _replicates(
                    model, names, stacked, len(positions), count, seed, model.width(first), tick
                )
                outputs |= {name: _statistics(values) for name, values in drawn.items()}
        parts.append(Part(positions, outputs))
    return parts


def _replicates(
    model: Model,
    names: tuple[str, ...],
    stacked: Any,
    scenarios: int,
    replicates: int,
    seed: int,
    width: int,
    advance: Callable[[int], None],
) -> dict[str, np.ndarray]:
    devices, batch = jax.device_count(), max(1, _CACHE_NUMBERS // width)
    tile = min(replicates, 25 * batch)
    tiles = math.ceil(replicates / tile)
    total = scenarios * tiles
    per_call = devices * min(math.ceil(total / devices), max(1, 25 * batch // tile))
    chunks = []
    for start in range(0, total, per_call):
        scenario, index = np.divmod(np.minimum(start + np.arange(per_call), total - 1), tiles)
        chosen = jax.tree.map(functools.partial(np.take, indices=scenario, axis=0), stacked)
        chunks.append(
            jax.device_get(_tiles(model, names, tile, batch, chosen, index * tile, np.uint32(seed)))
        )
        advance(min(per_call, total - start) * tile)
    joined = {name: np.concatenate([chunk[name] for chunk in chunks])[:total] for name in names}
    return {
        n: x.reshape(scenarios, tiles * tile, *x.shape[2:])[:, :replicates]
        for n, x in joined.items()
    }


@functools.partial(jax.jit, static_argnums=(0, 1, 2, 3))
def _tiles(
    model: Model,
    names: tuple[str, ...],
    tile: int,
    batch: int,
    stacked: Any,
    firsts: Any,
    seed: Any,
) -> Outputs:
    def on_device(stacked: Any, firsts: Any, seed: Any) -> Outputs:
        def one_tile(pair: tuple[Any, Any]) -> Outputs:
            run = prepared(model, pair[0])

            def one(index: Any) -> Outputs:
                outputs = run(jax.random.fold_in(jax.random.key(seed), index))
                return {name: outputs[name] for name in names}

            return lax.map(one, pair[1] + jnp.arange(tile), batch_size=batch if batch > 1 else None)

        return lax.map(
            one_tile, (stacked, firsts), batch_size=batch // tile if batch > tile else None
        )

    split, mesh = PartitionSpec("devices"), Mesh(np.array(jax.devices()), ("devices",))
    specs = (split, split, PartitionSpec())
    return jax.shard_map(on_device, mesh=mesh, in_specs=specs, out_specs=split, check_vma=False)(
        stacked, firsts, seed
    )


def _statistics(values: np.ndarray) -> Statistics:
    finite = np.isfinite(values)
    values, count = np.where(finite, values.astype(float), np.nan), finite.sum(1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(values, 1) / count
        error = np.sqrt(np.nansum((values - mean[:, None]) ** 2, 1) / (count - 1) / count)
    ordered, rank = (
        np.moveaxis(np.sort(values, 1), 1, -1),
        np.maximum(count - 1, 0)[..., None] * QUANTILES,
    )
    below, above = (
        np.take_along_axis(ordered, f(rank).astype(int), -1) for f in (np.floor, np.ceil)
    )
    return Statistics(count, mean, error, below + (above - below) * (rank % 1), values.shape[1])
