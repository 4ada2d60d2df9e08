"""Whole compiled programs in the store, so that a later command neither traces nor lowers them.

JAX's own cache is keyed on the lowered program, and so saves only the compiling. This one is keyed
on what the program was made from, which can be known only of jaxfish's own code. It rests on an
experimental part of JAX: whenever that fails, the program is traced and compiled as usual.
"""

import copyreg
import dataclasses
import datetime
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import jax

from jaxfish.contract import store
from jaxfish.numerics.devices import core_count, processor_description
from jaxfish.numerics.meanwhile import importing_meanwhile

# Lowering readies LAPACK and callbacks in this process, so a program that calls out needs it.
_CALLS_OUT = re.compile(r"custom_call @(?!Sharding\b|SPMD|xla\.sdy\.)")
_KNOWN_PACKAGES = ("jaxfish", "builtins", "collections")


class _Unknown(Exception):
    """Something whose effect on a program cannot be told from its text."""


def program_key(*facts: Any) -> str | None:
    """A key for what is made from `facts` under JAX's present settings, or None if there is none.

    Facts are plain values, pytree structures, and objects that a module of jaxfish holds by name.
    """
    if not store.is_open() or jax.default_backend() != "cpu" or jax.process_count() > 1:
        return None
    flags = sorted(item for item in os.environ.items() if item[0].startswith(("XLA_", "JAX_")))
    settings = sorted(jax.config.values.items())
    with suppress(_Unknown):
        return repr([_described(facts), settings, flags, jax.device_count(), _processor()])
    return None


def stored_program(
    key: str | None,
    function: Callable,
    inputs: Sequence[Any],
    devices: Sequence[Any],
    options: Callable[[], dict[str, Any] | None],
    **placing: Any,
) -> Any:
    """The program kept under `key`, or else `function` compiled for `inputs` and then kept."""
    with suppress(Exception):
        program, *trees = store.read(key)
        load = _serializer().deserialize_and_load
        with importing_meanwhile():
            return load(program, *trees, execution_devices=devices)

    def unique(*arguments: Any) -> Any:
        return function(*arguments)

    # A program that came from JAX's cache serialises without its code. No entry has a new name.
    unique.__name__ = f"once_{uuid.uuid4().hex}"
    lowered = jax.jit(unique, **placing).lower(*inputs) if key else None
    if lowered is None or _CALLS_OUT.search(lowered.as_text()):
        return jax.jit(function, **placing).lower(*inputs).compile(options())
    with importing_meanwhile():
        compiled = lowered.compile(options())
    with suppress(Exception):
        if folder := jax.config.values["jax_compilation_cache_dir"]:
            for unreachable in Path(folder).glob(f"jit_{unique.__name__}-*"):
                unreachable.unlink()
        program, *trees = _serializer().serialize(compiled)
        if pickle.loads(pickle.dumps(trees)) == trees:
            store.write(key, (program, *trees))
    return compiled


def _serializer() -> Any:
    from jax.experimental import serialize_executable

    with suppress(ImportError):  # a copy of this mark would not be taken for it
        from equinox._module._flatten import MISSING

        copyreg.pickle(type(MISSING), lambda _: "MISSING")
    return serialize_executable


def _described(fact: Any) -> Any:
    if fact is None or type(fact) in (bool, int, float, str, datetime.date):
        return fact
    if isinstance(fact, tuple | list):
        return [type(fact).__name__, *map(_described, fact)]
    if isinstance(fact, Mapping):
        return _described([*fact.items()])
    if isinstance(fact, jax.tree_util.PyTreeDef):
        return _described((fact.node_data(), fact.children()))
    if isinstance(fact, type) and fact.__module__.partition(".")[0] in _KNOWN_PACKAGES:
        return fact.__module__, fact.__qualname__
    if type(fact).__module__.startswith("equinox.") and not getattr(fact, "__dict__", None):
        return type(fact).__name__  # its mark for a field without a value
    if dataclasses.is_dataclass(fact) and type(fact).__eq__ is not object.__eq__:
        compared = [getattr(fact, f.name) for f in dataclasses.fields(fact) if f.compare]
        return _described((type(fact), compared))
    return _name(fact)


def _name(held: Any) -> tuple[str, str]:
    """Where jaxfish's source defines this very object. A copy with changes is found nowhere."""
    for module in sorted(name for name in [*sys.modules] if name.startswith("jaxfish.")):
        for name, value in [*vars(sys.modules[module]).items()]:
            if value is held and name.isupper():
                return module, name
    raise _Unknown


def _processor() -> list[Any]:
    """Compiled code uses all that this processor has, and a home folder may serve several."""
    return [core_count(), processor_description()]
