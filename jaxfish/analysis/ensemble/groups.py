"""Scenarios in groups that share a program."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxfish.analysis.batching import (
    CallShape,
    Packing,
    batch_size,
    call_shape,
    packed,
    stacked_groups,
)
from jaxfish.analysis.ensemble.program import Program
from jaxfish.analysis.evaluator import is_random, needs_float64
from jaxfish.analysis.uncertain import Uncertainty
from jaxfish.contract.model import Model

_CALL_NUMBERS = 2**23  # of output from one device
_CALL_RUNS = 2**18
_FEWEST_RUNS, _FEW_RUNS = 8, 128
_WIDE = 2**14  # even one such run needs its loops vectorised


@dataclass(frozen=True, eq=False)
class ScenarioGroup:
    """The scenarios at `positions`, with a row of `parameters` and of `draw_columns` for each.

    `draw_columns` says which column of a draw from `[uncertain]` sets each of `drawn_keys`.
    """

    model: Model
    number: int
    positions: np.ndarray
    packing: Packing
    parameters: dict[str, np.ndarray]
    drawn_keys: tuple[str, ...]
    draw_columns: np.ndarray
    width: int
    float64: bool
    varies: bool  # from one replicate to the next

    def program(
        self, shape: CallShape, devices: tuple[Any, ...], effort: int | None = None
    ) -> Program:
        model = self.model
        return Program(model, self.packing, self.drawn_keys, self.float64, shape, devices, effort)

    def program_for(
        self, replicates: int, local: tuple[Any, ...], devices: int, batch: int | None = None
    ) -> Program:
        """For about so many replicates at a time, with an output that fits easily in memory."""
        batch = batch or batch_size(self.width, local[0].platform)
        effort, runs = None, len(self.positions) * replicates
        if runs <= (_FEW_RUNS if self.model.brief is True else self.model.brief):
            effort = int(runs > _FEWEST_RUNS or self.width > _WIDE)

        def holding(most: int) -> Program:
            shape = call_shape(batch, len(self.positions), replicates, devices, most)
            return self.program(shape, local, effort)

        program = holding(_CALL_RUNS)
        numbers = sum(map(math.prod, program.shapes().values()))
        fits = numbers * program.shape.rows * program.shape.columns <= _CALL_NUMBERS
        return program if fits else holding(max(_CALL_NUMBERS // numbers, 1))


def grouped(
    model: Model, parameters: Sequence[Any], uncertainty: Uncertainty | None
) -> list[ScenarioGroup]:
    columns: Sequence[Any] = [{}] * len(parameters)
    if uncertainty is not None:
        medians, columns = uncertainty.medians(), uncertainty.columns
        parameters = [uncertainty.placed(one, i, medians) for i, one in enumerate(parameters)]
    parameters = model.aligned([*parameters])
    groups: list[ScenarioGroup] = []
    for positions, stacked in stacked_groups(parameters, [tuple(keys) for keys in columns]):
        first, keys = parameters[positions[0]], tuple(columns[positions[0]])
        float64 = all(needs_float64(model, parameters[i]) for i in positions)
        group = ScenarioGroup(
            model,
            len(groups),
            positions,
            *packed(stacked),
            drawn_keys=keys,
            draw_columns=np.array([[*columns[i].values()] for i in positions], int),
            width=model.width(first),
            float64=float64,
            varies=bool(keys) or not float64 or is_random(model, first),
        )
        groups.append(group)
    return groups
