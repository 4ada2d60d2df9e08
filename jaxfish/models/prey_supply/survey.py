"""One lake's survey as arrays, in sizes that let different lakes share a compiled program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import equinox as eqx
import numpy as np

from jaxfish.models.prey_supply.taxa import TAXA

LONGEST = 120  # inches; also the number of length groups
_FEWEST_RECORDS = 512
_FEWEST_SAMPLES = 64


@dataclass(frozen=True)
class Notes:
    """Rows for the report's tables. All notes compare equal, so that they never recompile."""

    species: Sequence[Mapping[str, Any]] = field(default=(), compare=False)
    gears: Sequence[Mapping[str, Any]] = field(default=(), compare=False)


class Survey(eqx.Module):
    """A record for each sample, taxon and inch group that holds fish, padded with empty ones.

    Indices are floats, so that `jax.grad` accepts the whole pytree.

    Attributes:
        sample, taxon, group: of each record. `taxon` is a position in the parameters' `taxa`.
        mass: of each record, in kg.
        effort: each sample's area in ha. With no area, shares that sum to 1.
        stratum_start, stratum_size: for each sample, the run of samples that share its gear.
        estimated_weights: how many rows took their weight from a length-weight curve.
        is_example: 1 for the invented default, on which a study is refused.
        per_area: whether mass ÷ effort is in kg/ha, and not the kg caught.
        from_coves: whether nothing in the table points to another gear.
    """

    sample: np.ndarray
    taxon: np.ndarray
    group: np.ndarray
    mass: np.ndarray
    effort: np.ndarray
    stratum_start: np.ndarray
    stratum_size: np.ndarray
    estimated_weights: float = 0.0
    is_example: float = 0.0
    per_area: bool = eqx.field(default=True, static=True)
    from_coves: bool = eqx.field(default=True, static=True)
    notes: Notes = eqx.field(default=Notes(), static=True)


def inch_group(length: np.ndarray) -> np.ndarray:
    """1.5 to 2.4 inches is group 2. The margin keeps 38.1 mm on the same side as 1.5 inches."""
    return np.maximum(np.floor(length + 0.5 + 1e-9), 1).astype(int)


def tallied(
    sample: np.ndarray,
    taxon: np.ndarray,
    length: np.ndarray,
    mass: np.ndarray,
    effort: np.ndarray,
    gear: np.ndarray,
    **details: Any,
) -> Survey:
    """A survey from rows with lengths in inches. `effort` and the sorted `gear` are by sample."""
    shape = (len(effort), taxon.max(initial=0) + 1, LONGEST + 1)
    cells = np.ravel_multi_index((sample, taxon, inch_group(length)), shape)
    cells, record = np.unique(cells, return_inverse=True)
    start, end = (np.searchsorted(gear, gear, side) for side in ("left", "right"))
    indices = [_padded(x.astype("f4"), _FEWEST_RECORDS) for x in np.unravel_index(cells, shape)]
    return Survey(
        sample=indices[0],
        taxon=indices[1],
        group=np.maximum(indices[2], 1),
        mass=_padded(np.bincount(record, mass).astype(float), _FEWEST_RECORDS),
        effort=_padded(effort, _FEWEST_SAMPLES),
        stratum_start=_padded(start.astype("f4"), _FEWEST_SAMPLES),
        stratum_size=_padded((end - start).astype("f4"), _FEWEST_SAMPLES),
        **details,
    )


def example() -> Survey:
    """An invented cove of shad, sunfish and bass, for trying `simulate` without a table."""
    crops = {"clupeids": (9, 12.0), "sunfishes": (7, 6.0), "black_basses": (18, 1.5)}
    rows = [
        (list(TAXA).index(name), group, mass)
        for name, (largest, mass) in crops.items()
        for group in range(2, largest + 1)
    ]
    taxon, length, mass = map(np.array, zip(*rows, strict=True))
    return tallied(0 * taxon, taxon, length, mass, np.ones(1), np.zeros(1), is_example=1.0)


def _padded(values: np.ndarray, size: int) -> np.ndarray:
    while size < len(values):
        size *= 4
    return np.concatenate([values, np.zeros(size - len(values), values.dtype)])
