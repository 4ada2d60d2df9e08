"""Running an ensemble: pass after pass of scenarios, block after block of replicates."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from jaxfish.analysis.ensemble import plan
from jaxfish.analysis.ensemble.calls import Devices
from jaxfish.analysis.ensemble.groups import grouped
from jaxfish.analysis.ensemble.plan import Options
from jaxfish.analysis.ensemble.ranking import Ranking
from jaxfish.analysis.ensemble.results import assembled
from jaxfish.analysis.ensemble.statistics import GroupResult
from jaxfish.analysis.ensemble.stopping import next_stop
from jaxfish.analysis.ensemble.tally import Tally
from jaxfish.analysis.uncertain import Uncertainty
from jaxfish.contract.model import Model
from jaxfish.io.checkpoint import Arrays, Checkpoint
from jaxfish.numerics.meanwhile import importing_meanwhile

_MOST_COMPILERS = 4  # each takes memory
_COMPILED_AHEAD = 16  # well within the programs that are kept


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
    uncertainty: Uncertainty | None = None,
    options: Options | None = None,
    devices: Devices | None = None,
    checkpoint: Checkpoint | None = None,
    record: Callable[[Block], None] | None = None,
    advance: Callable[[int], None] = lambda runs: None,
) -> list[GroupResult]:
    """Every scenario × replicate, in memory that does not grow with the replicates.

    Replicate i of every scenario has the same key, and the same draw from `uncertainty`.
    `record` is given each block of replicates, and `advance` a count of runs done.
    """
    options, devices = options or Options(), devices or Devices()
    passes = plan.passes(grouped(model, parameters, uncertainty), replicates, options, devices)
    finished, current = checkpoint.restore() if checkpoint else ([], [])
    ranking = Ranking(passes, options.limit(replicates))
    if current:
        ranking.restore(current.pop())
    job = _Job(
        replicates, seed, uncertainty, options, checkpoint, record, advance, finished, ranking
    )
    done, left = passes[: len(finished)], passes[len(finished) :]
    advance(replicates * sum(len(t.members) for each in done for t in each if _is_shown(t)))
    if len({tally.runner for tallies in left for tally in tallies}) > 1:
        with importing_meanwhile(), compiling(left, len(devices.local)):
            pass  # XLA compiles each mostly on one core
    for tallies in left:
        finished.append(job.run(tallies, current))
        current = []
        job.save(lambda: [])
    return assembled(passes, finished, ranking.chances())


def _is_shown(tally: Tally) -> bool:
    return tally.kept and not tally.detailed


@contextmanager
def compiling(passes: Sequence[list[Tally]], threads: int) -> Iterator[None]:
    """Compile their programs during the block. An error shows when its program is needed."""
    runners = [*dict.fromkeys(tally.runner for tallies in passes for tally in tallies)]
    pool = ThreadPoolExecutor(min(threads, _MOST_COMPILERS))
    try:
        for runner in runners[:_COMPILED_AHEAD]:
            pool.submit(runner.program.compiled, runner.names)
        yield
        pool.shutdown()
    except BaseException as error:
        pool.shutdown(wait=not isinstance(error, KeyboardInterrupt), cancel_futures=True)
        raise


@dataclass
class _Job:
    replicates: int
    seed: int
    uncertainty: Uncertainty | None
    options: Options
    checkpoint: Checkpoint | None
    record: Callable[[Block], None] | None
    advance: Callable[[int], None]
    finished: list[list[Arrays]]
    ranking: Ranking

    def run(self, tallies: list[Tally], saved: list[Arrays]) -> list[Arrays]:
        """One pass, from its `saved` state if it has one."""
        replicates, options = self.replicates, self.options
        if tallies[0].detailed:
            replicates, options = options.detailed, Options()
        start, stop = saved[0]["block"].tolist() if saved else (0, 0)
        for tally in tallies:
            tally.begin()
        for tally, state in zip(tallies, saved, strict=False):
            tally.restore(state)
            self.advance(_is_shown(tally) * (stop * len(tally.members) - int(tally.pending.sum())))
        while start < stop or (stop := next_stop(tallies, start, replicates, options)) > start:
            for tally in () if saved else tallies:
                tally.open(start, stop)
            draws = self._fill(tallies, start, stop)
            only_block = start == 0 and stop == options.limit(replicates)
            for tally in tallies:
                tally.close(start, stop, tallies[0], only_block=only_block)
                if self.record and _is_shown(tally) and (tally.varies or start == 0):
                    outputs = tally.runner.named(tally.values)
                    self.record(Block(tally.positions, start, draws, outputs))
            self.ranking.add(tallies, start, stop)
            start, saved = stop, []
        self.ranking.end_pass(tallies, stop)
        return [tally.finished(stop) for tally in tallies]

    def save(self, current: Callable[[], list[Arrays]]) -> None:
        if self.checkpoint and self.checkpoint.due():
            self.checkpoint.save(self.finished, [*current(), self.ranking.state()])

    def _fill(self, tallies: list[Tally], start: int, stop: int) -> np.ndarray:
        """Do the block's pending runs, and return its draws."""
        draws = np.empty((stop - start, 0))
        if self.uncertainty:
            draws = self.uncertainty.draws(self.seed, start, stop)
        replicates, block = np.arange(start, stop), {"block": np.array([start, stop])}
        for tally in tallies:
            each = _is_shown(tally) * (1 if tally.varies else self.replicates)
            runs = tally.members, self.seed, replicates, draws, tally.pending
            for member, replicate, numbers in tally.runner.results(*runs):
                tally.fill(member, replicate, numbers)
                self.advance(each * len(member))
                self.save(lambda: [one.state() | block for one in tallies])
        return draws
