"""10,000 fish-years, each solved to its own final weight in one call, against parallel Numba.

Run it with `python -m benchmarks.bioenergetics`. The fish are adult yellow perch in the lake of
`jaxfish new bioenergetics`. Both sides use float64 and every core, and return p and the food eaten.
"""

from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh, PartitionSpec

import jaxfish
from benchmarks import bioenergetics_numba as baseline
from benchmarks.timing import race, sharded_jit
from jaxfish.models import template_folder
from jaxfish.models.bioenergetics import simulate
from jaxfish.numerics.devices import use_all_cores

FISH = 10_000


def solve_all(lake: Any, initial: jax.Array, final: jax.Array) -> tuple[jax.Array, jax.Array]:
    def one(lake: Any, initial: jax.Array, final: jax.Array) -> tuple[jax.Array, jax.Array]:
        outputs = simulate(lake.replace({"initial_weight": initial, "feeding.final_weight": final}))
        return outputs["p"], outputs["total_consumption"]

    mesh, split = Mesh(np.array(jax.devices()), ("cores",)), PartitionSpec("cores")
    each, specs = jax.vmap(one, (None, 0, 0)), (PartitionSpec(), split, split)
    return jax.shard_map(each, mesh=mesh, in_specs=specs, out_specs=split, check_vma=False)(
        lake, initial, final
    )


def in_jax(lake: Any, initial: np.ndarray, final: np.ndarray) -> np.ndarray:
    padded = len(initial) + -len(initial) % jax.device_count()
    with jax.enable_x64():
        solved = sharded_jit(solve_all)(lake, np.resize(initial, padded), np.resize(final, padded))
    return np.array(solved)[:, : len(initial)]


def main() -> None:
    use_all_cores()
    study = jaxfish.load_study(template_folder("bioenergetics") / "study.toml")
    lake, random = study.scenarios[0].parameters, np.random.default_rng(0)
    initial = random.uniform(40, 250, FISH)
    final = initial * random.uniform(1, 1.8, FISH)
    timings = race(
        {
            "JAX": lambda: in_jax(lake, initial, final),
            "Numba": lambda: baseline.solve_all(lake, initial, final),
        }
    )
    ours, theirs = timings["JAX"], timings["Numba"]
    np.testing.assert_allclose(ours.result, theirs.result, rtol=1e-10)
    for name, timing in timings.items():
        print(f"{name:6} {timing.seconds:.3f} s, after {timing.compilation:.1f} s of compilation")
    print(
        f"JAX is {theirs.seconds / ours.seconds:.2f} times as fast for {FISH:,} fish-years on "
        f"{jax.device_count()} cores. The answers differ by "
        f"{np.abs(ours.result / np.array(theirs.result) - 1).max():.0e} at most."
    )


if __name__ == "__main__":
    main()
