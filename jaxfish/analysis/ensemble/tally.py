"""The running account of some scenarios of one group, a block of replicates at a time."""

import numpy as np

from jaxfish.analysis.ensemble import statistics
from jaxfish.analysis.ensemble.calls import Feeder
from jaxfish.contract.model import Output

Arrays = dict[str, np.ndarray]

_STORED = ("values", "pending", "moments", "paired", "refused", "quantiles")


class Tally:
    """`values` is the current block, rows × replicates × numbers, with `pending` runs still to do.

    Blocks end at fixed replicates, so the sums are the same however the calls were cut.
    `compared` names the outputs whose differences from the baseline are kept.
    """

    def __init__(self, feeder: Feeder, rows: np.ndarray, compared: tuple[str, ...]) -> None:
        self.feeder, self.rows, self.compared = feeder, rows, compared
        model = feeder.group.form.model
        outputs = [model.outputs.get(name, Output()) for name in feeder.names]
        sizes = [span.stop - span.start for span in feeder.spans.values()]
        self._is_flag = np.repeat([output.is_flag for output in outputs], sizes)
        self._is_error = np.repeat([bool(output.error) for output in outputs], sizes)
        self.values = np.empty((len(rows), 0, feeder.numbers))
        self.pending = np.empty((len(rows), 0), bool)
        self.moments = np.zeros((3, len(rows), feeder.numbers))
        self.paired = np.zeros((3, len(rows), len(self._columns(compared))))
        self.refused = np.zeros(len(rows), int)
        self.quantiles = np.empty(0)
        self.sketches: list[statistics.Sketch] = []

    @property
    def varies(self) -> bool:
        return self.feeder.group.varies

    @property
    def positions(self) -> np.ndarray:
        return self.feeder.group.positions[self.rows]

    def open(self, start: int, stop: int) -> None:
        """Begin a block. Scenarios that never vary have one run, which stands for every block."""
        if self.varies or start == 0:
            shape = len(self.rows), stop - start if self.varies else 1
            self.values = np.zeros((*shape, self.feeder.numbers))
            self.pending = np.ones(shape, bool)

    def fill(self, row: np.ndarray, replicate: np.ndarray, numbers: np.ndarray) -> None:
        if self._is_error.any():
            refused = np.isfinite(numbers[:, self._is_error]).any(1, keepdims=True)
            numbers = np.where(refused & ~self._is_flag, np.nan, numbers)
        self.values[row, replicate], self.pending[row, replicate] = numbers, False

    def close(self, start: int, stop: int, baseline: "Tally", *, only_block: bool) -> None:
        """Add the finished block to the sums."""
        if self.compared:
            ours, theirs = (t.values[..., t._columns(self.compared)] for t in (self, baseline))
            with np.errstate(invalid="ignore"):
                gaps = np.broadcast_to(ours - theirs, (len(ours), stop - start, ours.shape[2]))
            self.paired = statistics.pooled(self.paired, statistics.moments_of(gaps))
        if start > 0 and not self.varies:
            return
        self.refused += np.isfinite(self.values[..., self._is_error]).any(2).sum(1)
        if self.values.shape[1] == 1 and (only_block or not self.varies):
            return
        self.moments = statistics.pooled(self.moments, statistics.moments_of(self.values))
        if only_block:
            self.quantiles = statistics.exact_quantiles(self.values)
            return
        self.sketches = self.sketches or [statistics.Sketch() for _ in self.moments[0].flat]
        for sketch, (row, column) in zip(
            self.sketches, np.ndindex(self.moments[0].shape), strict=True
        ):
            sketch.add(self.values[row, :, column])

    def finished(self, replicates: int) -> Arrays:
        """What is kept once all blocks are closed. A single run is its own summary."""
        kept = {"paired": self.paired, "refused": self.refused}
        if replicates == 1 or not self.varies:
            return kept | {"replicates": np.array(1), "run": self.values[:, 0]}
        quantiles = self.quantiles
        if self.sketches:
            quantiles = np.array([sketch.quantiles() for sketch in self.sketches])
        return kept | {
            "replicates": np.array(replicates),
            "moments": self.moments,
            "quantiles": quantiles.reshape(*self.moments[0].shape, len(statistics.QUANTILES)),
        }

    def state(self) -> Arrays:
        stored = {name: getattr(self, name) for name in _STORED}
        return stored | statistics.sketch_arrays(self.sketches)

    def restore(self, state: Arrays) -> None:
        for name in _STORED:
            setattr(self, name, state[name])
        self.sketches = statistics.sketches_from(state)

    def _columns(self, names: tuple[str, ...]) -> np.ndarray:
        columns = np.arange(self.feeder.numbers)
        return np.concatenate([columns[:0], *(columns[self.feeder.spans[n]] for n in names)])
