"""Which coefficients each form of an equation needs, and which values cannot be meant."""

from collections.abc import Iterator
from typing import Any

from jaxfish.contract.messages import InputError, listing

_NEEDS = {
    "CEQ": {
        1: "CA CB CQ",
        2: "CA CB CQ CTO CTM",
        3: "CA CB CQ CTO CTM CTL CK1 CK4",
        4: "CA CB CQ CK1 CK4",
    },
    "REQ": {1: "RA RB RQ RTO RTL RK1 RK4 RK5 SDA", 2: "RA RB RQ RTO RTM ACT SDA"},
    "EGEQ": {1: "FA", 2: "FA FB FG", 3: "FA FB FG", 4: "FA FB"},
    "EXEQ": {1: "UA", 2: "UA UB UG", 3: "UA UB UG", 4: "UA UB"},
    "PREDEDEQ": {1: "", 2: "Alpha1 Beta1 Cutoff Alpha2 Beta2", 3: "Alpha1 Beta1"},
}
# A slope of 1 per °C is a Q10 of 22,000, whereas every Q10 is above 1.
_STEEPEST_SLOPE = 1.0


def check(species: Any, key: str) -> None:
    """Refuse a species whose equations cannot be computed, or cannot be what was meant."""
    faults = list(_missing(species)) or list(_senseless(species))
    if faults:
        raise InputError(
            f"The species '{species.name}' cannot be used: {'; '.join(faults)}. "
            f"Correct its row of the species table, or give the right values under {key}."
        )


def _missing(s: Any) -> Iterator[str]:
    for equation, needs in _NEEDS.items():
        form = getattr(s, equation)
        if form is None:
            yield f"it has no {equation}, so that equation is unknown"
        elif absent := [name for name in needs[form].split() if getattr(s, name) is None]:
            yield f"{equation} {form} needs {listing(absent)}, for which it has no value"


def _senseless(s: Any) -> Iterator[str]:
    for equation, slope in (("CEQ", "CQ"), ("REQ", "RQ")):
        form, value = getattr(s, equation), getattr(s, slope)
        if form == 1 and value >= _STEEPEST_SLOPE:
            yield (
                f"{slope} = {value:g} looks like a Q10, but {equation} 1 takes it as the slope "
                f"in exp({slope} T)"
            )
        if form == 2 and value <= 1:
            yield f"{slope} = {value:g} is a Q10 under {equation} 2, and must be above 1"
    if s.RA == 0 or (s.REQ == 2 and s.ACT <= 0):
        yield f"{'RA' if s.RA == 0 else 'ACT'} is not above 0, so the fish would not respire"
    if s.CA == 0:
        yield "CA is 0, so the fish could not eat"
    for form, optimum, maximum in ((s.CEQ, "CTO", "CTM"), (s.REQ, "RTO", "RTM")):
        if form == 2 and getattr(s, optimum) >= getattr(s, maximum):
            yield f"{optimum} must be below {maximum}"
    if s.CEQ == 3 and not (0 < s.CK1 < 1 and 0 < s.CK4 < 1):
        yield "CK1 and CK4 must lie between 0 and 1 under CEQ 3"
    if s.CEQ == 3 and (s.CQ == s.CTO or s.CTL == s.CTM):
        yield "CQ must differ from CTO, and CTL from CTM, under CEQ 3"
    if s.EGEQ == 1 and s.FA >= 1:
        yield "FA must be below 1 under EGEQ 1, or all food is egested"
    if s.EXEQ == 1 and s.UA + s.SDA >= 1:
        yield "UA + SDA must be below 1 under EXEQ 1, or no food is retained"
    if s.PREDEDEQ == 2 and min(s.Alpha1, s.Alpha2 + s.Beta2 * s.Cutoff) <= 0:
        yield "Alpha1, and the second line at Cutoff, must be above 0 J/g"
    if s.PREDEDEQ == 3 and (s.Alpha1 <= 0 or s.Beta1 <= -1):
        yield "Alpha1 must be above 0 and Beta1 above -1 under PREDEDEQ 3"
