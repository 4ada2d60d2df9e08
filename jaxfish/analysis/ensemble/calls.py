"""Feeding a program: which runs go in each call, with the next call under way as one is read."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from jaxfish.analysis.batching import Layout
from jaxfish.analysis.devices import local_devices
from jaxfish.analysis.ensemble.groups import Group
from jaxfish.analysis.ensemble.program import Program, Tiles

_CALL_SECONDS = 0.5  # so that Ctrl-C and checkpoints never wait long


class Team:
    """The devices that do the work: here, those of this process. `size` counts them all."""

    def __init__(self, device: str = "auto") -> None:
        self.devices = local_devices(device)
        self.size = len(self.devices)

    def start(
        self, group: Group, program: Program, names: tuple[str, ...], tiles: Tiles
    ) -> Callable[[], np.ndarray]:
        return program.start(names, tiles)


@dataclass(frozen=True)
class Runs:
    """Rows of a group × replicates. `draws` and `index` have a row for each replicate."""

    rows: np.ndarray
    seed: int
    index: np.ndarray
    draws: np.ndarray
    pending: np.ndarray  # rows × replicates


class Feeder:
    """Runs one group for one set of outputs, learning how many batches make a short call."""

    def __init__(self, team: Team, group: Group, program: Program, names: tuple[str, ...]) -> None:
        self.team, self.group, self.program, self.names = team, group, program, names
        shapes = program.shapes()
        self.shapes = {name: shapes[name] for name in names}
        ends = np.cumsum([0, *map(math.prod, self.shapes.values())]).tolist()
        self.spans = dict(zip(names, map(slice, ends[:-1], ends[1:]), strict=True))
        self.numbers: int = ends[-1]
        self._batch_seconds: float | None = None

    def named(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        """Outputs by name, from their numbers side by side along the last axis."""
        return {
            name: numbers[..., span].reshape(numbers.shape[:-1] + self.shapes[name])
            for name, span in self.spans.items()
        }

    def results(self, runs: Runs) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each call: the row and replicate of each run, within `runs`, and its numbers."""
        self.program.compiled(self.names)
        waiting: deque[tuple] = deque()
        clock = time.perf_counter()

        def collected() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            nonlocal clock
            wait, row, replicate, wanted, batches = waiting.popleft()
            numbers = wait()
            clock, before = time.perf_counter(), clock
            self._batch_seconds = (clock - before) / batches
            return row[wanted.nonzero()[0]], replicate[wanted], numbers[wanted]

        for row, replicate, wanted, batches in self._calls(runs.pending):
            tiles = self._tiles(runs, row, replicate, wanted)
            wait = self.team.start(self.group, self.program, self.names, tiles)
            waiting.append((wait, row, replicate, wanted, batches))
            if len(waiting) > 1 or self._batch_seconds is None:
                yield collected()
        while waiting:
            yield collected()

    def _calls(self, pending: np.ndarray) -> Iterator[tuple]:
        """A slow call is made in parts. Each run keeps its place, and so its rounding."""
        layout = self.program.layout
        passes = np.arange(layout.tiles * self.team.size) % layout.tiles // layout.abreast
        batch = passes[:, None] * layout.steps + np.arange(layout.tile) // layout.lanes
        rows, replicates = pending.shape
        for row, replicate, real in placements(layout, rows, replicates, self.team.size):
            wanted = real & pending[row[:, None], replicate]
            left = np.flatnonzero(np.bincount(batch[wanted]))
            while left.size:
                pace = self._batch_seconds
                now, left = np.split(left, [1 if pace is None else _batches_in_a_call(pace)])
                yield row, replicate, wanted & (batch >= now[0]) & (batch <= now[-1]), now.size

    def _tiles(
        self, runs: Runs, row: np.ndarray, replicate: np.ndarray, wanted: np.ndarray
    ) -> Tiles:
        rows = runs.rows[row]
        return Tiles(
            parameters={dtype: matrix[rows] for dtype, matrix in self.group.parameters.items()},
            seed=np.full(len(rows), runs.seed, np.uint32),
            index=runs.index[replicate],
            values=runs.draws[replicate[..., None], self.group.columns[rows][:, None]],
            wanted=wanted,
        )


def placements(
    layout: Layout, rows: int, replicates: int, devices: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each call: each tile's row, each run's replicate, and whether it is more than padding."""
    ways = devices if rows < 4 * devices else 1  # a few scenarios are each shared out evenly
    length = math.ceil(replicates / (ways * math.ceil(replicates / (layout.tile * ways))))
    per_row, within = math.ceil(replicates / length), np.arange(layout.tile)
    dealt = np.arange(layout.tiles * devices).reshape(layout.tiles, devices).T.ravel()
    for start in range(0, rows * per_row, len(dealt)):
        row, part = np.divmod(start + dealt, per_row)
        replicate = part[:, None] * length + within
        real = (row < rows)[:, None] & (within < length) & (replicate < replicates)
        yield np.minimum(row, rows - 1), np.minimum(replicate, replicates - 1), real


def _batches_in_a_call(seconds_each: float) -> int:
    return max(int(_CALL_SECONDS / max(seconds_each, 1e-6)), 1)
