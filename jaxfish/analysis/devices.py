"""The devices that share an ensemble."""

import contextlib
import os

import jax


def use_all_cores() -> None:
    """Make each CPU core a JAX device, unless JAX has started or the user has chosen a number.

    One CPU device keeps only one core busy on these models.
    """
    chosen = "device_count" in os.environ.get("XLA_FLAGS", "")
    if chosen or jax.config.values["jax_num_cpu_devices"] > 0:
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with contextlib.suppress(RuntimeError):
        jax.config.update("jax_num_cpu_devices", cores or 1)
