"""Finding and fetching benchmark files. Downloads go to a server on the loopback, with made-up files."""

import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from mdvrpsd_cli.catalog import benchmarks as catalog

from .builders import DATA, write

CONTENT = (DATA / "small.cordeau").read_bytes()


@pytest.fixture
def bare_machine(monkeypatch, tmp_path):
    monkeypatch.delenv("MDVRPSD_DATA", raising=False)
    monkeypatch.setattr(catalog, "cache_folder", lambda: tmp_path / "cache")
    entry = replace(catalog.catalog()["p01"], sha256=hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setitem(catalog.catalog(), "p01", entry)


@pytest.fixture
def mirror(bare_machine, monkeypatch, tmp_path):
    (tmp_path / "served/cordeau").mkdir(parents=True)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("MDVRPSD_MIRROR", f"http://127.0.0.1:{server.server_port}")
        yield tmp_path / "served/cordeau"
        server.shutdown()


def test_a_download_is_verified_and_cached(cli, mirror):
    assert "404" in cli("instances", "fetch", "p01", code=2).stderr
    write(mirror / "p01", CONTENT + b" ")
    assert "wrong checksum" in cli("instances", "fetch", "p01", code=2).stderr
    assert "missing" in cli("instances", "list", "p01").stdout
    write(mirror / "p01", CONTENT)
    cli("instances", "fetch", "p01")
    (mirror / "p01").unlink()
    assert "customers: 4" in cli("info", "p01").stdout


def test_files_are_taken_from_a_folder(cli, bare_machine):
    Path("mine").mkdir()
    write("mine/p01", CONTENT)
    assert "mine" in cli("instances", "list", "p01", "--from", "mine").stdout
    cli("instances", "fetch", "p01", "--from", "mine")
    assert Path("cache/benchmarks/cordeau/p01").read_bytes() == CONTENT


def test_with_no_files_and_no_network_all_that_is_missing_is_named_once(cli, bare_machine):
    message = cli("run", "1-cordeau", "2-dethloff", "3-alpha", code=2).stderr
    assert (message.count("p01"), message.count("CON8-9"), message.count("no connection")) == (1, 1, 1)
    assert "MDVRPSD_DATA" in message
    assert "make demo-tables" in message


def test_the_gap_is_shown_only_for_the_published_model(cli, benchmarks):
    copy = write("renamed.txt", (benchmarks / "cordeau/p01").read_bytes())
    assert "best known 576.87 for p01" in cli("solve", copy, "--iterations", 100).stdout
    for options in (("--return-rule", "balanced"), ("--capacity", 90)):
        assert "best known" not in cli("solve", "p01", "--iterations", 100, *options).stdout
    assert (
        "best known 512.82"
        in cli("solve", "P-n16-k8", "--alpha", "mean", "--recourse", "detour", "--iterations", 100).stdout
    )
