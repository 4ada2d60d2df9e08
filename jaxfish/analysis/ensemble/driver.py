"""Running an ensemble: slab after slab of scenarios, block after block of replicates."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from jaxfish.analysis.ensemble import plan
from jaxfish.analysis.ensemble.calls import Runs, Team
from jaxfish.analysis.ensemble.groups import grouped
from jaxfish.analysis.ensemble.parts import assembled
from jaxfish.analysis.ensemble.plan import Options, Slab
from jaxfish.analysis.ensemble.statistics import Part
from jaxfish.analysis.ensemble.stopping import next_stop
from jaxfish.analysis.ensemble.tally import Arrays, Tally
from jaxfish.analysis.uncertain import Uncertainty
from jaxfish.contract.model import Model

_MOST_COMPILERS = 4  # each takes memory
_COMPILED_AHEAD = 16  # well within the programs that are kept


class Keeper(Protocol):
    """Stores progress: the arrays of each piece of each finished slab, and of the current one."""

    def restore(self) -> tuple[list[list[Arrays]], list[Arrays]]: ...
    def due(self) -> bool: ...
    def save(self, finished: Sequence[list[Arrays]], current: list[Arrays]) -> None: ...


class Block(NamedTuple):
    """Single replicates, from `start` on. Each output is scenarios × replicates × its shape."""

    positions: np.ndarray
    start: int
    draws: np.ndarray
    outputs: Arrays


def run_ensemble(
    model: Model,
    parameters: Sequence[Any],
    *,
    replicates: int,
    seed: int,
    outputs: Collection[str] | None = None,
    uncertainty: Uncertainty | None = None,
    options: Options | None = None,
    team: Team | None = None,
    keeper: Keeper | None = None,
    record: Callable[[Block], None] | None = None,
    advance: Callable[[int], None] = lambda runs: None,
) -> list[Part]:
    """Every scenario × replicate, in memory that does not grow with the replicates.

    Replicate i of every scenario has the key `fold_in(key(seed), i)` and the same draw from
    `uncertainty`. `outputs` names the only ones to compute, in place of those in `options`.
    `record` is given each block of replicates, and `advance` a count of runs done.
    """
    options, team = options or Options(), team or Team()
    options = options if outputs is None else replace(options, outputs=outputs)
    groups = grouped(model, parameters, uncertainty, replicated=options.limit(replicates) > 1)
    slabs = plan.slabs(groups, replicates, options, team)
    finished, current = keeper.restore() if keeper else ([], [])
    job = _Job(replicates, seed, uncertainty, options, keeper, record, advance, finished)
    for slab in slabs[: len(finished)]:
        advance(0 if slab.detail else replicates * sum(len(p.rows) for p in slab.pieces if p.kept))
    _compile_together(slabs[len(finished) :], len(team.devices))
    for slab in slabs[len(finished) :]:
        finished.append(job.run(slab, current))
        current = []
        job.keep(lambda: [])
    return assembled(slabs, finished)


def _compile_together(slabs: Sequence[Slab], cores: int) -> None:
    """XLA compiles mostly on one core, and the summary and the arrays have a program each."""
    feeders = [*dict.fromkeys(piece.feeder for slab in slabs for piece in slab.pieces)]
    if len(feeders) > 1:
        with ThreadPoolExecutor(min(cores, _MOST_COMPILERS)) as pool:
            [*pool.map(lambda one: one.program.compiled(one.names), feeders[:_COMPILED_AHEAD])]


@dataclass
class _Job:
    replicates: int
    seed: int
    uncertainty: Uncertainty | None
    options: Options
    keeper: Keeper | None
    record: Callable[[Block], None] | None
    advance: Callable[[int], None]
    finished: list[list[Arrays]] = field(default_factory=list)

    def run(self, slab: Slab, saved: list[Arrays]) -> list[Arrays]:
        replicates, options = self.replicates, self.options
        if slab.detail:
            replicates, options = options.detailed, Options()
        tallies = [Tally(piece.feeder, piece.rows, piece.compared) for piece in slab.pieces]
        shown = [t for t, p in zip(tallies, slab.pieces, strict=True) if p.kept and not slab.detail]
        start, stop = saved[0]["block"].tolist() if saved else (0, 0)
        for tally, state in zip(tallies, saved, strict=False):
            tally.restore(state)
            self.advance((tally in shown) * (stop * len(tally.rows) - int(tally.pending.sum())))
        while start < stop or (stop := next_stop(tallies, start, replicates, options)) > start:
            for tally in () if saved else tallies:
                tally.open(start, stop)
            draws = self._fill(tallies, shown, start, stop)
            only_block = start == 0 and stop == options.limit(replicates)
            for tally in tallies:
                tally.close(start, stop, tallies[0], only_block=only_block)
                if self.record and tally in shown and (tally.varies or start == 0):
                    self.record(
                        Block(tally.positions, start, draws, tally.feeder.named(tally.values))
                    )
            start, saved = stop, []
        return [tally.finished(stop) for tally in tallies]

    def keep(self, current: Callable[[], list[Arrays]]) -> None:
        if self.keeper and self.keeper.due():
            self.keeper.save(self.finished, current())

    def _fill(self, tallies: list[Tally], shown: list[Tally], start: int, stop: int) -> np.ndarray:
        """Do the block's pending runs, and return its draws."""
        draws = np.empty((stop - start, 0))
        if self.uncertainty:
            draws = self.uncertainty.draws(self.seed, start, stop)
        index, block = np.arange(start, stop), {"block": np.array([start, stop])}
        for tally in tallies:
            runs = Runs(tally.rows, self.seed, index, draws, tally.pending)
            for row, replicate, numbers in tally.feeder.results(runs):
                tally.fill(row, replicate, numbers)
                self.advance((tally in shown) * len(row) * (1 if tally.varies else self.replicates))
                self.keep(lambda: [one.state() | block for one in tallies])
        return draws
