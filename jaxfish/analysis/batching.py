"""Gathering parameter sets that one compiled program can run together, and sizing its batches."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np

# Numbers to step at once: a CPU wants them in its cache, and a GPU wants enough to fill it.
_CPU_NUMBERS, _CPU_BATCH = 2**14, 2**10
_GPU_NUMBERS, _GPU_BATCH = 2**25, 2**17
_LONGEST_TILE = 100
_WIDE_TILE, _WIDE_CALL = 32, 256
_NARROW_CALL = 32


def stacked_groups(
    parameters: Sequence[Any], tags: Sequence[Hashable] | None = None
) -> list[tuple[np.ndarray, Any]]:
    """For each structure and tag: the positions that have it, and their stacked pytree."""
    groups: dict[Any, list[tuple[int, list[Any]]]] = {}
    for position, one in enumerate(parameters):
        leaves, structure = jax.tree.flatten(one)
        shapes = tuple(getattr(leaf, "shape", ()) for leaf in leaves)
        tag = tags[position] if tags else None
        groups.setdefault((structure, shapes, tag), []).append((position, leaves))
    stacked = []
    for (structure, *_), members in groups.items():
        positions, rows = zip(*members, strict=True)
        columns = [np.array(column) for column in zip(*rows, strict=True)]
        stacked.append((np.array(positions), jax.tree.unflatten(structure, columns)))
    return stacked


@dataclass(frozen=True)
class Packing:
    """A pytree as one vector for each dtype, since a call to a device costs by the array."""

    structure: Any
    leaves: tuple[tuple[str, tuple[int, ...]], ...]  # dtype and shape

    def unpacked(self, vectors: dict[str, Any]) -> Any:
        leaves, used = [], dict.fromkeys(vectors, 0)
        for dtype, shape in self.leaves:
            start, used[dtype] = used[dtype], used[dtype] + math.prod(shape)
            leaves.append(vectors[dtype][start : used[dtype]].reshape(shape))
        return jax.tree.unflatten(self.structure, leaves)


def packed(stacked: Any) -> tuple[Packing, dict[str, np.ndarray]]:
    """A stacked pytree as a matrix for each dtype, with a row for each member."""
    leaves, structure = jax.tree.flatten(stacked)
    by_dtype: dict[str, list[np.ndarray]] = {}
    for leaf in leaves:
        by_dtype.setdefault(leaf.dtype.str, []).append(leaf.reshape(len(leaf), -1))
    packing = Packing(structure, tuple((leaf.dtype.str, leaf.shape[1:]) for leaf in leaves))
    return packing, {dtype: np.concatenate(parts, axis=1) for dtype, parts in by_dtype.items()}


@dataclass(frozen=True)
class Layout:
    """What one device does in one call. A tile is a run of replicates of one scenario.

    The device makes `rounds` passes, each over `abreast` tiles at once, and takes each tile in
    `steps` batches of `lanes` replicates. Only a tile of one step has others abreast.
    """

    lanes: int
    steps: int
    abreast: int
    rounds: int

    @property
    def tile(self) -> int:
        return self.lanes * self.steps

    @property
    def tiles(self) -> int:
        return self.abreast * self.rounds


def batch_size(width: int, platform: str) -> int:
    """Runs to vmap together. On a CPU a wide model gets 1, so that its loops can stop early."""
    numbers, most = (_CPU_NUMBERS, _CPU_BATCH) if platform == "cpu" else (_GPU_NUMBERS, _GPU_BATCH)
    return min(max(numbers // max(width, 1), 1), most)


def layout_for(batch: int, scenarios: int, replicates: int, devices: int, most: int) -> Layout:
    """A layout of at most `batch` runs at once and about `most` in a call, with little padding."""
    batch = min(batch, most)
    if batch == 1:
        # Idle runs are skipped, so one shape, and one cached program, serves any ensemble.
        steps = min(_WIDE_TILE, most) if replicates > 1 else 1
        rounds = min(_WIDE_CALL, most) // steps
        return Layout(1, steps, 1, rounds if replicates > 1 else min(rounds, scenarios))
    tile = _even_share(replicates, min(_LONGEST_TILE, most))
    lanes = _even_share(tile, batch)
    steps = math.ceil(tile / lanes)
    needed = math.ceil(scenarios * math.ceil(replicates / tile) / devices)
    abreast = _even_share(needed, max(batch // tile, 1))
    rounds = min(math.ceil(needed / abreast), _NARROW_CALL // steps, most // (tile * abreast))
    return Layout(lanes, steps, abreast, max(rounds, 1))


def _even_share(total: int, most: int) -> int:
    """The size of the fewest equal parts, none above `most`, that cover `total`."""
    return math.ceil(total / math.ceil(total / most))
