"""Units as people write them, converted once at the edge so that kernels see plain floats."""

import functools
import math
import re
from typing import TYPE_CHECKING, Any

from jaxfish.contract import spelling, store
from jaxfish.contract.messages import InputError

if TYPE_CHECKING:
    import pint

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_SPACED_THOUSANDS = re.compile(r"\s*[-+]?\d{1,3}\s\d{3}(?! ?[a-zA-Z]+\^?[-⁻])")
_ANGLES = ("degree", "radian")
# Beside a kernel's unit, another in common use, so that no example passes for the only choice.
_OTHER_UNIT = {"mm": "in", "in": "mm", "m": "ft", "g": "lb", "kg": "lb", "ug": "mg", "ha": "acre"}
_OTHER_UNIT |= {"degC": "degF", "J/g": "cal/g", "1/L": "1/m^3", "1/m^3": "1/L", "1/ha": "1/acre"}
_OTHER_UNIT |= {"s": "h", "h": "day", "day": "h", "kg/ha": "lb/acre", "1/day": "1/year"}
_OTHER_UNIT |= {"g/g": "%", "ug/g": "ng/g"}
ACRE = 43_560 * (1200 / 3937) ** 2 / 1e4  # ha; the US survey acre
# pint 0.26 took 4 parts in a million off its acre, which must not move a stored study's result.
_OUR_OWN = {"acre": "jaxfish_acre"}


@functools.cache
def _registry() -> "pint.UnitRegistry":
    import pint

    registry: pint.UnitRegistry = pint.UnitRegistry()
    registry.define("ppb = 1e-9")
    registry.define(f"jaxfish_acre = {ACRE!r} * hectare")
    return registry


def _one(unit: str, amount: float) -> Any:
    factors, quantity = spelling.factors(unit), _registry().Quantity
    if spelling.is_temperature(unit):
        return quantity(amount, factors[0].name)
    product = quantity(amount)
    for name, power, size in factors:
        product = product * size if power > 0 else product / size
        if name != spelling.COUNT:
            product = product * _registry().Unit(_OUR_OWN.get(name, name)) ** power
    return product


@functools.cache
def _scale_and_offset(given: str, wanted: str) -> tuple[float, float]:
    if given == wanted:
        return 1.0, 0.0
    # Starting pint takes longer than most runs, so its answers are kept, refusals too.
    found = store.remembered(repr(("units", given, wanted)), lambda: _asked(given, wanted))
    if found is None:
        raise ValueError(given)
    return found


def _asked(given: str, wanted: str) -> tuple[float, float] | None:
    try:
        return _worked_out(given, wanted)
    except spelling.AmbiguousUnit:
        raise
    except (AttributeError, TypeError, ValueError):  # as pint's errors are
        return None


def _worked_out(given: str, wanted: str) -> tuple[float, float] | None:
    target = _one(wanted, 1.0)
    # To pint an angle is a plain number, so '20 degrees' would pass for a share of 0.35.
    if (str(target.units) in _ANGLES) != (str(_one(given, 1.0).units) in _ANGLES):
        return None
    at_zero, at_one = (_one(given, x).to(target.units).magnitude / target.magnitude for x in (0, 1))
    # Rounding removes the noise of pint's detour through base units: 7 in is exactly 177.8 mm.
    return float(f"{at_one - at_zero:.13g}"), float(f"{at_zero:.13g}")


def convert(values: Any, given: str, wanted: str, what: str = "A value") -> Any:
    """`values` in the unit `given`, expressed in the unit `wanted`."""
    try:
        scale, offset = _scale_and_offset(given, wanted)
    except spelling.AmbiguousUnit as error:
        raise InputError(
            f"{what} has the unit '{given}', which can be read in two ways. Write {error}."
        ) from error
    except Exception as error:  # pint's parser raises many unrelated types
        needed = f"a unit that converts to '{wanted}'" if wanted else "a plain number"
        raise InputError(
            f"{what} has the unit '{given}', which is unknown or of the wrong kind: it needs "
            f"{needed}. Correct the unit if it is misspelt, and otherwise convert the value too."
        ) from error
    return values * scale + offset


def converts(given: str, wanted: str) -> bool:
    try:
        convert(1.0, given, wanted)
    except InputError:
        return False
    return True


def are_same(one: str, other: str) -> bool:
    """Whether two spellings are of one unit."""
    return converts(one, other) and math.isclose(convert(1.0, one, other), 1.0)


def examples(unit: str) -> list[str]:
    """Units to offer where one is missing. Only the user knows which the values are in."""
    return [unit, _OTHER_UNIT[unit]] if unit in _OTHER_UNIT else [unit]


def scale(given: str, wanted: str) -> float:
    """The factor for a difference, which has no offset: 1.8 from degC to degF."""
    return convert(1.0, given, wanted) - convert(0.0, given, wanted)


def split_quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit of `"7 in"`, or None if the text does not start with a number."""
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    if match is None or _SPACED_THOUSANDS.match(text) or not math.isfinite(float(match[1])):
        return None
    return float(match[1]), match[2]


def written_unit(raw: object, fallback: str) -> str:
    """The unit in which the user wrote a value."""
    parts = split_quantity(raw) if isinstance(raw, str) else None
    return parts[1] if parts and parts[1] else fallback


def quantity_text(value: float, unit: str) -> str:
    """The value as a study file takes it, without loss of precision."""
    return f"{repr(float(value)).removesuffix('.0')} {re.sub('^1/', '/ ', unit)}"


def column_suffix(unit: str) -> str:
    """`"mm/day"` as it ends a column's name: `_mm_per_day`."""
    words = re.sub("^1/", "/", unit).replace("/", " per ").replace("%", " percent ")
    return "".join(f"_{word}" for word in words.replace("^", "").split())


def pretty(unit: str) -> str:
    """The unit for an axis or a sentence."""
    for plain, typeset in (("^2", "²"), ("^3", "³"), ("degC", "°C"), ("degF", "°F"), ("ug", "µg")):
        unit = unit.replace(plain, typeset)
    return re.sub(r"^1?\s*/\s*", "per ", unit)
