"""A sweep of 10,000 size-limit scenarios, against a parallel Numba loop.

Run it with `python -m benchmarks.size_limit`. Both sides find each equilibrium in float64 on
every core, and return the thesis's ten totals. A whole `jaxfish.run` of the same sweep, with every
output, is measured first for its compilations and its memory.
"""

import functools
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.sharding import Mesh, PartitionSpec

import jaxfish
from benchmarks import size_limit_numba as baseline
from benchmarks.cost import peak_megabytes
from benchmarks.timing import race, sharded_jit
from jaxfish.contract.messages import counted
from jaxfish.models.size_limit import simulate

KEYS = ("limit.minimum", "limit.maximum", "fishing_rate", "release_death")
_RANGES = (("4 in", "6 in"), ("6.5 in", "9 in"), (0.05, 0.6), (0.05, 0.5))
STUDY = {
    "model": "size-limit",
    "preset": "bluegill-medium",
    "sweep": {
        key: {"from": low, "to": high, "steps": 10}
        for key, (low, high) in zip(KEYS, _RANGES, strict=True)
    },
}
_BATCH = 500  # scenarios whose weekly state stays in a core's cache
_TRIVIAL_SECONDS = 0.2


def sweep(parameters: Any, values: dict[str, jax.Array]) -> jax.Array:
    """`values` has the axes device, batch and scenario."""

    def totals(parameters: Any, chosen: dict[str, jax.Array]) -> jax.Array:
        outputs = simulate(parameters.replace(chosen), jax.random.key(0))
        return jnp.append(
            jnp.stack([outputs[n] for n in baseline.TOTALS]), outputs["fish_by_group"]
        )

    def on_device(parameters: Any, own: dict[str, jax.Array]) -> jax.Array:
        batches = {key: column[0] for key, column in own.items()}
        return lax.map(jax.vmap(functools.partial(totals, parameters)), batches)

    mesh, split = Mesh(np.array(jax.devices()), ("cores",)), PartitionSpec("cores")
    return jax.shard_map(
        on_device, mesh=mesh, in_specs=(PartitionSpec(), split), out_specs=split, check_vma=False
    )(parameters, values)


def in_jax(parameters: Any, columns: dict[str, np.ndarray]) -> np.ndarray:
    count, devices = len(columns[KEYS[0]]), jax.device_count()
    shape = (devices, -(-count // (devices * _BATCH)), _BATCH)
    with jax.enable_x64():
        values = {key: np.resize(x, shape) for key, x in columns.items()}
        totals = sharded_jit(sweep)(parameters, values)
    return np.asarray(totals).reshape(np.prod(shape), -1)[:count]


@contextmanager
def _compilations() -> Iterator[list[float]]:
    """The seconds of each compilation that is more than a stray array operation."""
    seconds: list[float] = []

    def listen(event: str, duration_secs: float, **details: Any) -> None:
        if event.endswith("backend_compile_duration") and duration_secs > _TRIVIAL_SECONDS:
            seconds.append(duration_secs)

    jax.monitoring.register_event_duration_secs_listener(listen)
    yield seconds
    jax.monitoring.unregister_event_duration_listener(listen)


def main() -> None:
    start = time.perf_counter()
    with _compilations() as compiled:
        study = jaxfish.load_study(STUDY)
        summary = jaxfish.run(study).summary
    peak = peak_megabytes() / 1000
    print(
        f"jaxfish.run, {len(summary):,} scenarios: {time.perf_counter() - start:.1f} s, of which "
        f"{sum(compiled):.1f} s in {counted(len(compiled), 'compilation')}; "
        f"peak memory {peak:.2f} GB"
    )

    parameters = study.scenarios[0].parameters
    columns = {key: np.array([s.parameters.get(key) for s in study.scenarios]) for key in KEYS}
    stock = baseline.stock_of(parameters)
    timings = race(
        {
            "JAX": lambda: in_jax(parameters, columns),
            "Numba": lambda: baseline.sweep(stock, *columns.values()),
        }
    )
    ours, theirs = timings["JAX"], timings["Numba"]
    np.testing.assert_allclose(ours.result, theirs.result, rtol=1e-8)
    np.testing.assert_allclose(summary["harvested"], theirs.result[:, 1], rtol=1e-8)
    for name, timing in timings.items():
        print(f"{name:6} {timing.seconds:.3f} s, after {timing.compilation:.1f} s of compilation")
    print(
        f"JAX is {theirs.seconds / ours.seconds:.2f} times as fast on {jax.device_count()} cores. "
        f"The answers differ by {np.abs(ours.result / theirs.result - 1).max():.0e} at most."
    )


if __name__ == "__main__":
    main()
