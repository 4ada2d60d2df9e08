"""Screening by elementary effects (Morris 1991; μ* from Campolongo, Cariboni and Saltelli 2007).

A trajectory starts on a grid of quantiles and moves one factor at a time by half of its range.
The effect of a move is Δoutput ÷ Δquantile: for a straight line, the change over the whole range.
μ* is the mean size of the effects, μ their mean, and σ their SD, raised by curves and interactions.
"""

import numpy as np

from jaxfish.analysis.sensitivity.findings import Findings
from jaxfish.analysis.sensitivity.response import Response
from jaxfish.contract.messages import InputError

TRAJECTORIES = 100
MOST_TRAJECTORIES = 10_000
LEVELS = 8  # the middles of equal classes, so that unbounded distributions have them too
_STEP = 0.5


def morris(response: Response, samples: int | None = None) -> Findings:
    """A whole trajectory shares its random numbers, so most noise cancels within each move."""
    from scipy.special import stdtrit

    count = samples or TRAJECTORIES
    if count > MOST_TRAJECTORIES:
        raise InputError(
            f"Morris's method takes at most {MOST_TRAJECTORIES:,} samples. Lower them, or use "
            "--method sobol."
        )
    points, turns, signs = _trajectories(response, count)
    changes = np.diff(response.at(points, np.arange(count)[:, None]), axis=2)
    repeated = np.take_along_axis(changes, turns[None, ..., None], 2) * signs[..., None] / _STEP
    effects = np.ma.masked_invalid(repeated.mean(0))  # trajectories × factors × outputs
    noise = np.ma.masked_invalid(repeated.var(0) / max(response.repeats - 1, 1)).mean(0)
    size, used = abs(effects).mean(0), effects.count(0)
    margin = stdtrit(used - 1, 0.975) * abs(effects).std(0, ddof=1) / np.ma.sqrt(used)
    together = np.array([[len(span) > 1] for span in response.factors.values()])
    figures = {
        "mu_star": size,
        "mu_star_lower": size - margin,
        "mu_star_upper": size + margin,
        "mu": np.ma.where(together, np.nan, effects.mean(0)),  # a group's move has no direction
        "sigma": np.ma.sqrt((effects.var(0, ddof=1) - noise).clip(0)),
    }
    if response.repeats > 1:
        figures["noise"] = np.ma.sqrt(2 / np.pi * noise)  # the μ* of normal noise alone
    filled = {name: figure.filled(np.nan) for name, figure in figures.items()}
    return Findings([*response.factors], response.outputs, filled, count, response.runs)


def _trajectories(response: Response, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points of each trajectory, and for each factor the turn and direction of its move."""
    generator, spans = np.random.default_rng(response.seed), [*response.factors.values()]
    # Every level starts equally many trajectories, as in a Latin hypercube.
    levels = np.add.outer(np.arange(count), generator.integers(LEVELS, size=response.dimensions))
    starts = (generator.permuted(levels % LEVELS, axis=0) + 0.5) / LEVELS
    directions = np.where(starts < _STEP, 1.0, -1.0)
    turns = generator.permuted(np.tile(np.arange(len(spans)), (count, 1)), axis=1)
    points = np.repeat(starts[:, None], len(spans) + 1, axis=1)
    for turn, span in zip(turns.T, spans, strict=True):
        moved = np.arange(len(spans) + 1) > turn[:, None]
        points[:, :, span] += _STEP * moved[..., None] * directions[:, None, span]
    return points, turns, directions[:, [span[0] for span in spans]]
