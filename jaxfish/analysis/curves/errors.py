"""How observations scatter around a curve."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient
from jax.scipy.special import gammainc, gammaincc, gammaln
from jax.typing import ArrayLike

from jaxfish.analysis.curves.curve import Sample
from jaxfish.analysis.inference import Binomial, Likelihood, LogNormal, Normal, Poisson
from jaxfish.biology.functional_response import capped_poisson_mean


class CappedPoisson(Likelihood):
    """min(X, cap) for a Poisson X: a catch at the cap says only that X reached it."""

    uncapped_mean: ArrayLike
    cap: ArrayLike

    def log_density(self) -> Array:
        count, mean = self._seen(self.observed), self._seen(self.uncapped_mean, 1.0)
        exactly = count * jnp.log(mean) - mean - gammaln(count + 1)
        at_least = jnp.log(jnp.maximum(gammainc(self.cap, mean), 1e-100))
        return self._seen(jnp.where(count < self.cap, exactly, at_least))

    def fitted(self) -> Array:
        return capped_poisson_mean(self.uncapped_mean, self.cap)

    def residuals(self) -> Array:
        mean, cap = jnp.asarray(self.uncapped_mean), jnp.asarray(self.cap)
        pairs = jnp.where(cap > 1, gammaincc(jnp.maximum(cap - 1, 1), mean), 0.0)
        square = mean**2 * pairs + mean * gammaincc(cap, mean) + cap**2 * gammainc(cap + 1, mean)
        variance = jnp.maximum(square - self.fitted() ** 2, 1e-12)
        return (self.observed - self.fitted()) / jnp.sqrt(variance)

    def whitened(self) -> Array:
        # Roughly, only days below the cap inform. That steers; errors come from the Hessian.
        mean = self._seen(self.uncapped_mean, 1.0)
        return 2 * jnp.sqrt(mean) * jnp.sqrt(gammaincc(self.cap, stop_gradient(mean)))


class Errors(NamedTuple):
    """A likelihood, built from the sample, the curve's mean and the terms."""

    description: str
    likelihood: Callable[[Sample, Any, Any], Likelihood]
    least_squares: bool = False


ERRORS = {
    "normal": Errors("least squares", lambda s, mean, _: Normal(s.y, mean), True),
    "lognormal": Errors(
        "least squares on logarithms", lambda s, mean, _: LogNormal(s.y, mean), True
    ),
    "binomial": Errors(
        "binomial likelihood", lambda s, mean, _: Binomial(s.y, mean / s.trials, s.trials)
    ),
    "poisson": Errors("Poisson likelihood", lambda s, mean, _: Poisson(s.y, mean)),
    "capped-poisson": Errors(
        "capped Poisson likelihood", lambda s, _, terms: CappedPoisson(s.y, terms[0] * s.x, s.cap)
    ),
}
