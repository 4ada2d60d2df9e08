"""Scenarios in groups that share a program, each laid out for the devices at hand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
from jax.interpreters.partial_eval import dce_jaxpr

from jaxfish.analysis.batching import batch_size, layout_for, packed, stacked_groups
from jaxfish.analysis.ensemble.program import Form, Program
from jaxfish.analysis.uncertain import Uncertainty
from jaxfish.contract.model import Model

_CALL_NUMBERS = 2**23  # of output from one device
_CALL_RUNS = 2**18


@dataclass(frozen=True, eq=False)
class Group:
    """The scenarios at `positions`, with a row of `parameters` and `columns` for each.

    `columns` says which column of a draw sets each of the form's keys.
    """

    number: int
    positions: np.ndarray
    form: Form
    parameters: dict[str, np.ndarray]
    columns: np.ndarray
    width: int
    varies: bool  # from one replicate to the next


def grouped(
    model: Model, parameters: Sequence[Any], uncertainty: Uncertainty | None, *, replicated: bool
) -> list[Group]:
    """The groups, in order. Unless `replicated`, no model is traced to see if it is random."""
    columns: Sequence[Any] = [{}] * len(parameters)
    if uncertainty is not None:
        medians, columns = uncertainty.medians(), uncertainty.columns
        parameters = [uncertainty.placed(one, i, medians) for i, one in enumerate(parameters)]
    parameters = model.aligned([*parameters])
    groups: list[Group] = []
    for positions, stacked in stacked_groups(parameters, [tuple(keys) for keys in columns]):
        first = parameters[positions[0]]
        declared = any(model.stochastic(parameters[i]) for i in positions)
        packing, matrices = packed(stacked)
        form = Form(model, packing, tuple(columns[positions[0]]), float64=not declared)
        drawn = np.array([[*columns[i].values()] for i in positions], int)
        varies = declared or bool(form.keys) or (replicated and is_stochastic(model, first))
        groups.append(
            Group(len(groups), positions, form, matrices, drawn, model.width(first), varies)
        )
    return groups


def is_stochastic(model: Model, parameters: Any) -> bool:
    """What the model says, or if it says nothing, whether any output depends on the key."""
    if model.stochastic is not Model.stochastic:
        return model.stochastic(parameters)
    with jax.enable_x64():
        key = jax.eval_shape(jax.random.key, 0)
        traced = jax.make_jaxpr(model.simulate)(parameters, key).jaxpr
    return dce_jaxpr(traced, [True] * len(traced.outvars))[1][-1]


def program_for(
    group: Group,
    scenarios: int,
    replicates: int,
    devices: tuple[Any, ...],
    all_devices: int,
    batch: int | None = None,
) -> Program:
    """A program for about so many runs at a time, whose output fits easily in memory."""
    batch = batch or batch_size(group.width, devices[0].platform)

    def holding(most: int) -> Program:
        layout = layout_for(batch, scenarios, replicates, all_devices, most)
        return Program(group.form, layout, devices)

    program = holding(_CALL_RUNS)
    numbers = sum(map(math.prod, program.shapes().values()))
    fits = numbers * program.layout.tile * program.layout.tiles <= _CALL_NUMBERS
    return program if fits else holding(max(_CALL_NUMBERS // numbers, 1))
