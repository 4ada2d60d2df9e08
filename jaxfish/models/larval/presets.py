"""Named starting points for the larval model.

`jaxfish calibrate` on the study that a fitted value names gives that value again.
"""

from jaxfish.contract.model import Preset
from jaxfish.models.larval.community import PREDATORS

_FIXED_GROWTH = {"growth": "fixed", "hatch_length_sd": "0.13 mm"}

# A predator's length can be set only where it exists, so each is there with a density of 0.
_PREDATION = {
    "predator_overlap": 0.0342,
    "predators": {name: {"density": "0 / m^3", "mean_length": "97.6 mm"} for name in PREDATORS},
}
_PREDATION_SOURCES = dict.fromkeys(
    ["predator_overlap", *(f"predators.{name}.mean_length" for name in PREDATORS)],
    "fitted to chapter 2 by calibration/larval-predation",
)

_FORAGING = {
    "respiration_scale": 15.4,
    "respiration_exponent": 0.615,
    "search_efficiency": 1.197,
    "foraging_spread": 0.788,
}
_FORAGING_SOURCES = dict.fromkeys(_FORAGING, "fitted to chapter 3 by calibration/larval-foraging")

PRESETS = {
    "as-printed": Preset("The dissertation's equations with nothing fitted; also the defaults"),
    "fixed-growth": Preset(
        "Chapter 2: 2% growth a day in place of foraging, with nothing fitted", _FIXED_GROWTH
    ),
    "calibrated": Preset(
        "Predation fitted to chapter 2, and foraging and respiration to chapter 3",
        _PREDATION | _FORAGING,
        _PREDATION_SOURCES | _FORAGING_SOURCES,
    ),
    "calibrated-fixed-growth": Preset(
        "Chapter 2's fixed growth, with predation fitted to its survival",
        _FIXED_GROWTH | _PREDATION,
        _PREDATION_SOURCES,
    ),
}
