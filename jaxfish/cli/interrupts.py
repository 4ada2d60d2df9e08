"""Ctrl-C ends a command at once, wherever it falls."""

import _thread
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_INTERRUPTED = 130  # typer's status for an interrupt that the command did not report itself
_AGAIN_SECONDS = 0.02


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    """For a process that is one command, whose own blocks have tidied up by the time it exits."""
    usual, sys.unraisablehook = sys.unraisablehook, _interrupt_again
    try:
        yield
    except SystemExit as end:
        if not _follows_interrupt(end):
            raise
        with suppress(OSError):
            print("Stopped.\n" * (end.code == _INTERRUPTED), end="", file=sys.stderr, flush=True)
            sys.stdout.flush()
        # XLA may still be compiling. Python's own exit would wait for it, or crash it.
        os._exit(end.code if isinstance(end.code, int) else 1)
    finally:
        sys.unraisablehook = usual


def _follows_interrupt(error: BaseException | None) -> bool:
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _interrupt_again(dropped: Any) -> None:
    """Python drops what is raised in a callback, such as JAX's for the garbage collector."""
    if dropped.exc_type is KeyboardInterrupt:
        threading.Timer(_AGAIN_SECONDS, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(dropped)
