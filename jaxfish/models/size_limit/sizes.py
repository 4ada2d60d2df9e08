"""How a cohort's lengths fall among legal sizes, protected sizes and the reported groups.

Results have a corner where two lengths are equal, such as a limit and a group's edge. Slopes there
are one-sided: a limit counts as just above the edge, and just above the length that it follows.
"""

import functools
import operator
from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxfish.biology.length_distribution import Portion, longer_than
from jaxfish.models.size_limit import growth
from jaxfish.models.size_limit.parameters import SizeLimit


class Band(NamedTuple):
    """The catchable lengths from `start` (mm) to the start of the next band."""

    start: Array
    legal: bool


class Split(NamedTuple):
    """An amount per fish of the cohort, among those of legal and of protected size."""

    legal: Array
    protected: Array


class Sizes(NamedTuple):
    """A cohort at one moment. Cells lie along the last axis, and any length groups before it."""

    share: Split
    length: Split
    mass: Split
    group_share: Split
    group_mass: Split
    group_total: Array


def bands(p: SizeLimit) -> list[Band]:
    """The catchable lengths, shortest first. Limits that cross leave a band of no width."""
    limit = p.limit
    found = [Band(jnp.asarray(p.catchable_length), limit.minimum is None and not limit.release_all)]
    length: ArrayLike
    for name, length in limit.lengths.items():
        # At a tie, jnp.minimum and jnp.maximum would give the mean of the two slopes.
        if limit.maximum is not None:
            length = jnp.where(length <= limit.maximum, length, limit.maximum)
        start = jnp.where(length >= found[-1].start, length, found[-1].start)
        found.append(Band(start, name in ("minimum", "protected_to")))
    return found


def shares(bands: Sequence[Band], mean: Array, sd: Array) -> Split:
    """Thesis eqs 33 to 37."""
    return _split(bands, [portion.share for portion in _portions(bands, mean, sd)])


def sizes(p: SizeLimit, bands: Sequence[Band], mean: Array, sd: Array) -> Sizes:
    portions = _portions(bands, mean, sd)
    spans = [*zip((b.start for b in bands), [*(b.start for b in bands[1:]), None], strict=True)]
    masses = [
        growth.mass(p, portion, _typical_length(mean, *span))
        for portion, span in zip(portions, spans, strict=True)
    ]
    grouped = [in_groups(p, mean, sd, *span) for span in spans]
    group_masses = [
        shared_out(p, mass, groups, _typical_in_groups(p, mean, *span))
        for mass, groups, span in zip(masses, grouped, spans, strict=True)
    ]
    return Sizes(
        _split(bands, [portion.share for portion in portions]),
        _split(bands, [portion.length for portion in portions]),
        _split(bands, masses),
        _split(bands, [groups.share for groups in grouped]),
        _split(bands, group_masses),
        in_groups(p, mean, sd).share,
    )


def in_groups(
    p: SizeLimit, mean: Array, sd: Array, start: Array | None = None, end: Array | None = None
) -> Portion:
    """The fish between two lengths that are in each length group. None is an open end."""
    edges = _edges(p)
    first = Portion(jnp.ones_like(mean), mean) if start is None else longer_than(start, mean, sd)
    last = Portion(*[jnp.zeros_like(mean)] * 2) if end is None else longer_than(end, mean, sd)

    def differences(first: Array, inner: Array, last: Array) -> Array:
        inner = inner if start is None else jnp.where(edges <= start, first, inner)
        inner = inner if end is None else jnp.where(edges > end, last, inner)
        return jnp.concatenate([first[None], inner]) - jnp.concatenate([inner, last[None]])

    return Portion(*map(differences, first, longer_than(edges, mean, sd), last))


def shared_out(p: SizeLimit, mass: Array, groups: Portion, typical_length: Array) -> Array:
    """Each group's part of their `mass`. Sharing it out keeps totals free of the grouping."""
    masses = growth.mass(p, groups, typical_length)
    total = masses.sum(0)
    enough = total > jnp.finfo(total.dtype).eps ** 2
    return masses * (jnp.where(enough, mass, 1) / jnp.where(enough, total, 1))


def _typical_length(mean: Array, start: Array, end: Array | None) -> Array:
    """For weighing a range that holds no fish. One of no width would gain fish of its length."""
    return mean if end is None else jnp.where((start == end) & (start > 0), start, mean)


def _typical_in_groups(p: SizeLimit, mean: Array, start: Array, end: Array | None) -> Array:
    edges = jnp.pad(_edges(p), [(1, 1), (0, 0)], constant_values=(0, jnp.inf))
    ends = edges[1:] if end is None else jnp.minimum(edges[1:], end)
    return _typical_length(mean, jnp.maximum(edges[:-1], start), ends)


def _edges(p: SizeLimit) -> Array:
    """Of the length groups, with an axis for the cells."""
    return jnp.reshape(p.length_groups, (len(p.length_groups), -1))


def _portions(bands: Sequence[Band], mean: Array, sd: Array) -> list[Portion]:
    above = [longer_than(band.start, mean, sd) for band in bands]
    return [*map(Portion.without, above, above[1:]), above[-1]]


def _split(bands: Sequence[Band], amounts: Sequence[Array]) -> Split:
    def total(legal: bool) -> Array:
        chosen = [x for band, x in zip(bands, amounts, strict=True) if band.legal == legal]
        return functools.reduce(operator.add, chosen or [jnp.zeros_like(amounts[0])])

    return Split(total(True), total(False))
