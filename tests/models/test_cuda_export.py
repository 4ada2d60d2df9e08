"""Every model lowers for CUDA. This needs no GPU, and says nothing of results or speed on one."""

import jax
import jax.numpy as jnp
import pytest

import jaxfish
from jaxfish import models


@pytest.mark.filterwarnings("ignore::jaxfish.Notice")
@pytest.mark.parametrize("name", models.NAMES)
def test_a_batch_of_the_model_and_its_gradient_lower_for_cuda(name):
    study = jaxfish.load_study(models.template_folder(name) / "study.toml")
    model, parameters = study.model, study.scenarios[0].parameters
    leaves, structure = jax.tree.flatten(model.smooth(parameters)[0])

    def total(leaves, key):
        outputs = model.simulate(jax.tree.unflatten(structure, leaves), key)
        return sum(jnp.nansum(x) for x in outputs.values() if not jnp.ndim(x))

    def both(keys, leaves):
        batch = jax.vmap(model.simulate, (None, 0))(parameters, keys)
        return batch, jax.grad(total, allow_int=True)(leaves, keys[0])

    keys = jax.eval_shape(lambda: jax.random.split(jax.random.key(0), 2))
    exported = jax.export.export(jax.jit(both), platforms=["cuda"])(keys, leaves)
    assert exported.platforms == ("cuda",)
    assert "callback" not in exported.mlir_module()
