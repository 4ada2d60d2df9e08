import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree
from jax.sharding import Mesh, PartitionSpec

from jaxfish.models.size_limit import MODEL, simulate
from jaxfish.models.size_limit.equilibrium import equilibrium
from jaxfish.models.size_limit.fishery import Fishery
from jaxfish.models.size_limit.renewal import Renewal

INTERIOR = {
    "limit": {"minimum": "5 in", "maximum": "7 in"},
    "recruitment": "variable",
    "voluntary_release": 0.1,
    "noncompliance": 0.1,
    "cannibalism": "0.01 acre",
    "closed": {"May": 0.5},
    "release_only": {"July": 0.3},
    "effort_shift": 0.4,
}


def score(p):
    out = simulate(p, jax.random.key(0))
    return out["harvest_weight"] + 0.1 * out["released"] + out["fish_by_group"][-1]


score_and_gradient = jax.jit(jax.value_and_grad(score))


def arrays(values):
    return jax.tree.map(jnp.asarray, MODEL.parameters(INTERIOR | values, "bluegill-fast"))


def test_the_gradient_in_every_parameter_matches_finite_differences(float64):
    flat, rebuild = ravel_pytree(jax.tree.map(lambda x: x.astype(float), arrays({})))
    flat, leaves = np.asarray(flat), jax.tree.structure(rebuild(flat))
    shapes = [np.shape(x) for x in jax.tree.leaves(rebuild(flat))]
    ends = np.cumsum([int(np.prod(shape)) for shape in shapes])[:-1]

    def at(x):
        parts = [part.reshape(s) for part, s in zip(np.split(x, ends), shapes, strict=True)]
        return score_and_gradient(leaves.unflatten(parts))

    gradient, scale = np.asarray(ravel_pytree(at(flat)[1])[0]), np.maximum(np.abs(flat), 0.1)
    steps = np.diag(1e-5 * scale)
    differences = [(float(at(flat + h)[0]) - float(at(flat - h)[0])) / 2e-5 for h in steps]
    assert np.count_nonzero(gradient) > 100
    np.testing.assert_allclose(gradient * scale, differences, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize(
    "edge",
    [
        {"fishing_rate": 0},
        {"fishing_rate": 1, "voluntary_release": 0},
        {"fishing_rate": 1, "release_death": 1, "growth_dependence": "0 in"},
        {"release_death": 0, "noncompliance": 0},
        {"natural_mortality": [0, 0, 0.3, 1, 1, 0, 0, 1]},
        {"limit": {"minimum": "40 in", "maximum": "50 in"}},
        {"limit": {"minimum": "0 in", "maximum": "0 in"}},
        {"closed": list(range(1, 13))},
    ],
)
def test_gradients_are_finite_at_the_edges(float64, edge):
    p = jax.tree.map(
        lambda x: np.asarray(x, float), MODEL.parameters(INTERIOR | edge, "bluegill-fast")
    )
    assert all(np.isfinite(x).all() for x in jax.tree.leaves(score_and_gradient(p)))


def across_devices(function):
    mesh, split = Mesh(np.array(jax.devices()), ("cores",)), PartitionSpec("cores")
    return jax.shard_map(jax.vmap(function), mesh=mesh, in_specs=split, out_specs=split)


@pytest.mark.slow
def test_the_equilibrium_has_a_second_derivative_in_float32():
    p = jax.tree.map(np.float32, MODEL.parameters({"recruitment": "variable"}, "bluegill-fast"))

    def strength(rate):
        fishery = Fishery.of(p.replace({"fishing_rate": rate}))
        return equilibrium(fishery, Renewal.of(fishery)).strength

    both = jax.jit(jax.jacfwd(lambda rate: (jax.jacfwd(strength)(rate),) * 2, has_aux=True))
    second, first = np.transpose([both(rate) for rate in (0.28, 0.3, 0.32)])
    assert second.dtype == np.float32
    assert second[1] == pytest.approx((first[2] - first[0]) / 0.04, rel=0.01)


def test_a_noisy_path_from_an_equilibrium_can_be_sharded():
    p = MODEL.parameters({"recruitment_sd": 0.3})

    def fish(rate):
        return simulate(p.replace({"fishing_rate": rate}), jax.random.key(0))["fish_by_year"]

    shape = jax.eval_shape(across_devices(fish), jnp.zeros(4))
    assert (shape.shape, shape.dtype) == ((4, 24), jnp.float32)
