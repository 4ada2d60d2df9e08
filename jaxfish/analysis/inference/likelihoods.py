"""Observations paired with the distribution that a model predicts for them.

Arguments broadcast against `observed`. An observation of NaN is missing and counts for nothing,
so data sets of unequal length can be padded to one shape and compiled once.
"""

import abc

import equinox as eqx
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient
from jax.scipy.special import gammaln
from jax.typing import ArrayLike

_TINY = 1e-100  # keeps logarithms and their gradients finite where a prediction underflows


class Likelihood(eqx.Module):
    """What every likelihood offers."""

    observed: ArrayLike

    @abc.abstractmethod
    def log_density(self) -> Array:
        """The log-likelihood of each observation, constants included; 0 where it is missing."""

    @abc.abstractmethod
    def fitted(self) -> Array:
        """The prediction, on the scale of the observations."""

    @abc.abstractmethod
    def residuals(self) -> Array:
        """Pearson residuals, (observed - fitted) / SD; NaN where the observation is missing."""

    @abc.abstractmethod
    def whitened(self) -> Array:
        """Predictions scaled so that their Jacobian J gives the Fisher information JᵀJ."""

    def count(self) -> Array:
        """The number of observations."""
        return jnp.sum(~jnp.isnan(self.observed))

    def _seen(self, value: ArrayLike, otherwise: float = 0.0) -> Array:
        return jnp.where(jnp.isnan(self.observed), otherwise, value)


class Normal(Likelihood):
    """observed ~ N(mean, sd²). Without `sd`, its maximum-likelihood value: least squares."""

    mean: ArrayLike
    sd: ArrayLike | None = None

    def spread(self) -> Array:
        """The SD: as given, or the root mean square residual."""
        if self.sd is not None:
            return self._seen(self.sd, 1.0)
        observed = self._seen(self.observed)
        # A perfect fit would otherwise chase rounding error towards an infinite likelihood.
        floor = 1e-18 * jnp.sum(observed**2) + _TINY
        return jnp.sqrt((jnp.sum((observed - self._seen(self.mean)) ** 2) + floor) / self.count())

    def log_density(self) -> Array:
        sd = self.spread()
        z = (self._seen(self.observed) - self._seen(self.mean)) / sd
        squares = 1.0 if self.sd is None else z**2
        return self._seen(-0.5 * squares - jnp.log(sd) - 0.5 * jnp.log(2 * jnp.pi))

    def fitted(self) -> Array:
        return jnp.broadcast_to(self.mean, jnp.shape(self.observed))

    def residuals(self) -> Array:
        return (self.observed - self.fitted()) / self.spread()

    def whitened(self) -> Array:
        sd = self.spread()
        location = self._seen(self.mean) / stop_gradient(sd)
        return location if self.sd is None else jnp.stack([location, 2**0.5 * jnp.log(sd)])


class LogNormal(Likelihood):
    """ln observed ~ N(ln median, sd²). Without `sd`, least squares on the log scale."""

    median: ArrayLike
    sd: ArrayLike | None = None

    def _logged(self) -> Normal:
        median = jnp.maximum(self._seen(self.median, 1.0), _TINY)
        return Normal(jnp.log(self.observed), jnp.log(median), self.sd)

    def log_density(self) -> Array:
        return self._logged().log_density() - jnp.log(self._seen(self.observed, 1.0))

    def fitted(self) -> Array:
        return jnp.broadcast_to(self.median, jnp.shape(self.observed))

    def residuals(self) -> Array:
        return self._logged().residuals()

    def whitened(self) -> Array:
        return self._logged().whitened()


