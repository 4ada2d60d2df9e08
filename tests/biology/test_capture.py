import jax.numpy as jnp
import numpy as np

from jaxfish.biology import miller_capture


def test_millers_curve_follows_its_formula_from_no_predator_to_no_prey(float64):
    ratios = np.array([0, 1e-3, 1, 5, 10, 30, 1e6, np.inf])
    with np.errstate(divide="ignore"):
        formula = np.clip(1 - (ratios / 44.76) ** -2.28 / 100, 0, 1)
    found = miller_capture(jnp.asarray(ratios), 0.0, 44.76, 2.28)
    np.testing.assert_allclose(found, formula, rtol=1e-13)
