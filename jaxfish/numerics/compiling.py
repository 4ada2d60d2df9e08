"""Options for the compiler, above all where compiling takes longer than all the calls."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jax

from jaxfish.contract import store
from jaxfish.numerics.devices import processor_description
from jaxfish.numerics.stored_programs import program_key, stored_program

# On a CPU these compile a curve fit about 5 times sooner, and run it 2 to 3 times slower.
_UNOPTIMISED: dict[str, Any] = {
    "xla_backend_optimization_level": 0,
    "xla_cpu_use_fusion_emitters": False,  # unknown to jax 0.12
}


def quick_jit(function: Callable, made_from: tuple[Any, ...] | None = None) -> Callable:
    """`jax.jit` without optimisation. The result cannot be called inside another `jit`.

    `made_from` tells the function from every other, so that its programs can be stored.
    """
    jitted = cache(lambda: jax.jit(function, compiler_options=quick_options()))
    programs: dict[Any, Callable] = {}

    def call(*arguments: Any) -> Any:
        if made_from is None or not store.is_open():
            return jitted()(*arguments)
        leaves, structure = jax.tree.flatten(arguments)
        form = structure, tuple(map(jax.typeof, leaves))
        if form not in programs:
            key = program_key(made_from, structure, repr(form[1]))
            device = jax.devices()[:1]
            programs[form] = stored_program(key, function, arguments, device, quick_options)
        return programs[form](*arguments)

    return call


def quick_options(level: int = 0) -> dict[str, Any]:
    """Level 1 compiles about twice as soon as usual, and runs about 1.5 times slower."""
    return _known(_UNOPTIMISED | {"xla_backend_optimization_level": level})


def program_options(effort: int | None, devices: int) -> dict[str, Any]:
    """`effort` is the level of `quick_options`, or None for the compiler's best."""
    options = {} if effort is None else quick_options(effort)
    if effort is None and any("avx512f" in line for line in processor_description()):
        options["xla_cpu_prefer_vector_width"] = 512  # XLA keeps to 256 bits
    if devices > 1:
        # It deals out parts of a loop to cores that are busy, and unequal parts do not vectorise.
        options["xla_disable_hlo_passes"] = "cpu-parallel-task-assigner"
    return _known(options)


def _known(options: dict[str, Any]) -> dict[str, Any]:
    """XLA's options are no stable interface, so each version gets those that it knows."""
    return {name: value for name, value in options.items() if _is_known(name, value)}


@cache
def _is_known(name: str, value: Any) -> bool:
    try:
        jax.jit(lambda x: x).lower(0.0).compile({name: value})
    except jax.errors.JaxRuntimeError:
        return False
    return True