class Poisson(Likelihood):
    """Counts whose variance equals their mean."""

    mean: ArrayLike

    def _mean(self) -> Array:
        return jnp.maximum(self._seen(self.mean, 1.0), _TINY)

    def log_density(self) -> Array:
        count, mean = self._seen(self.observed), self._mean()
        return self._seen(count * jnp.log(mean) - mean - gammaln(count + 1))

    def fitted(self) -> Array:
        return jnp.broadcast_to(self.mean, jnp.shape(self.observed))

    def residuals(self) -> Array:
        return (self.observed - self._mean()) / jnp.sqrt(self._mean())

    def whitened(self) -> Array:
        return 2 * jnp.sqrt(self._mean())


class NegativeBinomial(Likelihood):
    """Clumped counts, with variance mean + mean² / dispersion (R's `size`)."""

    mean: ArrayLike
    dispersion: ArrayLike

    def _moments(self) -> tuple[Array, Array]:
        return jnp.maximum(self._seen(self.mean, 1.0), _TINY), self._seen(self.dispersion, 1.0)

    def log_density(self) -> Array:
        count, (mean, k) = self._seen(self.observed), self._moments()
        ways = gammaln(count + k) - gammaln(k) - gammaln(count + 1)
        return self._seen(ways - k * jnp.log1p(mean / k) + count * jnp.log(mean / (mean + k)))

    def fitted(self) -> Array:
        return jnp.broadcast_to(self.mean, jnp.shape(self.observed))

    def residuals(self) -> Array:
        mean, k = self._moments()
        return (self.observed - mean) / jnp.sqrt(mean + mean**2 / k)

    def whitened(self) -> Array:
        mean, k = self._moments()
        location = mean / stop_gradient(jnp.sqrt(mean + mean**2 / k))
        # The dispersion's information is an infinite series; a normal variance's is near enough
        # to steer by, and standard errors come from the Hessian.
        return jnp.stack([location, jnp.log1p(stop_gradient(mean) / k) / 2**0.5])


class Binomial(Likelihood):
    """`observed` successes in `trials`, each with the same `probability`."""

    probability: ArrayLike
    trials: ArrayLike

    def _chances(self) -> tuple[Array, Array]:
        chance = jnp.clip(self._seen(self.probability, 0.5), _TINY, 1.0)
        return chance, jnp.maximum(1 - chance, _TINY)

    def log_density(self) -> Array:
        hits, trials, (p, q) = self._seen(self.observed), self._seen(self.trials), self._chances()
        misses = trials - hits
        ways = gammaln(trials + 1) - gammaln(hits + 1) - gammaln(misses + 1)
        return self._seen(ways + hits * jnp.log(p) + misses * jnp.log(q))

    def fitted(self) -> Array:
        return jnp.broadcast_to(
            jnp.multiply(self.trials, self.probability), jnp.shape(self.observed)
        )

    def residuals(self) -> Array:
        p, q = self._chances()
        return (self.observed - self.trials * p) / jnp.sqrt(self.trials * p * q)

    def whitened(self) -> Array:
        return 2 * jnp.sqrt(self._seen(self.trials)) * jnp.sqrt(jnp.stack(self._chances()))


class Multinomial(Likelihood):
    """Counts in classes along the last axis, given their total.

    `probability` is rescaled to sum to one over the classes that are not missing.
    """

    probability: ArrayLike

    def _shares(self) -> Array:
        weight = jnp.maximum(self._seen(self.probability), _TINY)
        return weight / weight.sum(-1, keepdims=True)

    def _total(self) -> Array:
        return self._seen(self.observed).sum(-1, keepdims=True)

    def log_density(self) -> Array:
        counts = self._seen(self.observed)
        terms = counts * jnp.log(self._shares()) - gammaln(counts + 1)
        return terms.sum(-1) + gammaln(counts.sum(-1) + 1)

    def fitted(self) -> Array:
        return self._total() * self._shares()

    def residuals(self) -> Array:
        variance = jnp.maximum(self.fitted() * (1 - self._shares()), _TINY)
        return (self.observed - self.fitted()) / jnp.sqrt(variance)

    def whitened(self) -> Array:
        return 2 * jnp.sqrt(self._total()) * jnp.sqrt(self._shares())
