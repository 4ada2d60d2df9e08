"""The time and peak memory of a process, on any operating system.

As a script, `cost.py FILE ARGUMENT...` runs that jaxfish command and writes its own cost to FILE.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def peak_megabytes() -> float:
    """Of this process so far."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    bytes_each = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_each / 1e6


def cost_of_run(folder: Path) -> Cost:
    """Of `jaxfish run` on the folder's study, in a new process. Compiled programs stay there."""
    script = [sys.executable, "-P", __file__, "cost.json"]
    command = [*script, "run", "study.toml", "--out", "results", "--overwrite"]
    environment = os.environ | dict.fromkeys(("XDG_CACHE_HOME", "LOCALAPPDATA"), str(folder))
    environment.pop("JAX_COMPILATION_CACHE_DIR", None)
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return Cost(seconds, *json.loads((folder / "cost.json").read_bytes()))


if __name__ == "__main__":
    from jaxfish.cli import main

    record = Path(sys.argv.pop(1))
    try:
        main()
    finally:
        record.write_text(json.dumps([time.process_time(), peak_megabytes()]))
