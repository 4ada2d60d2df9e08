"""The devices that share an ensemble."""

import contextlib
import functools
import os
import platform
import re
import socket
import subprocess
from pathlib import Path
from typing import Any

import jax

from jaxfish.contract.messages import InputError, suggestion

DEVICES = ("auto", "cpu", "gpu")


def use_all_cores() -> None:
    """Make each CPU core a JAX device, unless JAX has started or the user has chosen a number.

    One CPU device keeps only one core busy on these models.
    """
    chosen = "device_count" in os.environ.get("XLA_FLAGS", "")
    if chosen or jax.config.values["jax_num_cpu_devices"] > 0:
        return
    with contextlib.suppress(RuntimeError):
        jax.config.update("jax_num_cpu_devices", core_count())


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


@functools.cache
def processor_description() -> list[str]:
    """Its model and features on Linux. Elsewhere the machine's name has to stand for them."""
    with contextlib.suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(errors="replace")
        if found := re.findall(r"(?m)^(?:model name|flags|Features|CPU part)\s*:.*", text):
            return sorted(set(found))
    return [platform.node(), platform.machine(), platform.processor()]


def local_devices(device: str = "auto") -> tuple[Any, ...]:
    """This process's devices of that kind. "auto" is JAX's choice: a GPU if it finds one."""
    if device not in DEVICES:
        raise InputError(f"--device cannot be '{device}'. {suggestion(device, DEVICES)}")
    use_all_cores()
    try:
        return tuple(jax.local_devices(backend=None if device == "auto" else device))
    except RuntimeError as error:
        if device != "gpu":
            raise
        raise InputError(
            "No GPU was found. It takes an NVIDIA card, its driver (try `nvidia-smi`) and "
            "`pip install 'jaxfish[cuda]'`, on Linux or WSL. Or use --device cpu."
        ) from error


def machine_name() -> str:
    """The same in processes that would claim the same GPUs."""
    return f"{socket.gethostname()} {os.environ.get('CUDA_VISIBLE_DEVICES', '')}"


def share_gpus(place: int, sharers: int) -> None:
    """Keep JAX, before it starts, to this process's share of the GPUs that `sharers` all see.

    By itself each would take most of every GPU's memory. A choice that the user made stands.
    """
    chosen = jax.config.values["jax_cuda_visible_devices"] != "all"
    if sharers == 1 or chosen or os.environ.get("JAX_LOCAL_DEVICE_IDS"):
        return
    if count := _count_gpus():
        own = range(place % count, count, sharers)
        jax.config.update("jax_cuda_visible_devices", ",".join(map(str, own)))
    if sharers > count:
        os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")


def _count_gpus() -> int:
    """Without asking JAX, which would start them all."""
    if (visible := os.environ.get("CUDA_VISIBLE_DEVICES")) is not None:
        return len([name for name in visible.split(",") if name.strip()])
    try:
        listed = subprocess.run(["nvidia-smi", "--list-gpus"], capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return 0
    return sum(line.startswith(b"GPU ") for line in listed.stdout.splitlines())
