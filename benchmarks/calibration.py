"""Fitting eight larval parameters by gradient, against scipy's searches without one.

Run it with `python -m benchmarks.calibration`. The observations are invented: the model's own
outputs at known values, plus noise. Each method starts from the same point and is timed until its
loss is within `CLOSE` of the best fit's. The baselines run the same model with the same random
numbers, compiled without any derivative. Compilation is timed apart.
"""

import argparse
import contextlib
import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy import optimize

import jaxfish
from jaxfish.analysis.calibration.objective import Data, Objective
from jaxfish.analysis.inference import minimise
from jaxfish.analysis.inference.parameters import Space
from jaxfish.numerics.devices import use_all_cores
from jaxfish.study.calibration.plan import read_plan

CLOSE = 0.1  # in log-likelihood: under half a standard error from the optimum
# Each key's bounds, the value behind the observations, and its unit.
FREE = {
    "search_efficiency": (0.2, 3, 0.6, ""),
    "respiration_scale": (2, 20, 9, ""),
    "respiration_exponent": (0.5, 1, 0.78, ""),
    "foraging_spread": (0.1, 1.5, 0.6, ""),
    "predators.alewife.density": (0.002, 0.1, 0.025, "/ m^3"),
    "predators.alewife.mean_length": (50, 130, 70, "mm"),
    "size_blind_mortality": (0.001, 0.05, 0.012, ""),
    "prey.daphnia.selectivity.c": (6, 20, 13, ""),
}
ERRORS = {
    "survival": 0.005,
    "starved": 0.02,
    "survivor_growth_mm_per_day": 0.02,
    "survivor_hatch_day": 0.3,
    "catch_curve_mortality": 0.004,
}
PREY = ["50 / L", "100 / L", "150 / L", "250 / L"]


class _Finished(Exception):
    """A search has reached the target, or run out of time."""


@dataclass
class Stopwatch:
    """Ends a search at its first loss below `target`, or after `patience` seconds."""

    target: float
    patience: float
    clock: Callable[[], float]
    evaluations: int = 0
    lowest: float = np.inf
    seconds: float = field(default=0.0, init=False)

    def time(self, search: Callable[[Callable[[float], float]], Any]) -> "Stopwatch":
        started = self.clock()

        def see(loss: float) -> float:
            self.evaluations, self.lowest = self.evaluations + 1, min(self.lowest, loss)
            self.seconds = self.clock() - started
            if self.reached or self.seconds > self.patience:
                raise _Finished
            return loss

        with contextlib.suppress(_Finished):
            search(see)
        return self

    @property
    def reached(self) -> bool:
        return self.lowest <= self.target


def objective_of(larvae: int) -> Objective:
    study = {
        "model": "larval",
        "parameters": {"larvae": larvae, "mortality": "expected", "predator_overlap": 0.07}
        | {"predators.alewife.density": "1 / m^3"},
        "sweep": {"zooplankton.density": PREY},
        "calibrate": {
            "replicates": 1,
            "free": {
                key: {"lower": f"{low} {unit}", "upper": f"{high} {unit}"}
                | {"start": f"{(low * high) ** 0.5} {unit}"}
                for key, (low, high, _, unit) in FREE.items()
            },
            "observed": [
                {"output": output, "where": {"zooplankton.density": prey}, "value": 0, "sd": sd}
                for output, sd in ERRORS.items()
                for prey in PREY
            ],
        },
    }
    return read_plan(jaxfish.load_study(study)).objective()


def scoring(objective: Objective, data: Data, see: Callable[[float], float]) -> float:
    """The search of `jaxfish calibrate`, with its defaults."""

    def progress(stage: str, evaluations: int, lowest: float) -> None:
        see(lowest)

    return minimise(objective.problem, data, tolerance=objective.tolerance, progress=progress).loss


def nelder_mead(space: Space, loss: Callable, adaptive: bool, see: Callable) -> None:
    """On the logit of each range, from a wide simplex, and afresh whenever that has collapsed."""
    free = space.unconstrain(space.start)
    while True:
        simplex = np.vstack([free, free + 0.5 * np.eye(len(free))])
        options = {"adaptive": adaptive, "initial_simplex": simplex, "maxfev": 10**6}
        options |= {"xatol": 0.02, "fatol": CLOSE / 20}
        free = optimize.minimize(
            lambda z: see(loss(space.constrain(z))), free, method="Nelder-Mead", options=options
        ).x


