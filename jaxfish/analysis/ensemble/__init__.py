"""Many scenarios × many replicates of any model, sharded over the devices, in bounded memory.

`groups` sorts the scenarios by `program`, and `plan` cuts them into slabs. The `driver` takes each
slab through blocks of replicates: `calls` runs them, and a `tally` keeps their `statistics`.
"""

from jaxfish.analysis.ensemble.calls import Team
from jaxfish.analysis.ensemble.driver import Block, Keeper, run_ensemble
from jaxfish.analysis.ensemble.plan import DETAILED_REPLICATES, Options, Target
from jaxfish.analysis.ensemble.statistics import QUANTILES, Difference, Part, Statistics

__all__ = [
    "DETAILED_REPLICATES",
    "QUANTILES",
    "Block",
    "Difference",
    "Keeper",
    "Options",
    "Part",
    "Statistics",
    "Target",
    "Team",
    "run_ensemble",
]
