"""The `jaxfish` command. Commands import what they need when called, so that `--help` is quick."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import nullcontext
from importlib import metadata
from typing import Annotated, Any

import typer

from jaxfish.cli.app import app as browser_app
from jaxfish.cli.cache import open_store
from jaxfish.cli.calibrate import calibrate
from jaxfish.cli.compare_fb4 import compare_fb4
from jaxfish.cli.demo import demo
from jaxfish.cli.describe import describe
from jaxfish.cli.fit import fit
from jaxfish.cli.interrupts import ending_on_interrupt
from jaxfish.cli.new import new
from jaxfish.cli.optimize import optimize
from jaxfish.cli.reproduce import reproduce
from jaxfish.cli.run import run
from jaxfish.cli.sensitivity import sensitivity
from jaxfish.contract.messages import InputError, Notice
from jaxfish.models import own
from jaxfish.report import second_core

COMMANDS = (
    demo,
    browser_app,
    new,
    describe,
    run,
    calibrate,
    sensitivity,
    optimize,
    fit,
    reproduce,
    compare_fb4,
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in COMMANDS:
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"jaxfish {metadata.version('jaxfish')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Freshwater fish predator, prey and fishery models. Start with `jaxfish demo`."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input and 1 for anything else."""
    gc.set_threshold(200_000, 50, 100)  # tracing makes many objects and few cycles
    if arguments is None:  # the process is this one command
        open_store()
        second_core.is_allowed = True
        atexit.register(gc.freeze)  # or Python would search all of JAX for cycles as it ends
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows console may lack ³ or µ
    with ending_on_interrupt() if arguments is None else nullcontext():
        _run(arguments)


def _run(arguments: list[str] | None) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", Notice)
            warnings.showwarning = _show_warning
            app(arguments, prog_name="jaxfish")
    except InputError as error:
        _fail(str(error), 2)
    except MemoryError:
        _fail("The computer ran out of memory. Make the study smaller.", 1)
    except Exception as error:
        if os.environ.get("JAXFISH_DEBUG"):
            raise
        _fail(*_explained(error))


def _explained(error: Exception) -> tuple[str, int]:
    if own.homes and (place := own.located(error)):
        return f"The model failed. {place}", 2
    if isinstance(error, OSError):
        remedy = "Check that the disk has room, and that no other program has the file open."
        return f"{error}. {remedy}", 1
    fault = f"This is a fault in {'your model or in ' * bool(own.homes)}jaxfish."
    return f"{type(error).__name__}: {error}\n{fault} Set JAXFISH_DEBUG=1 to see where.", 1


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Note: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)
