"""The size-limit model's equilibrium under a harvest window, as a parallel Numba loop.

It takes every short cut that a loop can and an array program cannot: it finds length shares
only in weeks when fish have grown, skips the normal's far tails and empty bands, and stops each
scenario's search as soon as it is done. Rates are found once a month, and nothing is allocated
inside the search.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from jaxfish.models.size_limit.seasons import WEEKS_IN_MONTH

TOTALS = ("fish", "harvested", "harvest_weight", "released", "released_weight", "hooking_deaths")
_FAR = 8.3  # SDs beyond which a tail is lost to rounding
_compiled = numba.njit(fastmath=True, error_model="numpy")


class Stock(NamedTuple):
    """What the scenarios share, in mm, kg and ha. Arrays by age have one age more at the end."""

    length: np.ndarray
    cv: np.ndarray
    stunting: np.ndarray
    natural: np.ndarray  # by age and month, the weekly rate
    natural_survival: np.ndarray
    effort: np.ndarray  # by month, a week's share
    grown: np.ndarray
    month: np.ndarray
    groups: np.ndarray
    catchable: float
    mature: float
    egg_intercept: float
    egg_slope: float
    crowding: float
    log_weight: float
    exponent: float
    recruits: float
    variable: bool


def stock_of(p: Any) -> Stock:
    """Of a preset's parameters."""
    month, k = p.seasons.month_of_week, p.ford.coefficient
    natural, growth, effort = (
        x / x.sum() / WEEKS_IN_MONTH
        for x in (p.seasons.natural_mortality, p.seasons.growth, p.seasons.effort)
    )
    cv, survival = p.length_sd / p.length_at_age, 1 - p.natural_mortality
    return Stock(
        np.append(p.length_at_age, p.ford.asymptote * (1 - k) + k * p.length_at_age[-1]),
        np.append(cv, cv[-1]),
        p.growth_dependence * k ** np.arange(len(cv) + 1),
        1 - survival[:, None] ** natural,
        survival,
        effort,
        np.r_[0, np.cumsum(growth[month])[:-1]],
        month,
        p.length_groups,
        p.catchable_length,
        p.spawning.mature_length,
        p.spawning.egg_intercept,
        p.spawning.egg_slope,
        p.spawning.female_share * p.recruit_density / p.spawning.peak_egg_density,
        p.weight.in_kg_and_mm * math.log(10),
        p.weight.exponent,
        p.recruit_density * p.area,
        p.recruitment == "variable",
    )


@_compiled
def _share(z: float) -> float:
    return 0.0 if z > _FAR else 1.0 if z < -_FAR else 0.5 * math.erfc(z * math.sqrt(0.5))


@_compiled
def _above(edge: float, mean: float, sd: float) -> tuple[float, float]:
    z = (edge - mean) / sd
    density = 0.0 if abs(z) > _FAR else math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
    share = _share(z)
    return share, mean * share + sd * density


@_compiled
def _mass(s: Stock, share: float, length: float) -> float:
    if share < 1e-14:
        return 0.0
    return share * math.exp(s.log_weight + s.exponent * math.log(length / share))


@_compiled
def _lengths(s: Stock, age: int, x: float) -> tuple[float, float, float, float]:
    mean, then = s.length[age] - s.stunting[age] * x, s.length[age + 1] - s.stunting[age + 1] * x
    return mean, mean * s.cv[age], then - mean, then * s.cv[age + 1] - mean * s.cv[age]


@_compiled
def _eggs(s: Stock, mean: float, sd: float) -> float:
    share, length = _above(s.mature, mean, sd)
    return s.egg_intercept * share + s.egg_slope * length


