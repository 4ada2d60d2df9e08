"""The compiled program that runs one call of a group of scenarios on a set of devices."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxfish.analysis.batching import CallShape, Packing
from jaxfish.analysis.evaluator import replicates_of, run_once
from jaxfish.contract import store
from jaxfish.contract.model import Model, Outputs
from jaxfish.numerics.compiling import program_options
from jaxfish.numerics.stored_programs import program_key, stored_program

_SPLIT = PartitionSpec("devices")
_KEPT_PROGRAMS = 64


class Call(NamedTuple):
    """A grid of runs. Each row has one scenario's packed `parameters`, and some replicates."""

    parameters: dict[str, Any]
    seed: Any
    replicate: Any
    drawn: Any  # the values of the program's `drawn_keys`
    wanted: Any  # a batch in which no run is wanted is skipped


@dataclass(frozen=True)
class Program:
    """The model is traced once, however many sets of outputs are then compiled.

    `effort` is the level of `quick_options`, or None for the compiler's best.
    """

    model: Model
    packing: Packing
    drawn_keys: tuple[str, ...]
    float64: bool
    shape: CallShape
    devices: tuple[Any, ...]
    effort: int | None = None

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each output of one run. A flag is one number, finite if it is raised."""
        return _shapes(self)

    def start(self, names: tuple[str, ...], call: Call) -> Callable[[], np.ndarray]:
        """Begin a call. The function returned waits for it: the grid × the outputs' numbers."""
        run, inputs = self.compiled(names), _inputs(self)
        with jax.enable_x64(self.float64):
            result = run(jax.tree.map(lambda x, like: x.astype(like.dtype), call, inputs))
        return lambda: np.asarray(result)

    def compiled(self, names: tuple[str, ...]) -> Any:
        return _compiled(self, names)


def _key(program: Program, names: tuple[str, ...] | None) -> str | None:
    """None for a user's model, whose closures and files may have changed unseen."""
    packing, devices = program.packing, [device.id for device in program.devices]
    inputs = packing.structure, packing.leaves, program.drawn_keys, program.shape
    return program_key(
        program.model, inputs, program.float64, devices, names and (names, program.effort)
    )


@functools.lru_cache(_KEPT_PROGRAMS)
def _compiled(program: Program, names: tuple[str, ...]) -> Any:
    inputs = _inputs(program)

    def side_by_side(outputs: Outputs) -> jax.Array:
        """Early, since each array costs time to compile. What is left out is never computed."""
        return jnp.concatenate([outputs[name].ravel() for name in names])

    with jax.enable_x64(program.float64):
        return stored_program(
            _key(program, names),
            _everything(program, side_by_side),
            [inputs],
            program.devices,
            functools.partial(program_options, program.effort, len(program.devices)),
            out_shardings=inputs.replicate.sharding,
        )


@functools.lru_cache(_KEPT_PROGRAMS)
def _shapes(program: Program) -> dict[str, tuple[int, ...]]:
    def traced() -> dict[str, tuple[int, ...]]:
        outputs = jax.eval_shape(_everything(program, lambda outputs: outputs), _inputs(program))
        return {name: x.shape[2:] for name, x in outputs.items()}

    with jax.enable_x64(program.float64):
        return store.remembered(_key(program, None), traced)


def _everything(program: Program, keep: Callable[[Outputs], Any]) -> Callable[[Call], Any]:
    on_device = functools.partial(_on_device, program, keep)
    mesh = _inputs(program).seed.sharding.mesh
    return jax.shard_map(on_device, mesh=mesh, in_specs=_SPLIT, out_specs=_SPLIT, check_vma=False)


@functools.lru_cache(_KEPT_PROGRAMS)
def _inputs(program: Program) -> Call:
    sharding = NamedSharding(Mesh(np.array(program.devices), ("devices",)), _SPLIT)
    rows, columns = program.shape.rows * len(program.devices), program.shape.columns

    def like(dtype: Any, *shape: int) -> jax.ShapeDtypeStruct:
        with jax.enable_x64(program.float64):
            dtype = jax.dtypes.canonicalize_dtype(np.dtype(dtype))
        return jax.ShapeDtypeStruct((rows, *shape), dtype, sharding=sharding)

    sizes: dict[str, int] = {}
    for dtype, shape in program.packing.leaves:
        sizes[dtype] = sizes.get(dtype, 0) + math.prod(shape)
    return Call(
        parameters={dtype: like(dtype, size) for dtype, size in sizes.items()},
        seed=like(np.uint32),
        replicate=like(np.uint32, columns),
        drawn=like(float, columns, len(program.drawn_keys)),
        wanted=like(bool, columns),
    )


def _on_device(program: Program, keep: Callable[[Outputs], Any], call: Call) -> Any:
    def one_row(row: Call) -> Any:
        run = _preparing(program)(row.parameters, row.seed)
        cells, batch = (row.replicate, row.drawn), program.shape.batch_columns
        return _mapped(lambda cell: keep(run(*cell)), cells, row.wanted, batch)

    return _mapped(one_row, call, call.wanted, program.shape.batch_rows)


@functools.lru_cache(_KEPT_PROGRAMS)
def _preparing(program: Program) -> Callable[..., Callable[..., Outputs]]:
    """From a scenario's parameters and seed, to the run of a replicate with its drawn values."""
    model, keys, inputs = program.model, program.drawn_keys, _inputs(program)

    @eqx.filter_jit
    def prepare(packed: dict[str, Any], seed: Any) -> Callable[..., Outputs]:
        parameters = program.packing.unpacked(packed)
        shared = None if keys else replicates_of(model, parameters, seed)

        def one_run(replicate: Any, drawn: Any) -> Outputs:
            own = parameters.replace(dict(zip(keys, drawn, strict=True)))
            run = shared(replicate) if shared else run_once(model, own, seed, replicate)
            return run.outputs | run.flags

        cell = (jnp.zeros(x.shape[2:], x.dtype) for x in (inputs.replicate, inputs.drawn))
        return eqx.filter_closure_convert(jax.jit(one_run), *cell)

    return prepare


def _mapped(function: Callable[[Any], Any], items: Any, wanted: Any, batch: int) -> Any:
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

    def step(pair: tuple[Any, Any]) -> Any:
        blank = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), work.eval_shape(pair[0]))
        return lax.cond(pair[1].any(), work, lambda _: blank, pair[0])

    outputs = lax.map(step, (items, wanted))
    return jax.tree.map(lambda x: lax.collapse(x, 0, 2), outputs) if batch > 1 else outputs
