"""Named starting points for the larval model."""

from jaxfish.contract.model import Preset
from jaxfish.models.larval.community import PREDATORS

_PREDATION = {
    "predator_overlap": 0.07,
    "predators": {name: {"density": "0 / m^3", "mean_length": "80 mm"} for name in PREDATORS},
}
_FORAGING = {
    "respiration_scale": 12,
    "respiration_exponent": 0.8,
    "search_efficiency": 1,
    "foraging_spread": 0.5,
}
_PROVISIONAL = dict.fromkeys([*_PREDATION, *_FORAGING], "assumed: provisional, not yet fitted")

PRESETS = {
    "as-printed": Preset("The dissertation's equations with nothing fitted; also the defaults"),
    "fixed-growth": Preset(
        "Chapter 2: 2% growth a day in place of foraging, with nothing fitted",
        {"growth": "fixed", "hatch_length_sd": "0.13 mm"},
    ),
    "calibrated": Preset(
        "The unknown constants fitted to chapters 2 and 3", _PREDATION | _FORAGING, _PROVISIONAL
    ),
}
