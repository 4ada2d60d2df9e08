"""The compiled program that runs tiles of replicates of a model on a set of devices."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxfish.analysis.batching import Layout, Packing
from jaxfish.contract.messages import InputError
from jaxfish.contract.model import Model, Output, Outputs, prepared

_SPLIT = PartitionSpec("devices")
_KEPT_PROGRAMS = 64
_FEW_RUNS = 128


@dataclass(frozen=True)
class Form:
    """All about a group of scenarios that shapes its program. `keys` vary by replicate."""

    model: Model
    packing: Packing
    keys: tuple[str, ...]
    float64: bool


class Tiles(NamedTuple):
    """The input of one call. The first axis is the tile, and the second the run within it."""

    parameters: dict[str, Any]  # packed
    seed: Any
    index: Any  # of the replicate, whose key is fold_in(key(seed), index)
    values: Any  # of the form's keys
    wanted: Any  # a batch in which no run is wanted is skipped


@dataclass(frozen=True)
class Program:
    """The model is traced once, however many sets of outputs are then compiled."""

    form: Form
    layout: Layout
    devices: tuple[Any, ...]

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each output of one run. A flag is one number, finite if it is raised."""
        return _traced(self)[2]

    def start(self, names: tuple[str, ...], tiles: Tiles) -> Callable[[], np.ndarray]:
        """Begin a call. The function returned waits for it: tiles × runs × the outputs' numbers."""
        run, inputs = self.compiled(names), _traced(self)[1]
        with jax.enable_x64(self.form.float64):
            result = run(jax.tree.map(lambda x, like: x.astype(like.dtype), tiles, inputs))
        return lambda: np.asarray(result)

    def compiled(self, names: tuple[str, ...]) -> Any:
        return _compiled(self, names)


def checked_outputs(model: Model, outputs: Any) -> Outputs:
    if not isinstance(outputs, Mapping) or not outputs:
        raise InputError(
            f'The simulate function of {model.name} must return named arrays, as in {{"y": y}}.'
        )
    return {name: jnp.asarray(value) for name, value in outputs.items()}


@functools.lru_cache(_KEPT_PROGRAMS)
def _compiled(program: Program, names: tuple[str, ...]) -> Any:
    everything, inputs, shapes = _traced(program)

    def chosen(tiles: Tiles) -> jax.Array:
        outputs = everything(tiles)  # what goes unused here is never computed
        flat = [outputs[n].reshape(*tiles.index.shape, math.prod(shapes[n])) for n in names]
        return jnp.concatenate(flat, axis=-1, dtype=float)

    options = None
    if program.form.model.brief and inputs.index.size <= _FEW_RUNS:
        from jaxfish.analysis.inference.compiling import quick_options  # its package loads slowly

        options = quick_options()
    with jax.enable_x64(program.form.float64):
        lowered = jax.jit(chosen, out_shardings=inputs.index.sharding).lower(inputs)
        return lowered.compile(options)


@functools.lru_cache(_KEPT_PROGRAMS)
def _traced(program: Program) -> tuple[Any, Tiles, dict[str, tuple[int, ...]]]:
    mesh = Mesh(np.array(program.devices), ("devices",))
    on_device = functools.partial(_on_device, program.form, program.layout)
    everything = jax.jit(
        jax.shard_map(on_device, mesh=mesh, in_specs=_SPLIT, out_specs=_SPLIT, check_vma=False)
    )
    with jax.enable_x64(program.form.float64):
        inputs = _inputs(program, NamedSharding(mesh, _SPLIT))
        shapes = {name: x.shape[2:] for name, x in everything.eval_shape(inputs).items()}
    return everything, inputs, shapes


def _inputs(program: Program, sharding: NamedSharding) -> Tiles:
    form, layout = program.form, program.layout

    def like(dtype: Any, *shape: int) -> jax.ShapeDtypeStruct:
        tiles = layout.tiles * len(program.devices)
        dtype = jax.dtypes.canonicalize_dtype(np.dtype(dtype))
        return jax.ShapeDtypeStruct((tiles, *shape), dtype, sharding=sharding)

    sizes: dict[str, int] = {}
    for dtype, shape in form.packing.leaves:
        sizes[dtype] = sizes.get(dtype, 0) + math.prod(shape)
    return Tiles(
        parameters={dtype: like(dtype, size) for dtype, size in sizes.items()},
        seed=like(np.uint32),
        index=like(np.uint32, layout.tile),
        values=like(float, layout.tile, len(form.keys)),
        wanted=like(bool, layout.tile),
    )


def _on_device(form: Form, layout: Layout, tiles: Tiles) -> Outputs:
    model = form.model

    def one_tile(tile: Tiles) -> Outputs:
        parameters = form.packing.unpacked(tile.parameters)
        shared = None if form.keys else prepared(model, parameters)

        def one_run(run: tuple[Any, Any]) -> Outputs:
            key = jax.random.fold_in(jax.random.key(tile.seed), run[0])
            if shared is not None:
                return _with_plain_flags(model, shared(key))
            drawn = parameters.replace(dict(zip(form.keys, run[1], strict=True)))
            return _with_plain_flags(model, model.simulate(drawn, key))

        return _mapped(one_run, (tile.index, tile.values), tile.wanted, layout.lanes)

    return _mapped(one_tile, tiles, tiles.wanted, layout.abreast)


def _with_plain_flags(model: Model, outputs: Any) -> Outputs:
    return {
        name: _flag(x) if model.outputs.get(name, Output()).is_flag else x
        for name, x in checked_outputs(model, outputs).items()
    }


def _flag(values: jax.Array) -> jax.Array:
    """The highest value that is not zero. With none it is -inf, and so is not counted."""
    raised = jnp.where(abs(values) > 0, jnp.nan_to_num(values.astype(float)), -jnp.inf)
    return raised.max(initial=-jnp.inf)


def _mapped(function: Callable[[Any], Outputs], items: Any, wanted: Any, batch: int) -> Outputs:
    """`lax.map` in vmapped batches, without vmap for batches of one, skipping unwanted batches."""
    count = len(wanted)
    if count == batch == 1:
        return jax.tree.map(lambda x: x[None], function(jax.tree.map(lambda x: x[0], items)))
    if count == batch:
        return jax.vmap(function)(items)
    if batch > 1:
        items, wanted = jax.tree.map(
            lambda x: x.reshape(count // batch, batch, *x.shape[1:]), (items, wanted)
        )
    work = jax.jit(jax.vmap(function) if batch > 1 else function)

    def step(pair: tuple[Any, Any]) -> Outputs:
        shapes = work.eval_shape(pair[0])
        blank = {name: jnp.zeros(x.shape, x.dtype) for name, x in shapes.items()}
        return lax.cond(pair[1].any(), work, lambda _: blank, pair[0])

    outputs = lax.map(step, (items, wanted))
    return {n: x.reshape(count, *x.shape[2:]) if batch > 1 else x for n, x in outputs.items()}
