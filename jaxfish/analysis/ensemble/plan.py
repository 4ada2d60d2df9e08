"""What an ensemble is asked for, and its division into slabs that each fit in memory.

Nothing here depends on the devices, so a checkpoint can be resumed on another machine.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from jaxfish.analysis.ensemble.calls import Feeder, Team
from jaxfish.analysis.ensemble.groups import Group, program_for
from jaxfish.analysis.ensemble.program import Program
from jaxfish.analysis.ensemble.statistics import EXACT_QUANTILES
from jaxfish.contract.messages import InputError, suggestion
from jaxfish.contract.model import Output

BLOCK = EXACT_QUANTILES
DETAILED_REPLICATES = 100
MOST_RESULT_NUMBERS = 400_000_000
MOST_SCENARIO_NUMBERS = 50_000_000
_SLAB_NUMBERS = 2**22
_FEWEST_SLAB_ROWS = 4


class Target(NamedTuple):
    """A standard error: in the kernel's unit, or if `relative`, as a share of the mean."""

    error: float
    relative: bool


@dataclass(frozen=True)
class Options:
    """How to run an ensemble.

    Attributes:
        outputs: the only outputs to compute, beside the flags. None is all.
        detailed: how many replicates give the arrays that are no columns of the summary.
        batch: runs to vmap together, in place of a number that suits the model and the device.
        baseline: the scenario from which paired differences are taken, if any.
        targets: go on past `replicates` until these standard errors are met, or to `most`.
    """

    outputs: Collection[str] | None = None
    detailed: int = DETAILED_REPLICATES
    batch: int | None = None
    baseline: int | None = None
    targets: Mapping[str, Target] = field(default_factory=dict)
    most: int = 1_000_000

    def limit(self, replicates: int) -> int:
        return max(replicates, self.most) if self.targets else replicates


class Piece(NamedTuple):
    """Rows of one group. A piece that is not `kept` only repeats the baseline for pairing."""

    feeder: Feeder
    rows: np.ndarray
    compared: tuple[str, ...] = ()
    kept: bool = True


class Slab(NamedTuple):
    """Pieces that advance together, any baseline first. A `detail` slab has only the arrays."""

    pieces: list[Piece]
    detail: bool


def slabs(groups: Sequence[Group], replicates: int, options: Options, team: Team) -> list[Slab]:
    limit, main, detail = options.limit(replicates), [], []
    programs = [_program(group, limit, options, team) for group in groups]
    _refuse_unknown(programs, options)
    for group, program in zip(groups, programs, strict=True):
        summary, arrays, errors = _names(program, options)
        rows = np.arange(len(group.positions))
        if arrays and group.varies and limit > options.detailed:
            detail.append(Piece(Feeder(team, group, program, arrays + errors), rows))
            arrays = ()
        if summary + arrays:
            main.append(Piece(Feeder(team, group, program, summary + arrays), rows))
    _refuse_too_large(main, detail, limit, options.detailed)
    return [
        *(Slab(pieces, False) for pieces in _paired(main, limit, options.baseline)),
        *(Slab(pieces, True) for pieces in _shared_out(detail, options.detailed)),
    ]


def _program(group: Group, limit: int, options: Options, team: Team) -> Program:
    replicates = min(limit, BLOCK) if group.varies else 1
    return program_for(
        group, len(group.positions), replicates, team.devices, team.size, options.batch
    )


def _names(program: Program, options: Options) -> tuple[tuple[str, ...], ...]:
    """The outputs that every replicate gives, the other arrays, and the error flags."""
    summary, arrays, errors = [], [], []
    for name, shape in program.shapes().items():
        output = program.form.model.outputs.get(name, Output())
        wanted = options.outputs is None or name in options.outputs or name in options.targets
        if output.is_flag or (wanted and (output.columns or not shape)):
            summary.append(name)
        elif wanted:
            arrays.append(name)
        if output.error:
            errors.append(name)
    return tuple(summary), tuple(arrays), tuple(errors)


