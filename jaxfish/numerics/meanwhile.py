"""Importing what a command needs later, while XLA loads or compiles a program."""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

needed_later: list[str] = []


@contextmanager
def importing_meanwhile() -> Iterator[None]:
    """Work through `needed_later` until the block ends, and then finish the module in hand."""
    # Two threads that enter one package from different sides can see it half made.
    if not needed_later or threading.current_thread() is not threading.main_thread():
        yield
        return
    over = threading.Event()

    def work() -> None:
        while needed_later and not over.is_set():
            with suppress(Exception):  # its user will meet the error again
                importlib.import_module(needed_later.pop(0))

    thread = threading.Thread(target=work)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
