"""What each method returns for one scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from jaxfish.analysis.measures import Measure, measure_named


@dataclass(frozen=True)
class Findings:
    """Each of `figures` is parameters × outputs, or broadcasts to that.

    `units` are those of the parameters, where a figure needs them. `swings` has the outputs with
    each parameter at its 5%, 50% and 95% points and the others at their medians.
    """

    parameters: Sequence[str]
    outputs: Sequence[Measure]
    figures: dict[str, np.ndarray]
    samples: int
    runs: int
    units: Sequence[str] = ()
    swings: dict[str, np.ndarray] = field(default_factory=dict)


def chosen(known: Sequence[Measure], names: Sequence[str] | None) -> list[Measure]:
    """The measures that `[sensitivity]` lists. An output stands for all of its columns."""
    found = []
    for name in names or ():
        whole = [measure for measure in known if measure.output == name]
        found += whole or [measure_named(name, known, "sensitivity.outputs")]
    return [*dict.fromkeys(found)] or [*known]
