"""Damaged caches, full disks, Ctrl-C and our own faults: one line and the right exit code, never a traceback."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from mdvrpsd_cli import api
from mdvrpsd_cli.compiled import cache

from .builders import start, wait_until, write

# A kernel that compiles in a moment, where the solver would take half a minute.
PROGRAM = "from mdvrpsd_cli.compiled.decorators import entry\nprint(entry(lambda x: 2 * x)(21))"


def compile_and_run(**options):
    environment = os.environ | {"MDVRPSD_CACHE": "cache", "NUMBA_CACHE_DIR": ""}
    Path("sample").mkdir(exist_ok=True)
    write("sample/doubling.py", PROGRAM)
    command = [sys.executable, "-B", "-c", "import sample.doubling"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert (done.returncode, done.stdout) == (0, "42\n"), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    "damage", [lambda code: b"", lambda code: code[:-100], lambda code: code[:900] + bytes(64) + code[964:]]
)
def test_a_damaged_cache_is_compiled_again_once(damage):
    compile_and_run()
    (path,) = Path("cache").rglob("*.code")
    path.write_bytes(damage(path.read_bytes()))
    assert "Compiling" in compile_and_run()
    assert compile_and_run() == ""


def test_a_cache_that_cannot_be_written_only_costs_time():
    def no_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    assert "cannot be kept" in compile_and_run(preexec_fn=no_room)
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]


def test_an_unwritable_cache_folder_is_passed_over(monkeypatch, tmp_path):
    Path("file").touch()
    monkeypatch.setenv("MDVRPSD_CACHE", str(tmp_path / "file/below"))
    monkeypatch.setattr(cache.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert tmp_path in cache.code_folder.__wrapped__("mdvrpsd_cli.recourse").parents


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["info example", "generate --customers 900", "--help", "--version"])
def test_a_full_stdout(command):
    with Path("/dev/full").open("w") as full, start(*command.split(), stdout=full) as process:
        log = process.stderr.read()
    assert process.returncode == 2
    assert log.splitlines() == [
        "error: the results cannot be written to stdout (No space left on device); send them elsewhere"
    ]


def test_a_reader_that_goes_away_is_no_error():
    with start("generate", "--customers", 5000) as process:
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == 141


def test_an_unexpected_error_has_its_own_exit_code(cli, monkeypatch):
    monkeypatch.setattr(api, "describe", lambda *_: 1 / 0)
    assert cli("info", "example", code=70).stderr.startswith("unexpected error: ZeroDivisionError")
    monkeypatch.setenv("MDVRPSD_DEBUG", "1")
    assert "Traceback" in cli("info", "example", code=70).stderr


@pytest.mark.parametrize("delay", [0.0, 0.05, 0.3])
def test_ctrl_c_while_workers_start(delay):
    config = write("c.yaml", "instances: [scattered]\nalgorithms: {time_limit: 60}\nseeds: 4")
    with start("run", config, "--jobs", 2, start_new_session=True) as process:
        wait_until(lambda: len(psutil.Process(process.pid).children()) > 1)
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        log = process.communicate(timeout=50)[1]
    assert (process.returncode, "Traceback" in log) == (130, False), log
