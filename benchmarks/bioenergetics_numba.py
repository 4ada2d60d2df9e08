"""The baseline: a parallel Numba loop over fish, written for adult yellow perch alone.

It has the same root finder, start and tolerance as jaxfish, with a derivative worked out by hand.
All that does not depend on mass is computed once, and a day costs one log and two exp.
"""

import math
from typing import Any

import numba
import numpy as np

from jaxfish.contract.series import on_days_host
from jaxfish.models.bioenergetics.solve import FIRST_GUESS, TOLERANCE

_TOLERANCE = TOLERANCE["float64"]


def solve_all(fish: Any, initial: np.ndarray, final: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p and the food eaten, for each pair of weights."""
    s, days = fish.physiology, np.array(fish.days)
    t = on_days_host(fish.temperature, days)
    prey_energy = sum(
        on_days_host(share, days) * on_days_host(fish.prey_energy[prey], days)
        for prey, share in fish.diet.items()
    )
    spawning = fish.spawning.values[np.searchsorted(fish.spawning.days, days, "right") - 1]
    appetite = s.CA * _dome(t, s.CQ, s.CTO, s.CTM)
    resting = fish.oxycalorific * s.RA * s.ACT * _dome(t, s.RQ, s.RTO, s.RTM)
    by_day = (appetite, appetite * prey_energy / s.ED, s.FA * t**s.FB, s.UA * t**s.UB)
    table = np.column_stack([*by_day, resting / s.ED, 1 - spawning])
    return _solve_all(initial, final, table, (1 + s.CB, 1 + s.RB, s.FG, s.UG, s.SDA))


def _dome(t: np.ndarray, q10: float, optimum: float, maximum: float) -> np.ndarray:
    span, v = maximum - optimum, (maximum - t) / (maximum - optimum)
    x = (np.log(q10) * span * (1 + np.sqrt(1 + 40 / (np.log(q10) * (span + 2))))) ** 2 / 400
    return v**x * np.exp(x * (1 - v))


@numba.njit(fastmath=True, error_model="numpy")
def _year(mass: float, p: float, table: np.ndarray, constants: tuple) -> tuple[float, float, float]:
    """The final mass, its derivative in p, and the food eaten."""
    eats, breathes, fg, ug, sda = constants
    egesting, excreting = math.exp(fg * p), math.exp(ug * p)
    slope = eaten = 0.0
    for day in range(len(table)):
        egested, excreted = table[day, 2] * egesting, table[day, 3] * excreting
        absorbed, usable = 1 - egested, 1 - sda - excreted
        kept = absorbed * usable
        kept_slope = -fg * egested * usable - ug * excreted * absorbed
        log_mass = math.log(mass)
        size = math.exp(eats * log_mass)
        intake, cost = table[day, 1] * size, table[day, 4] * math.exp(breathes * log_mass)
        gain = p * kept * intake
        slope *= table[day, 5] + (eats * gain - breathes * cost) / mass
        slope += intake * (kept + p * kept_slope)
        eaten += table[day, 0] * size
        mass = mass * table[day, 5] + gain - cost
    return mass, slope, p * eaten


@numba.njit(parallel=True, fastmath=True, error_model="numpy")
def _solve_all(
    initial: np.ndarray, final: np.ndarray, table: np.ndarray, constants: tuple
) -> tuple[np.ndarray, np.ndarray]:
    found, eaten = np.empty_like(initial), np.empty_like(initial)
    for i in numba.prange(len(initial)):
        p = FIRST_GUESS
        for _ in range(50):
            mass, slope, _food = _year(initial[i], p, table, constants)
            step = 4 * mass * ((final[i] / mass) ** 0.25 - 1) / slope
            p += step
            if abs(step) <= _TOLERANCE * p:
                break
        found[i], eaten[i] = p, _year(initial[i], p, table, constants)[2]
    return found, eaten
