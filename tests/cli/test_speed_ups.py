"""The caches and the second core change when a command ends, and nothing that it writes."""

import dataclasses
import io
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_svg import RendererSVG

from jaxfish.analysis.ensemble.groups import grouped
from jaxfish.contract.page import Plot
from jaxfish.models import get_model, template_folder
from jaxfish.numerics import meanwhile
from jaxfish.numerics.devices import local_devices
from jaxfish.report import figures

two_cores = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux and two cores"
)
ROOT = str(Path(__file__).parents[2])
UNTRACED = """
from jaxfish.cli import main
from jaxfish.analysis.ensemble import program
program._preparing = None
main()
"""
SHARING = """
import os, signal, sys, time
from jaxfish.report import second_core
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
second_core.is_allowed, parent = True, os.getpid()

def work(n):
    if os.getpid() == parent:
        time.sleep({pause})
    else:
        os.write(1, b"copy %d\\n" % os.getpid())
        {fault}
    return bytes([n]) * 300_000

print([done[0] for done in second_core.shared_out(work, range(5))])
"""


def python(*arguments, cwd, **variables):
    environment = os.environ | {"PYTHONPATH": ROOT} | variables
    command = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(command, cwd=cwd, env=environment, stdout=subprocess.PIPE, text=True)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
def test_a_warm_run_traces_nothing_and_writes_the_files_of_a_cold_or_uncached_one(tmp_path):
    study, caches = (
        template_folder("bioenergetics") / "study.toml",
        ("XDG_CACHE_HOME", "LOCALAPPDATA"),
    )
    serial = "from jaxfish.cli import main; import sys; main(sys.argv[1:])"
    starts = {"plain": ("-c", serial), "cold": ("-m", "jaxfish"), "warm": ("-c", UNTRACED)}
    written = []
    for out, start in starts.items():
        home = dict.fromkeys(caches, str(tmp_path))
        with python(*start, "run", study, "--out", out, cwd=tmp_path, **home) as command:
            answer = command.stdout.read().rpartition("Results are in")[0]
        assert command.returncode == 0
        files = [file for file in (tmp_path / out).rglob("*") if file.is_file()]
        written.append({file.name: file.read_bytes() for file in files} | {"answer": answer})
    assert {"report.html", "results.nc", "summary.csv"} < written[0].keys()
    assert written[0] == written[1] == written[2]


@pytest.mark.slow
def test_a_reader_that_leaves_early_does_not_make_the_run_unfinished(tmp_path):
    study = template_folder("overwinter") / "study.toml"
    with python("-m", "jaxfish", "run", study, "--out", "out", cwd=tmp_path) as command:
        command.stdout.close()
    assert command.returncode == 0
    assert (tmp_path / "out/report.html").exists()
    assert not (tmp_path / "out/run.checkpoint").exists()


@two_cores
@pytest.mark.parametrize("fault", ["pass", "1 / 0", "os.kill(os.getpid(), 9)", "time.sleep(600)"])
def test_shared_work_is_whole_and_in_order_whatever_befalls_the_copy(fault, tmp_path):
    with python("-c", SHARING.format(pause=0.1, fault=fault), cwd=tmp_path) as command:
        *copies, result = command.communicate(timeout=60)[0].splitlines()
    assert result == "[0, 1, 2, 3, 4]"
    assert not is_running(copies[0].split()[1])


@two_cores
@pytest.mark.parametrize("signal", [2, 9])
def test_the_copy_does_not_outlive_an_interrupted_or_killed_command(signal, tmp_path):
    with python("-c", SHARING.format(pause=60, fault="time.sleep(60)"), cwd=tmp_path) as command:
        copy = command.stdout.readline().split()[1]
        command.send_signal(signal)
    deadline = time.monotonic() + 20
    while is_running(copy) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(copy)


def test_labels_stay_text_and_within_the_picture():
    def draw(axes):
        axes.barh([0, 1], [1e3, 2e3], label="<b>walleye\x0b</b> & 湖")
        axes.set_yticks([0, 1], ["a rather long name of a rule", "another\non two lines"])

    drawn = figures.figure(Plot("", "Fish", "Rule", draw))
    assert "<b>walleye" in "".join(ElementTree.fromstring(figures.as_svg(drawn)).itertext())
    with figures._styled():
        ruler = RendererSVG(*drawn.bbox.size, io.StringIO())
        axes, legend = drawn.axes[0].get_tightbbox(ruler), drawn.legends[0].get_window_extent(ruler)
    assert np.all(axes.min >= 0) and np.all(axes.max <= [drawn.bbox.x1, legend.y0])
    assert axes.width > 0.9 * drawn.bbox.width


def test_modules_are_imported_during_a_wait_and_no_thread_is_left(monkeypatch, tmp_path):
    (tmp_path / "wanted_later.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(meanwhile, "needed_later", ["no_such_module", "wanted_later"])
    threads = threading.active_count()
    with meanwhile.importing_meanwhile():
        while meanwhile.needed_later:
            time.sleep(0.01)
    assert sys.modules.pop("wanted_later", None)
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("brief", "replicates", "effort"),
    [
        (False, 1, None),
        (True, 128, 1),
        (True, 129, None),
        (500, 1, 0),
        (500, 500, 1),
        (500, 501, None),
    ],
)
def test_only_a_few_runs_of_a_brief_model_are_compiled_lightly(brief, replicates, effort):
    model = dataclasses.replace(get_model("overwinter"), brief=brief, width=lambda p: 1)
    (group,) = grouped(model, [model.defaults], None)
    assert group.program_for(replicates, local_devices()[:1], 1).effort == effort
