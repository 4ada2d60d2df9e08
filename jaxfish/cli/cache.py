"""The folder in which commands keep compiled programs."""

import glob
import os
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxfish.contract import store

_NO = ("0", "false", "f", "no", "n", "off")  # as JAX reads its switches
_UNREADABLE = re.compile(r"Error reading persistent compilation cache entry for '(.+?)': ")


def open_store() -> None:
    """For a process that is one command, so that nothing else can have altered jaxfish in it."""
    is_off = os.environ.get("JAX_ENABLE_COMPILATION_CACHE", "").lower() in _NO
    moved = sys.platform != "win32" and os.environ.get("JAX_COMPILATION_CACHE_DIR")
    if not is_off and (folder := _folder(moved or None)):
        store.open_in(folder)


def cache_compilations() -> None:
    """Keep compiled programs in the user's cache folder, unless JAX has been told otherwise."""
    import jax

    if not jax.config.values["jax_enable_compilation_cache"]:
        return
    # A full or read-only disk costs time and nothing else, so it is no note on the results.
    warnings.filterwarnings("ignore", "Error writing persistent compilation cache entry")
    if jax.config.values["jax_compilation_cache_dir"] is None:
        if not ((folder := _folder()) and store.made_private(folder)):
            return  # with nowhere to keep them, programs are compiled each time
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
    _drop_damaged_programs(Path(jax.config.values["jax_compilation_cache_dir"]))


def _folder(home: str | None = None) -> Path | None:
    home = home or os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    with suppress(RuntimeError):  # some accounts have no home
        return None if home and "://" in home else Path(home or Path.home() / ".cache", "jaxfish")
    return None


def _drop_damaged_programs(folder: Path) -> None:
    """JAX warns of a program that it cannot read and compiles it, but never writes over a file.

    The warning comes in time to make room. It gives only the function's name, so all programs of
    that name go.
    """
    show = warnings.showwarning

    def drop_or_show(message: Warning | str, *details: Any, **more: Any) -> None:
        if not (damaged := _UNREADABLE.match(str(message))):
            show(message, *details, **more)
            return
        for file in folder.glob(f"{glob.escape(damaged[1])}-*-cache"):
            with suppress(OSError):
                file.unlink()

    warnings.filterwarnings("always", _UNREADABLE.pattern)
    warnings.showwarning = drop_or_show
