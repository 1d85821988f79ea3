"""Stopping outside programs, also without the calls that Windows lacks, and what PyVRP is given."""

import os
import signal
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.experiments.processes import Program
from mdvrpsd_cli.experiments.pyvrp_adapter import solve_with_pyvrp

from .builders import write
from .test_outside_algorithms import config

# Python runs a module of this name at the start of every process. The library's own `kill` needs SIGKILL here.
WITHOUT_UNIX = """
import os, signal
for name in "killpg getpgid setpgid setsid fork getuid sched_getaffinity wait4".split():
    delattr(os, name)
for name in "setitimer alarm SIGALRM ITIMER_REAL pthread_sigmask".split():
    delattr(signal, name)
"""
STARTS_A_CHILD = """
import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"], start_new_session={leaves_group})
open("child", "w").write(str(child.pid))
"""
NEVER_YIELDS = """
import os, signal
def solve(*_):
    assert not hasattr(os, "killpg") and not hasattr(signal, "setitimer")
    import parent
    sum(range(10**12))
"""


def child_ends():
    deadline = time.monotonic() + 10
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(Path("child").read_text()))
        while child.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
    return True


def test_a_function_is_stopped_with_its_child_without_the_calls_of_unix(monkeypatch):
    Path("site").mkdir()
    write("site/sitecustomize.py", WITHOUT_UNIX)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()), prepend=os.pathsep)
    write("parent.py", STARTS_A_CHILD.format(leaves_group=False))
    write("mine.py", NEVER_YIELDS)
    found = m.run(config({"python": "mine:solve", "time_limit": 0.1}), allow_code=True, jobs=1)
    assert "it overran, and was stopped after 2.12 s" in found["own"].problems[0]
    assert child_ends()


@pytest.mark.parametrize(
    ("has_groups", "leaves_group", "seconds"), [(True, False, 0), (True, True, 1), (False, False, 1)]
)
def test_no_child_outlives_a_program_that_has_ended(monkeypatch, has_groups, leaves_group, seconds):
    if not has_groups:
        monkeypatch.delattr(os, "killpg")
        monkeypatch.delattr(signal, "SIGALRM")
    code = STARTS_A_CHILD.format(leaves_group=leaves_group) + f"time.sleep({seconds}); sys.exit(3)"
    program = Program([sys.executable, "-S", "-c", code], None, Path("log"))
    assert program.wait(30) == 3
    program.kill()
    assert child_ends()


def test_a_program_is_found_from_the_folder_of_its_config():
    Path("study").mkdir()
    write("study/solver", "#!/bin/sh\nprintf 'Route #1: 1\\nRoute #2: 2\\n' > \"$2\"").chmod(0o755)
    config()
    write("study/own.yaml", "instances: [../job.yaml]\nalgorithms: [{command: [./solver]}]")
    assert m.run("study/own.yaml", allow_code=True, jobs=1)["own"].runs["distance"].tolist() == [24]


def test_pyvrp_takes_any_seed():
    instance = m.generate(customers=40, depots=1, pickup="none")
    seeds = [0, 2**32 - 1, 2**32, 2**64, 10**40]
    plans = [solve_with_pyvrp(instance, 60, seed, 1)[0].routes for seed in seeds]
    assert len(set(plans)) == len(seeds)
    assert solve_with_pyvrp(instance, 60, 2**32, 1)[0].routes == plans[2]


def test_pyvrp_does_not_go_by_the_name():
    instance = m.generate(customers=40, depots=1, pickup="none")
    plans = {solve_with_pyvrp(replace(instance, name=name), 60, 1, 20)[0].routes for name in ("p01", "mine")}
    assert len(plans) == 1
