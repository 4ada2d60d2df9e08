"""Michigan bluegill as the thesis prints them: Tables 2 to 4, in inches, pounds and acres."""

import math
from typing import Any, NamedTuple

from jaxfish.contract.model import Preset

INCH = 25.4  # mm
POUND = 453.59237  # g


class Bluegill(NamedTuple):
    lengths: tuple[float, ...]
    sds: tuple[float, ...]
    mortality: tuple[float, ...]
    recruits: float
    ford: tuple[float, float]  # k and L∞
    weight: tuple[float, float]  # ln W = a + b ln L

    @property
    def log10_intercept(self) -> float:
        """Of the weight curve in g and mm."""
        a, b = self.weight
        return a / math.log(10) + math.log10(POUND) - b * math.log10(INCH)

    def values(self) -> dict[str, Any]:
        return {
            "length_at_age": {"values": self.lengths, "unit": "in"},
            "length_sd": {"values": self.sds, "unit": "in"},
            "natural_mortality": self.mortality,
            "recruit_density": f"{self.recruits} / acre",
            "ford": {"coefficient": self.ford[0], "asymptote": f"{self.ford[1]} in"},
            "weight": {"log10_intercept": self.log10_intercept, "exponent": self.weight[1]},
        }


STOCKS = {
    "slow": Bluegill(
        (2.5, 3.5, 4.4, 5.1, 5.6, 6.1, 6.7, 7.3),
        (0.237, 0.275, 0.403, 0.464, 0.496, 0.519, 0.581, 0.689),
        (0.78, 0.32, 0.23, 0.24, 0.28, 0.36, 0.55, 0.81),
        59.04,
        (0.8861, 10.6659),
        (-7.6057, 3.1275),
    ),
    "medium": Bluegill(
        (3.5, 4.4, 5.4, 6.4, 6.9, 7.4, 7.8, 8.7),
        (0.274, 0.330, 0.336, 0.306, 0.314, 0.243, 0.326, 0.391),
        (0.44, 0.24, 0.28, 0.51, 0.68, 0.83, 0.91, 0.98),
        40.01,
        (0.8793, 11.95),
        (-7.4670, 3.0815),
    ),
    "fast": Bluegill(
        (4.5, 5.7, 6.7, 7.5, 8.1, 8.9, 9.3, 9.7),
        (0.576, 0.615, 0.697, 0.573, 0.582, 0.593, 0.447, 0.463),
        (0.53, 0.36, 0.41, 0.62, 0.75, 0.88, 0.95, 0.98),
        49.15,
        (0.8428, 11.972),
        (-7.6063, 3.2118),
    ),
}
MEDIUM = STOCKS["medium"]

PRESETS = {
    f"bluegill-{speed}": Preset(
        f"Michigan bluegill of {speed} growth, 100 to the acre when unfished",
        stock.values(),
        dict.fromkeys(stock.values(), f"printed: Tables 2 to 4, {speed} growth"),
    )
    for speed, stock in STOCKS.items()
}