def evolution(space: Space, loss: Callable, see: Callable) -> None:
    """On the logarithms, with a third of scipy's default population, which is quicker here."""
    optimize.differential_evolution(
        lambda logs: see(loss(np.exp(logs))),
        np.log([space.lower, space.upper]).T,
        x0=np.log(space.start),
        popsize=5,
        recombination=0.9,
        tol=0,
        maxiter=10**6,
        polish=False,
        rng=0,
    )


def contest(
    objective: Objective, values: Callable, seed: int, clock: Callable[[], float], limit: float
) -> dict[str, Stopwatch]:
    """Each method on one invented data set.

    A baseline is stopped at `limit` times the gradient fit's time, or once another has beaten it.
    """
    space, rng = Space(objective.problem.parameters), np.random.default_rng(seed)
    truth = np.array([value for _, _, value, _ in FREE.values()], float)
    _, means = values(truth, objective.data._replace(seed=np.uint32(1000 + seed)))
    observed = [rng.normal(mean, sd) for mean, sd in zip(means, ERRORS.values(), strict=True)]
    data = jax.tree.map(jnp.asarray, objective.data._replace(observed=observed))

    def loss(theta: np.ndarray) -> float:
        return float(np.nan_to_num(values(theta, data)[0], nan=1e12))

    target = scoring(objective, data, lambda loss: loss) + CLOSE
    gradient = Stopwatch(target, np.inf, clock).time(functools.partial(scoring, objective, data))
    watches, patience = {"jaxfish, by gradient": gradient}, limit * gradient.seconds
    for name, search in {
        "Nelder-Mead, adaptive": functools.partial(nelder_mead, space, loss, True),
        "Nelder-Mead": functools.partial(nelder_mead, space, loss, False),
        "differential evolution": functools.partial(evolution, space, loss),
    }.items():
        watches[name] = Stopwatch(target, patience, clock).time(search)
        patience = min(patience, watches[name].seconds)
    return watches


def main(larvae: int = 2000, data_sets: int = 8, limit: float = 30, cpu_time: bool = False) -> None:
    use_all_cores()
    clock, objective = time.process_time if cpu_time else time.perf_counter, objective_of(larvae)

    @jax.jit
    def values(theta: jax.Array, data: Data) -> tuple[Any, list[jax.Array]]:
        terms = objective.evaluate(theta, data, slopes=False).likelihoods
        return -sum(term.log_density().sum() for term in terms), [t.fitted() for t in terms]

    print(f"{len(FREE)} free values, {len(PREY)} scenarios of {larvae:,} larvae")
    with jax.enable_x64():
        data, began = jax.tree.map(jnp.asarray, objective.data), clock()
        jax.block_until_ready(values(Space(objective.problem.parameters).start, data))
        plain = clock() - began
        minimise(objective.problem, data, steps=1)
        print(f"Compilation: {plain:.1f} s, and {clock() - began - plain:.1f} s with derivatives")
        ratios = [
            _report(contest(objective, values, seed, clock, limit)) for seed in range(data_sets)
        ]
    print(f"\nMedian: at least {np.median(ratios):.1f} times sooner (target 15)")


def _report(watches: dict[str, Stopwatch]) -> float:
    print(f"\n{'method':<24}{'evaluations':>12}{'seconds':>10}")
    for name, watch in watches.items():
        short = "" if watch.reached else f"  stopped, {watch.lowest - watch.target:.2g} short"
        print(f"{name:<24}{watch.evaluations:>12,}{watch.seconds:>10.2f}{short}", flush=True)
    ours, *baselines = (watch.seconds for watch in watches.values())
    bound = "" if sum(watch.reached for watch in watches.values()) > 1 else "More than "
    print(f"{bound}{min(baselines) / ours:.1f} times sooner", flush=True)
    return min(baselines) / ours


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--larvae", type=int, default=2000)
    parser.add_argument("--data-sets", type=int, default=8)
    parser.add_argument("--limit", type=float, default=30, help="baselines' time ÷ the gradient's")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    main(**vars(parser.parse_args()))
