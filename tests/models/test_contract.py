"""What every model promises."""

import jax
import numpy as np
import pytest

import jaxfish
from jaxfish import models


@pytest.mark.filterwarnings("ignore::jaxfish.Notice")
@pytest.mark.parametrize("name", models.NAMES)
def test_the_same_parameters_serve_float32_and_then_float64(name):
    study = jaxfish.load_study(models.template_folder(name) / "study.toml")
    simulate, p = study.model.simulate, study.scenarios[0].parameters
    single = jax.jit(lambda key: simulate(p, key)).lower(jax.random.key(0))
    with jax.enable_x64():
        double = jax.jit(lambda key: simulate(p, key)).lower(jax.random.key(0))
    assert set(single.out_info) <= set(study.model.outputs)
    assert np.dtype("float64") not in {output.dtype for output in single.out_info.values()}
    assert np.dtype("float32") not in {output.dtype for output in double.out_info.values()}
