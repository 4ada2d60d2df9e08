"""What went wrong in a run. Each flag is 0, or the number that its message quotes."""

import jax.numpy as jnp
from jax import lax

from jaxfish.contract.model import Output, Outputs
from jaxfish.models.bioenergetics.parameters import HIGHEST_P, Bioenergetics

# Wider than the solver's error, since lines of energy density that overlap make small jumps.
_TARGET_MISSED = 1e-3
_FROM_DAY = "This first happens on day {:.0f}."

FLAGS = {
    "target_too_high": Output(
        error=f"The feeding target cannot be reached: no p from 0 to {HIGHEST_P:g} gives so much. "
        "Check the target, the days, the temperatures and the prey's energy.",
        detail="The most that can be reached is {:.5g} g.",
    ),
    "target_too_low": Output(
        error="The feeding target cannot be reached: it is below what a fish that eats as little "
        "as it can would end with. Check the target and the days, or add spawning.",
        detail="The least that can be reached is {:.5g} g.",
    ),
    "starved": Output(
        error="The fish starved: respiration used up all the energy in its body. "
        "Feed it more, start it larger or end the run sooner.",
        detail="That was on day {:.0f}.",
    ),
    "wasted": Output(
        warning="The fish is starving: it falls below half of its initial weight, which few "
        "would survive. The model keeps it alive.",
        detail=_FROM_DAY,
    ),
    "lethal_temperature": Output(
        warning="The water reaches the species' lethal temperature (RTM). The model keeps the "
        "fish alive with almost no respiration, so it overstates growth. Check the temperatures, "
        "or set thermoregulation if the fish can find cooler water.",
        detail=_FROM_DAY,
    ),
    "too_warm_to_feed": Output(
        warning="The water reaches the species' maximum temperature for feeding (CTM), which is "
        "near the lethal one. The fish eats nothing on those days.",
        detail=_FROM_DAY,
    ),
    "freezing": Output(
        warning="The water is at or near freezing, where the equations of egestion and excretion "
        "fail. On those days they use the temperature coldest_digestion, by default 0.1 °C.",
        detail=_FROM_DAY,
    ),
    "overfed": Output(
        warning="p is above 1: the fish eats more than the species' greatest ration. "
        "Check the feeding, the temperatures and the prey's energy.",
        detail="Its highest value is {:.3g}.",
    ),
    "all_egested": Output(
        warning="The egestion equation gives more than the fish ate, so it is held at all of it. "
        "The ration or the temperature is outside the range that the equation describes.",
        detail=_FROM_DAY,
    ),
    "negative_egestion": Output(
        warning="Egestion (EGEQ 3) is below 0, so the fish absorbs more than it ate. "
        "Give the prey their indigestible shares; the equation was made for about 0.1.",
        detail=_FROM_DAY,
    ),
    "implausible_growth": Output(
        warning="A fish of over 50 g gains more than 5% in a day, which is implausible. Check "
        "the species' coefficients, and the sizes and temperatures that they were made for.",
        detail=_FROM_DAY,
    ),
}


def raised(fish: Bioenergetics, out: Outputs) -> Outputs:
    s, temperature, weight = fish.physiology, out["temperature"], out["weight"]
    eaten, never = out["energy_eaten"], jnp.zeros(len(weight), bool)
    by_temperature = s.EGEQ != 1 or s.EXEQ != 1
    gain = out["energy_stored"] > 0.05 * weight * out["energy_density"]
    events = {
        "starved": weight == 0,
        "wasted": weight < fish.initial_weight / 2,
        "lethal_temperature": temperature >= s.RTM if s.REQ == 2 else never,
        "too_warm_to_feed": temperature >= s.CTM if s.CEQ == 2 else never,
        "freezing": temperature < fish.coldest_digestion if by_temperature else never,
        "all_egested": (eaten > 0) & (out["egestion"] >= eaten * (1 - 1e-6)),
        "negative_egestion": out["egestion"] < 0,
        "implausible_growth": gain & (weight > 50),
    }
    days = jnp.arange(fish.first_day, fish.last_day + 1, dtype=float)
    first = jnp.where(jnp.stack(list(events.values())), days, jnp.inf).min(1)
    flags = dict(zip(events, jnp.where(first < jnp.inf, first, 0.0), strict=True))
    highest_p = out["feeding_level"].max()
    flags["overfed"] = jnp.where(highest_p > 1 + 1e-6, highest_p, 0.0)
    return lax.stop_gradient(flags | _missed_target(fish, out))


def _missed_target(fish: Bioenergetics, out: Outputs) -> Outputs:
    for name in ("final_weight", "total_consumption"):
        if (target := getattr(fish.feeding, name)) is not None:
            reached = out[name]
            short = (reached < target * (1 - _TARGET_MISSED)) & (out["final_weight"] > 0)
            over = reached > target * (1 + _TARGET_MISSED)
            quoted = jnp.maximum(reached, 1e-30)  # a flag of 0 would not be raised
            return {
                "target_too_high": jnp.where(short, quoted, 0.0),
                "target_too_low": jnp.where(over, quoted, 0.0),
            }
    return {}
