"""The larval model against closed forms, its equations written out, and finite differences."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from jaxfish.models.larval import MODEL, cohort, rates, simulate
from jaxfish.models.larval.habitat import habitat
from tests import larval_reference as reference

KEY = jax.random.key(0)
ALEWIFE = {"predators.alewife.density": "0.045 / m^3", "predator_overlap": 0.07}
FATES = ("survival", "eaten", "starved")
ONE_LARVA = {
    "larvae": 1,
    "mortality": "expected",
    "foraging": "mean",
    "hatch_length_sd": "0 mm",
    "hatch": {"days": [0, 1], "values": [0, 1]},
}


@functools.partial(jax.jit, static_argnums=(1, 2))
def cohorts(p, names, count=1):
    run = MODEL.prepare(p)
    found = jax.lax.map(run, jax.random.split(KEY, count))
    return {name: found[name] for name in names}


def daily(values, unit):
    return {"days": list(range(1, len(values) + 1)), "values": list(values), "unit": unit}


@pytest.mark.parametrize(("density", "respiration"), [(150, 1), (100, 17), (40, 16)])
def test_one_larva_follows_the_equations_without_tables(float64, density, respiration):
    temperatures, densities = np.linspace(13, 21, 45), density * np.linspace(0.8, 1.3, 45)
    forcing = {
        "temperature": daily(temperatures, "degC"),
        "zooplankton.density": daily(densities, "1/L"),
    }
    p = MODEL.parameters(
        ONE_LARVA
        | ALEWIFE
        | forcing
        | {"respiration_scale": respiration, "starvation_threshold_sd": 0.1}
    )
    found = cohorts(p, ("survival", "survivor_length"))
    lengths, lowest = reference.life(temperatures, densities, respiration)
    hazard = sum(reference.alewife_hazard(length, 0.045 * 0.07) for length in lengths[:-1])
    assert found["survivor_length"][0] == pytest.approx(lengths[-1], rel=2e-3)
    assert found["survival"][0] == pytest.approx(
        np.exp(-hazard) * stats.norm.cdf((lowest - 0.47) / 0.1), rel=5e-3
    )


def test_the_single_draw_has_the_moments_of_poisson_foraging():
    p, length = MODEL.parameters(), 12.0
    mean, sd = rates.food_moments(rates.foraging(p, habitat(p), jnp.array([length])))
    counts = np.random.default_rng(0).poisson(reference.captures(length, 100), (100_000, 6))
    meals = reference.food(length, counts)
    assert (mean[0, 0], sd[0, 0]) == pytest.approx((meals.mean(), meals.std()), rel=0.01)


@pytest.fixture(scope="module")
def size_blind():
    """400 cohorts whose survival has a closed form. 1,000 larvae leave the last block padded."""
    p = MODEL.parameters(
        {"larvae": 1000, "size_blind_mortality": 0.05, "growth_rate_sd": 0}, "fixed-growth"
    )
    names = (
        "survival",
        "hatched",
        "alive",
        "survivor_hatch_day",
        "survivor_length",
    )
    return jax.device_get(cohorts(p.set({"growth_rate": 0.02}), names, 400))


HATCH_SHARES = np.diff(np.interp(np.arange(46), [0, 9, 13, 18, 24], [0, 0.15, 0.5, 0.9, 1]))
DAYS_AT_RISK = 46 - np.arange(1, 46)


def test_sampled_survival_is_binomial_although_allowances_are_sorted(size_blind):
    chance = HATCH_SHARES @ np.exp(-0.05 * DAYS_AT_RISK)
    sd = np.sqrt(chance * (1 - chance) / 1000)
    assert size_blind["survival"].mean() == pytest.approx(chance, abs=4 * sd / 20)
    assert size_blind["survival"].std() == pytest.approx(sd, rel=0.12)


def test_hatch_days_follow_the_schedule(size_blind):
    counts = np.rint(size_blind["hatched"].sum(0) * 1000)
    assert counts[24:].sum() == 0
    assert stats.chisquare(counts[:24], HATCH_SHARES[:24] * 400_000).pvalue > 1e-3


def test_size_blind_mortality_favours_late_hatchers(size_blind):
    weights = HATCH_SHARES * np.exp(-0.05 * DAYS_AT_RISK)
    weights /= weights.sum()
    assert size_blind["survivor_hatch_day"].mean() == pytest.approx(
        weights @ np.arange(1, 46), rel=0.005
    )
    assert size_blind["survivor_length"].mean() == pytest.approx(
        5.7 * weights @ 1.02**DAYS_AT_RISK, rel=0.003
    )


def test_the_catch_curve_of_a_constant_hazard_is_that_hazard():
    p = MODEL.parameters({"larvae": 300, "mortality": "expected"} | ALEWIFE)
    p = p.replace({"predator_overlap": 0.0, "size_blind_mortality": 0.05})
    assert float(simulate(p, KEY)["catch_curve_mortality"]) == pytest.approx(0.05, rel=1e-4)


@pytest.mark.parametrize("mortality", ["sampled", "expected"])
@given(
    prey=st.floats(0, 400),
    predators=st.floats(0, 0.3),
    respiration=st.floats(0, 40),
    temperature=st.floats(0, 34),
)
def test_every_larva_is_accounted_for_on_every_day(
    mortality, prey, predators, respiration, temperature
):
    values = {"zooplankton.density": prey, "predators.alewife.density": predators}
    values |= {"respiration_scale": respiration, "temperature": temperature, "foraging_spread": 0.5}
    p = MODEL.parameters(ALEWIFE | {"larvae": 300, "mortality": mortality}).replace(values)
    found = jax.device_get(simulate(p, KEY))
    assert sum(found[name] for name in FATES) == pytest.approx(1, abs=1e-5)
    gains = found["hatched"] - found["eaten_by_day"] - found["starved_by_day"]
    np.testing.assert_allclose(np.cumsum(gains), found["alive"], atol=1e-5)
    assert found["starved_by_day"].sum() == pytest.approx(found["starved"], abs=1e-5)
    diets = found["diet"].sum(1)
    np.testing.assert_allclose(diets[~np.isnan(diets)], 1, atol=1e-5)


@pytest.mark.slow
def test_a_cohort_in_several_chunks_has_the_closed_form_survival():
    p = MODEL.parameters(
        {"larvae": 2 * cohort.CHUNK + 77, "size_blind_mortality": 0.05, "growth": "fixed"}
    )
    found = cohorts(p, FATES, 20)
    np.testing.assert_allclose(found["survival"] + found["eaten"], 1, atol=1e-6)
    assert found["survival"].mean() == pytest.approx(
        HATCH_SHARES @ np.exp(-0.05 * DAYS_AT_RISK), rel=0.01
    )


def test_advection_blends_the_zones_on_its_day():
    offshore = {
        "temperature": "10 degC",
        "zooplankton.density": "20 / L",
        "predators.alewife.density": "0 / m^3",
    }
    water = habitat(MODEL.parameters(ALEWIFE | {"advection_day": 10.25, "offshore": offshore}))
    np.testing.assert_allclose(water.temperature[8:11], [18, 12, 10])
    np.testing.assert_allclose(water.prey.sum(1)[8:11], [100, 40, 20], rtol=1e-6)
    np.testing.assert_allclose(water.predators["alewife"][8:11], [0.045, 0.01125, 0], rtol=1e-6)


def test_gradients_match_finite_differences(float64):
    keys = (
        "predators.alewife.density",
        "zooplankton.density",
        "prey.calanoids.selectivity.b",
        "advection_day",
    )
    p = MODEL.parameters(
        ALEWIFE
        | {
            "larvae": 500,
            "mortality": "expected",
            "respiration_scale": 17,
            "temperature": "16 degC",
        }
        | {"advection_day": 20.4, "offshore.zooplankton.density": "85 / L"}
    )

    @jax.jit
    def outputs(x):
        found = simulate(p.replace(dict(zip(keys, x, strict=True))), KEY)
        return jnp.array([found[name] for name in ("survival", "starved", "survivor_growth")])

    x = np.array([p.get(key) for key in keys])
    differences = [(outputs(x + h) - outputs(x - h)) / (2 * h.sum()) for h in np.diag(1e-6 * x)]
    gradient = jax.jit(jax.jacrev(outputs))(x)
    assert np.abs(gradient).min() > 0
    np.testing.assert_allclose(gradient, np.transpose(differences), rtol=1e-3)


@pytest.mark.slow
def test_sampled_cohorts_work_under_grad_and_vmap(float64):
    p = MODEL.parameters(ALEWIFE | {"larvae": 300})

    def length(density):
        return simulate(p.replace({"zooplankton.density": density}), KEY)["survivor_length"]

    low, high = jax.jit(jax.vmap(length))(jnp.array([100 - 1e-5, 100 + 1e-5]))
    assert jax.jit(jax.grad(length))(100.0) == pytest.approx(float(high - low) / 2e-5, rel=1e-3)


def test_another_species_is_only_data():
    """Under new names, copies of the known prey and predator give the same rates."""
    known = MODEL.parameters(ALEWIFE | {"zooplankton.shares": {"nauplii": 1}})
    own = MODEL.parameters(
        {
            "prey.artemia": {"length": "0.2 mm", "mass": "0.19 ug", "selectivity": 0.07},
            "zooplankton.shares": {"artemia": 1},
            "predators.smelt": {"density": "45 / 1000 m^3", "capture": "alewife"},
            "predators.smelt.attack": {"intercept": 1, "slope": -1.2 / 33.2},
            "predator_overlap": 0.07,
        }
    )

    @jax.jit
    def both(p):
        water, length = habitat(p), jnp.array([6.0, 15.0])
        return rates.hazard(p, water, length), rates.food(*rates.foraging(p, water, length))

    np.testing.assert_allclose(both(own), both(known), rtol=1e-5)


@pytest.mark.slow
def test_simulate_works_under_shard_map():
    p, keys = MODEL.parameters(ALEWIFE | {"larvae": 300}), jax.random.split(KEY, 2)
    each = jax.vmap(lambda key: simulate(p, key)["survival"])
    split, mesh = jax.P("devices"), jax.sharding.Mesh(jax.devices()[:2], ("devices",))
    sharded = jax.jit(jax.shard_map(each, mesh=mesh, in_specs=split, out_specs=split))
    np.testing.assert_array_equal(sharded(keys), cohorts(p, ("survival",), 2)["survival"])


@pytest.mark.slow
@pytest.mark.parametrize("mortality", ["sampled", "expected"])
def test_parameters_may_differ_between_the_devices_of_a_shard_map(mortality):
    p = MODEL.parameters(ALEWIFE | {"larvae": 300, "mortality": mortality})
    densities = p.get("predators.alewife.density") * jnp.array([0.5, 1.0])
    each = jax.vmap(
        lambda x: simulate(p.replace({"predators.alewife.density": x}), KEY)["survival"]
    )
    split, mesh = jax.P("devices"), jax.sharding.Mesh(jax.devices()[:2], ("devices",))
    sharded = jax.jit(jax.shard_map(each, mesh=mesh, in_specs=split, out_specs=split))
    fewer, usual = sharded(densities).tolist()
    assert fewer > usual == pytest.approx(float(simulate(p, KEY)["survival"]), rel=1e-5)
