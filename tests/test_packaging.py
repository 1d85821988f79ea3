import ast
import os
import subprocess
import sys
from pathlib import Path

from mdvrpsd_cli import compiled

from .builders import ROOT

PACKAGE = ROOT / "mdvrpsd_cli"


def output(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], env=os.environ | environment, capture_output=True, text=True, check=True
    )


def imports(path):
    """The top-level parts of the package that a module imports from."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            inside = path.relative_to(PACKAGE).parts[: -node.level]
            yield (*inside, *(node.module or "").split("."))[0]


def test_a_wheel_works_outside_the_checkout_with_its_examples_and_configs():
    output("-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--target", "site", ROOT)
    site = {"PYTHONPATH": str(Path("site").resolve())}
    assert (
        site["PYTHONPATH"]
        in output("-c", "import mdvrpsd_cli.folders as f; print(f.bundled_folder('configs'))", **site).stdout
    )
    assert "customers: 40" in output("site/bin/mdvrpsd", "info", "example", **site).stdout
    assert "generated-1" in output("site/bin/mdvrpsd", "run", "4-return-rules", "--demo", "--dry-run", **site).stdout
    assert Path("site/mdvrpsd_cli/report/templates/report.html").exists()


def test_help_imports_no_heavy_library():
    log = output("-X", "importtime", "-m", "mdvrpsd_cli", "--help").stderr
    assert "typer" in log
    assert not [name for name in ("numpy", "numba", "scipy", "pandas", "pydantic", "matplotlib") if name in log]


def test_compiled_code_is_cached_between_runs():
    output("-m", "mdvrpsd_cli", "solve", "example", "--iterations", 1)
    assert "Compiling" not in output("-m", "mdvrpsd_cli", "solve", "glass", "--iterations", 1).stderr


def test_an_unwritable_cache_folder_is_passed_over(monkeypatch, tmp_path):
    Path("file").touch()
    monkeypatch.setenv("MDVRPSD_CACHE", str(tmp_path / "file/below"))
    monkeypatch.setattr(compiled.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(compiled.tempfile, "tempdir", str(tmp_path))
    assert tmp_path in compiled._code_cache.__wrapped__("mdvrpsd_cli.recourse").parents


def test_data_flows_one_way():
    for path in PACKAGE.glob("*/**/*.py"):
        part, used = path.relative_to(PACKAGE).parts[0], set(imports(path))
        assert part != "model" or used <= {"model"}, path
        assert part == "commands" or "commands" not in used, path
        assert part not in ("search", "recourse") or "experiments" not in used, path
