"""One entry of `[uncertain]`, such as `fishing_rate = { uniform = [0.1, 0.5] }`."""

import math
from collections.abc import Mapping
from typing import Any

from jaxfish.analysis.uncertain import Marginal, Quantity
from jaxfish.contract import units
from jaxfish.contract.kinds import Number, refuse_unknown
from jaxfish.contract.messages import InputError, listing, notify

FAMILIES = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "log_sd"),
    "beta": ("a", "b"),
    "triangular": ("low", "mode", "high"),
}
_NOTICED_CUT = 0.01
_LEAST_KEPT = 1e-6
_SHAPE = Number(positive=True, high=1e9)
_LOG_SD = Number(positive=True, high=20)


def family_of(key: str, raw: Any) -> str:
    """The distribution that the entry names."""
    if isinstance(raw, Mapping):
        refuse_unknown(raw, (*FAMILIES, "range"), f"uncertain.{key}")
        if len(named := raw.keys() & FAMILIES.keys()) == 1:
            return named.pop()
    raise InputError(
        f"uncertain.{key} needs one distribution, as in {{ uniform = [0.1, 0.5] }}. "
        f"Choose from: {listing(FAMILIES)}."
    )


def read_marginal(key: str, raw: Mapping[str, Any], kind: Number) -> Marginal:
    """The distribution, cut to the parameter's declared range and to the entry's `range`."""
    family = family_of(key, raw)
    place = f"uncertain.{key}.{family}"
    by_moments = family == "lognormal" and isinstance(raw[family], Mapping) and "sd" in raw[family]
    given = _arguments(raw[family], FAMILIES["normal" if by_moments else family], place)
    ends, written = None, [*given.values()]
    if "range" in raw:
        limits = _arguments(raw["range"], FAMILIES["uniform"], f"uncertain.{key}.range")
        ends = _interval(limits, kind, f"uncertain.{key}.range")
        written.append(limits["low"])
    distribution = _distribution(family, given, kind, ends, place)
    unit = units.written_unit(written[-1 if family == "beta" else 0], kind.unit)
    quantity = Quantity(key, key, kind, unit)
    low, high = ends or quantity.limits
    kept = distribution.cdf(high) - distribution.cdf(low)
    if not kept > _LEAST_KEPT:
        raise InputError(f"{place} lies all but wholly outside its range. Move one of the two.")
    if ends is None and kept < 1 - _NOTICED_CUT:
        notify(
            f"{key} must be {kind.span()}, so {1 - kept:.0%} of its {family} distribution is cut "
            "off, which moves its mean."
        )
    return Marginal(quantity, distribution, low, high)


def _distribution(
    family: str, given: Mapping[str, Any], kind: Number, ends: Any, place: str
) -> Any:
    from scipy import stats

    if family == "normal":
        mean = kind.parse(given["mean"], None, f"{place}.mean")
        return stats.norm(mean, _spread(given["sd"], kind, f"{place}.sd"))
    if family == "lognormal":
        median, log_sd = _lognormal(given, kind, place)
        return stats.lognorm(log_sd, scale=median)
    if family == "beta":
        if ends is None and kind.unit:
            raise InputError(f"{place} needs `range = [low, high]` beside it, with units.")
        low, high = ends or (0.0, 1.0)
        a, b = (_SHAPE.parse(given[name], None, f"{place}.{name}") for name in "ab")
        return stats.beta(a, b, low, high - low)
    low, high = _interval(given, kind, place)
    if family == "uniform":
        return stats.uniform(low, high - low)
    mode = kind.parse(given["mode"], None, f"{place}.mode")
    if not low <= mode <= high:
        raise InputError(f"{place} must be [low, mode, high], with the mode between the others.")
    return stats.triang((mode - low) / (high - low), low, high - low)


def _lognormal(given: Mapping[str, Any], kind: Number, place: str) -> tuple[float, float]:
    """The median and the SD of the logarithm. From moments, σ² = ln(1 + (sd ÷ mean)²)."""
    name = "mean" if "mean" in given else "median"
    centre = kind.parse(given[name], None, f"{place}.{name}")
    if centre <= 0:
        raise InputError(f"{place}.{name} must be above 0. It is the value, not its logarithm.")
    if name == "median":
        return centre, _LOG_SD.parse(given["log_sd"], None, f"{place}.log_sd")
    ratio = math.hypot(1, _spread(given["sd"], kind, f"{place}.sd") / centre)
    return centre / ratio, math.sqrt(2 * math.log(ratio))


def _arguments(raw: Any, names: tuple[str, ...], place: str) -> dict[str, Any]:
    """A list in the order of `names`, or a table with those keys."""
    if isinstance(raw, Mapping):
        refuse_unknown(raw, names, place)
        raw = [raw[name] for name in names if name in raw]
    if not isinstance(raw, list | tuple) or len(raw) != len(names):
        raise InputError(f"{place} needs {len(names)} values: [{', '.join(names)}].")
    return dict(zip(names, raw, strict=True))


def _interval(given: Mapping[str, Any], kind: Number, place: str) -> tuple[float, float]:
    low, high = (kind.parse(given[end], None, f"{place}.{end}") for end in ("low", "high"))
    if not 0 < high - low < math.inf:
        raise InputError(
            f"{place} needs its low end below its high end. "
            "A value that is known belongs under [parameters]."
        )
    return low, high


def _spread(raw: Any, kind: Number, place: str) -> float:
    """A difference, so that an SD of 2 degF is 1.1 degC."""
    zero = f"0 {units.written_unit(raw, kind.unit)}"
    spread = kind.magnitude(raw, place) - kind.magnitude(zero, place)
    if not 0 < spread < math.inf:
        raise InputError(f"{place} must be above 0. A known value belongs under [parameters].")
    return spread