def _refuse_unknown(programs: Sequence[Program], options: Options) -> None:
    declared = programs[0].form.model.outputs
    flags = {name for name, output in declared.items() if output.is_flag}
    known = sorted({name for program in programs for name in program.shapes()} - flags)
    for name in options.outputs or ():
        if name not in known:
            raise InputError(f"There is no output '{name}'. {suggestion(name, known)}")
    summary = [name for program in programs for name in _names(program, options)[0]]
    for name in options.targets:
        if name in flags or name not in summary:
            nearest = suggestion(name, [name for name in known if name in summary])
            raise InputError(f"A target needs an output of the summary, not '{name}'. {nearest}")


def _refuse_too_large(main: list[Piece], detail: list[Piece], limit: int, detailed: int) -> None:
    remedy = "List fewer under [ensemble] as outputs = [...]"
    total = sum(len(p.rows) * p.feeder.numbers * (6 if limit > 1 else 1) for p in (*main, *detail))
    if total > MOST_RESULT_NUMBERS:
        raise InputError(
            f"The outputs would come to {total:,} numbers, over the limit of "
            f"{MOST_RESULT_NUMBERS:,}. {remedy}, or shorten the sweep."
        )
    held = [*(_held(p, limit) for p in main), *(_held(p, detailed) for p in detail)]
    if max(held) > MOST_SCENARIO_NUMBERS:
        raise InputError(
            f"One scenario would hold {max(held):,} numbers at a time, over the limit of "
            f"{MOST_SCENARIO_NUMBERS:,}. {remedy}, or lower ensemble.detailed_replicates."
        )


def _held(piece: Piece, replicates: int) -> int:
    """Numbers in memory for each row: a block, and beyond one block, half-full sketches."""
    if not piece.feeder.group.varies:
        return max(piece.feeder.numbers, len(piece.compared) * min(replicates, BLOCK))
    levels = math.log2(replicates / BLOCK) + 1 if replicates > BLOCK else 0
    return math.ceil(piece.feeder.numbers * min(replicates, BLOCK) * (1 + levels / 2))


def _paired(pieces: list[Piece], replicates: int, baseline: int | None) -> Iterator[list[Piece]]:
    """Each slab runs the baseline anew, which costs less than storing all its replicates."""
    holders = [piece for piece in pieces if baseline in piece.feeder.group.positions]
    if not (holders and replicates > 1 and any(piece.feeder.group.varies for piece in pieces)):
        yield from _shared_out(pieces, replicates)
        return
    first = holders[0].feeder
    lead = Piece(first, np.flatnonzero(first.group.positions == baseline), _alike(first, first))
    others = [
        Piece(feeder, rows[feeder.group.positions != baseline], _alike(feeder, first))
        for feeder, rows, *_ in pieces
    ]
    for number, rest in enumerate([*_shared_out(others, replicates)] or [[]]):
        yield [lead._replace(kept=number == 0), *rest]


def _alike(feeder: Feeder, baseline: Feeder) -> tuple[str, ...]:
    """The summary's outputs that both have, in one shape."""
    declared = feeder.group.form.model.outputs
    return tuple(
        name
        for name, shape in feeder.shapes.items()
        if baseline.shapes.get(name) == shape
        and not (output := declared.get(name, Output())).is_flag
        and (output.columns or not shape)
    )


def _shared_out(pieces: list[Piece], replicates: int) -> Iterator[list[Piece]]:
    slab: list[Piece] = []
    room = _SLAB_NUMBERS
    for piece in pieces:
        rows, each = piece.rows, max(_held(piece, replicates), 1)
        fewest = _FEWEST_SLAB_ROWS if each <= _SLAB_NUMBERS and piece.compared else 1
        while rows.size:
            if slab and room < each:
                yield slab
                slab, room = [], _SLAB_NUMBERS
            taken, rows = np.split(rows, [max(room // each, fewest)])
            slab.append(piece._replace(rows=taken))
            room -= each * len(taken)
    if slab:
        yield slab
