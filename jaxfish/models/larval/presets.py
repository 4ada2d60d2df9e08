"""Named starting points for the larval model."""

from jaxfish.contract.model import Preset

PRESETS = {
    "as-printed": Preset("The dissertation's equations with nothing fitted; also the defaults"),
    "fixed-growth": Preset(
        "Chapter 2: 2% growth a day in place of foraging, with nothing fitted",
        {"growth": "fixed", "hatch_length_sd": "0.13 mm"},
    ),
}
