"""A model small enough to fit by hand, and the studies that the calibration tests share."""

import jax
import jax.numpy as jnp
import numpy as np

import jaxfish
from jaxfish.contract import declare
from jaxfish.contract.model import Coordinate, Output

DAYS = np.arange(1, 11)


class Gear(jaxfish.Parameters):
    mesh: float = declare.number(20, unit="mm", positive=True)
    nets: float = declare.number(1, low=0)


class Pond(jaxfish.Parameters):
    stocked: float = declare.number(100, low=0)
    mortality: float = declare.number(0.1, unit="1/day", bare=True, low=0)
    overlap: float = declare.number(1, low=0)
    first_length: float = declare.number(50, unit="mm")
    growth: float = declare.number(1, unit="mm/day")
    width: float = declare.number(10, unit="mm", low=0, high=30)
    warmth: float = declare.number(15, unit="degC")
    noise: float | None = declare.number(None, low=0, absent="none")
    ponds: int = declare.integer(1, "", low=1, high=9)
    gear: Gear = declare.group(Gear(mesh=35.0, nets=4.0), "", whole=True)

    def check(self, key):
        if self.warmth > 40:
            raise jaxfish.InputError("The pond boils.")


def simulate(p, key):
    rate, length = p.mortality * p.overlap, p.first_length + p.growth * DAYS
    return {
        "fish": p.stocked * jnp.exp(-rate * DAYS),
        "survival": jnp.exp(-10 * rate),
        "length": length,
        "size": length[-1]
        + p.width
        + (0.0 if p.noise is None else p.noise) * jax.random.normal(key),
        "stepped": p.growth + jnp.floor(200 * p.growth) / 200,
        "temperature": p.warmth,
        "catch": p.gear.nets * p.gear.mesh,
        "crowded": p.stocked > 5000,
    }


MODEL = jaxfish.Model(
    "pond",
    Pond(),
    simulate,
    outputs={
        "fish": Output(dims=("day",)),
        "length": Output(unit="mm", us="in", dims=("day",)),
        "size": Output(unit="mm", us="in"),
        "temperature": Output(unit="degC", us="degF"),
        "crowded": Output(warning="The pond is crowded."),
    },
    coordinates=lambda p, system: {"day": Coordinate(DAYS.tolist())},
    stochastic=lambda p: p.noise is not None,
)


def study(free, *observed, calibrate=None, **tables):
    settings = {"free": free, "observed": list(observed), "starts": 1, **(calibrate or {})}
    return {"model": MODEL, "calibrate": settings, **tables}


def fit(free, *observed, **tables):
    return jaxfish.calibrate(study(free, *observed, **tables))


def years(*names):
    return {"scenario": {name: {} for name in names}}
