"""Ctrl-C in a process that is one command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from jaxfish.models import template_folder

START = """
import gc, signal, threading, time
from jaxfish.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored

def ctrl_c(*_, **__):
    signal.raise_signal(signal.SIGINT)
"""
IN_A_CALLBACK = """
def work(*_):
    gc.callbacks.append(lambda *_: (gc.callbacks.clear(), ctrl_c()))
    gc.collect()
    for _ in range(3000):
        time.sleep(0.01)
"""
WHILE_COMPILING = """
def work(*_):
    from unittest import mock
    from jaxfish.analysis.ensemble.driver import compiling
    tally, begun = mock.Mock(), threading.Event()
    tally.runner.program.compiled = lambda names: (begun.set(), time.sleep(600))
    with compiling([[tally]], 1):
        begun.wait()
        ctrl_c()
"""


def ended(script, *arguments, cwd):
    return subprocess.run(
        [sys.executable, "-c", f"{START}{script}\nmain()", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


@pytest.mark.parametrize("work", [IN_A_CALLBACK, WHILE_COMPILING], ids=["callback", "compiling"])
def test_it_is_neither_dropped_nor_kept_waiting(work, tmp_path):
    script = f"{work}\nimport jaxfish.papers.demo\njaxfish.papers.demo.demo = work"
    command = ended(script, "demo", "--out", "out", cwd=tmp_path)
    assert (command.returncode, command.stderr.splitlines()[-1]) == (130, "Stopped.")
    assert "Traceback" not in command.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_an_answer_that_was_printed_but_not_saved_says_so(tmp_path):
    script = "import jaxfish.workflows.result as result\nresult.render = ctrl_c"
    study = template_folder("overwinter") / "study.toml"
    command = ended(script, "run", study, "--out", "out", cwd=tmp_path)
    assert command.returncode == 1
    assert "survival" in command.stdout
    assert "has not been saved in out.\nStopped." in command.stderr
    assert not (tmp_path / "out/results.nc").exists()
