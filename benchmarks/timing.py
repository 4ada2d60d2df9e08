"""Timing that is fair on a shared machine."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from statistics import median
from typing import Any

import jax

from jaxfish.numerics.compiling import program_options

_REST = 0.05  # s, for the last contender's idle threads to stop spinning


@dataclass(frozen=True)
class Timing:
    """Seconds of the median call, seconds that the first call took beyond that, and its result."""

    seconds: float
    compilation: float
    result: Any


def race(contenders: Mapping[str, Callable[[], Any]], rounds: int = 7) -> dict[str, Timing]:
    """Time each in turn, round after round, so that a slow spell hurts all alike.

    A contender must return only when its work is done.
    """
    first = {name: _timed(call) for name, call in contenders.items()}
    later = [{name: _timed(call)[0] for name, call in contenders.items()} for _ in range(rounds)]
    steady = {name: median(times[name] for times in later) for name in contenders}
    return {n: Timing(steady[n], max(t - steady[n], 0.0), out) for n, (t, out) in first.items()}


@cache
def sharded_jit(function: Callable) -> Callable:
    """Compiled as an ensemble is."""
    return jax.jit(function, compiler_options=program_options(None, jax.device_count()))


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    time.sleep(_REST)
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result
