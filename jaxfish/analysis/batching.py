"""Gathering parameter sets that one compiled program can run together."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np


def stacked_groups(parameters: Sequence[Any]) -> list[tuple[np.ndarray, Any]]:
    """For each structure among `parameters`: the positions that have it, and their stacked pytree."""
    groups: dict[Any, list[tuple[int, list[Any]]]] = {}
    for position, one in enumerate(parameters):
        leaves, structure = jax.tree.flatten(one)
        shapes = tuple(getattr(leaf, "shape", ()) for leaf in leaves)
        groups.setdefault((structure, shapes), []).append((position, leaves))
    stacked = []
    for (structure, _), members in groups.items():
        positions, rows = zip(*members, strict=True)
        columns = [np.array(column) for column in zip(*rows, strict=True)]
        stacked.append((np.array(positions), jax.tree.unflatten(structure, columns)))
    return stacked