@_compiled
def _lifetime_eggs(s: Stock, x: float, low: float, high: float, m: Any, h: Any) -> float:
    alive, eggs, last = 1.0, 0.0, len(s.natural_survival) - 1
    for age in range(last + 1):
        mean, sd, gain, sd_gain = _lengths(s, age, x)
        eggs += alive * _eggs(s, mean, sd)
        if age == last:
            break
        grown, legal, protected = -1.0, 0.0, 0.0
        for week in range(52):
            if s.grown[week] != grown:
                grown = s.grown[week]
                now, scale = mean + grown * gain, 1 / (sd + grown * sd_gain)
                legal = _share((low - now) * scale) - _share((high - now) * scale)
                protected = _share((s.catchable - now) * scale) - legal
            alive *= 1 - m[s.month[week]] * legal - h[s.month[week]] * protected
        alive *= s.natural_survival[age]
    return eggs


@_compiled
def _strength(s: Stock, unfished: float, low: float, high: float, m: Any, h: Any) -> float:
    """The secant method, from the unfished state."""
    x, last_x, last_gap = 0.0, 0.0, 0.0
    for step in range(100):
        eggs = _lifetime_eggs(s, x, low, high, m, h) * (math.exp(x) if s.variable else 1.0)
        gap = math.log(eggs / unfished) - s.crowding * (eggs - unfished) - x
        move = gap if step == 0 else -gap * (x - last_x) / (gap - last_gap)
        last_x, last_gap, x = x, gap, x + min(max(move, -1.0), 1.0)
        if abs(move) < 1e-7:
            break
    return x


@_compiled
def _tally(s: Stock, x: float, rule: Any, m: Any, h: Any, out: np.ndarray) -> None:
    low, high, death = rule
    alive = s.recruits * (math.exp(x) if s.variable else 1.0)
    for age in range(len(s.natural_survival)):
        mean, sd, gain, sd_gain = _lengths(s, age, x)
        out[0] += alive
        shorter = 1.0
        for group in range(len(s.groups) + 1):
            longer = _share((s.groups[group] - mean) / sd) if group < len(s.groups) else 0.0
            out[6 + group] += alive * (shorter - longer)
            shorter = longer
        grown, month = -1.0, -1
        legal = protected = legal_mass = protected_mass = n = kept = let_go = 0.0
        for week in range(52):
            if s.grown[week] != grown:
                grown = s.grown[week]
                now, spread = mean + grown * gain, sd + grown * sd_gain
                a, a_length = _above(s.catchable, now, spread)
                b, b_length = _above(low, now, spread)
                c, c_length = _above(high, now, spread)
                legal, protected = b - c, a - b + c
                legal_mass = _mass(s, b - c, b_length - c_length)
                protected_mass = _mass(s, a - b, a_length - b_length) + _mass(s, c, c_length)
            if s.month[week] != month:
                month = s.month[week]
                n, capture = s.natural[age, month], h[month] / death
                kept = m[month] * (1 - n * n / (n + m[month]))
                let_go = capture * (1 - n * n / (n + capture))
            out[1] += alive * kept * legal
            out[2] += alive * kept * legal_mass
            out[3] += alive * let_go * protected
            out[4] += alive * let_go * protected_mass
            alive *= (1 - n) * (1 - m[month] * legal - h[month] * protected)
    out[5] = out[3] * death


@numba.njit(parallel=True, fastmath=True, error_model="numpy")
def sweep(s: Stock, minimum: Any, maximum: Any, fishing_rate: Any, release_death: Any) -> Any:
    """A row for each scenario: `TOTALS`, then the fish in each length group."""
    out = np.zeros((len(minimum), len(TOTALS) + len(s.groups) + 1))
    alive, unfished = 1.0, 0.0
    for age in range(len(s.natural_survival)):
        unfished += alive * _eggs(s, s.length[age], s.length[age] * s.cv[age])
        alive *= s.natural_survival[age]
    for i in numba.prange(len(minimum)):
        m, h = np.empty(12), np.empty(12)
        harvest, hooking = (
            math.log1p(-fishing_rate[i]),
            math.log1p(-fishing_rate[i] * release_death[i]),
        )
        for month in range(12):
            m[month] = -math.expm1(s.effort[month] * harvest)
            h[month] = -math.expm1(s.effort[month] * hooking)
        x = _strength(s, unfished, minimum[i], maximum[i], m, h)
        _tally(s, x, (minimum[i], maximum[i], release_death[i]), m, h, out[i])
    return out
