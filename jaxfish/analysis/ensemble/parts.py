"""From the finished slabs to statistics by output."""

import math
from collections.abc import Sequence

import numpy as np

from jaxfish.analysis.ensemble import statistics
from jaxfish.analysis.ensemble.calls import Feeder
from jaxfish.analysis.ensemble.plan import Piece, Slab
from jaxfish.analysis.ensemble.statistics import Difference, Part, Statistics
from jaxfish.analysis.ensemble.tally import Arrays

_Done = tuple[Piece, Arrays]
_ROW_AXIS = {"paired": 1, "moments": 1}


def assembled(slabs: Sequence[Slab], finished: Sequence[list[Arrays]]) -> list[Part]:
    """A part for each group, or for each number of replicates in it where a target set those."""
    main: dict[tuple[int, int], list[_Done]] = {}
    detail: dict[int, list[_Done]] = {}
    for slab, results in zip(slabs, finished, strict=True):
        for piece, arrays in zip(slab.pieces, results, strict=True):
            number = piece.feeder.group.number
            if slab.detail:
                detail.setdefault(number, []).append((piece, arrays))
            elif piece.kept:
                main.setdefault((number, int(arrays["replicates"])), []).append((piece, arrays))
    details = {number: _joined(done) for number, done in detail.items()}
    parts = []
    for (number, replicates), done in main.items():
        piece, arrays = _joined(done)
        outputs = _statistics(piece.feeder, arrays)
        if number in details:
            extra, more = details[number]
            outputs = _statistics(extra.feeder, _taken(more, piece.rows)) | outputs
        differences = _differences(piece, arrays["paired"])
        parts.append(Part(_positions(piece), outputs, differences, replicates))
    for number in details.keys() - {number for number, _ in main}:
        piece, arrays = details[number]
        parts.append(Part(_positions(piece), _statistics(piece.feeder, arrays)))
    return sorted(parts, key=lambda part: part.positions[0])


def _positions(piece: Piece) -> np.ndarray:
    return piece.feeder.group.positions[piece.rows]


def _joined(done: Sequence[_Done]) -> _Done:
    """Pieces of one group as one, in order of row."""
    if len(done) == 1:
        return done[0]
    rows = np.concatenate([piece.rows for piece, _ in done])
    arrays = {
        name: np.concatenate([more[name] for _, more in done], _ROW_AXIS.get(name, 0))
        if first.ndim
        else first
        for name, first in done[0][1].items()
    }
    return done[0][0]._replace(rows=np.sort(rows)), _taken(arrays, rows.argsort())


def _taken(arrays: Arrays, rows: np.ndarray) -> Arrays:
    if np.array_equal(rows, np.arange(len(arrays["refused"]))):
        return arrays
    return {n: x.take(rows, _ROW_AXIS.get(n, 0)) if x.ndim else x for n, x in arrays.items()}


def _statistics(feeder: Feeder, arrays: Arrays) -> dict[str, Statistics]:
    if "run" in arrays:
        finite = np.isfinite(arrays["run"])
        count, mean = finite.view(np.int8), np.where(finite, arrays["run"], np.nan)
        error = np.broadcast_to(np.nan, mean.shape)
        quantiles = np.broadcast_to(mean, (len(statistics.QUANTILES), *mean.shape))
    else:
        count = arrays["moments"][0].astype(int)
        mean, error = statistics.mean_and_error(arrays["moments"])
        quantiles = np.moveaxis(arrays["quantiles"], -1, 0)
    counts, means, errors, points = map(feeder.named, (count, mean, error, quantiles))
    replicates, refused = int(arrays["replicates"]), arrays["refused"]
    return {
        n: Statistics(
            counts[n], means[n], errors[n], np.moveaxis(points[n], 0, -1), replicates, refused
        )
        for n in feeder.names
    }


def _differences(piece: Piece, paired: np.ndarray) -> dict[str, Difference]:
    figures, found, start = (paired[0].astype(int), *statistics.mean_and_error(paired)), {}, 0
    for name in piece.compared:
        shape = piece.feeder.shapes[name]
        span = slice(start, start := start + math.prod(shape))
        found[name] = Difference(*(x[:, span].reshape(len(x), *shape) for x in figures))
    return found
