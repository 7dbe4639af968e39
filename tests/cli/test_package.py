"""What can be checked without building the wheel. `.ci/check-wheel` installs and runs it."""

import ast
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.utils import canonicalize_name

from comp_core.cli.main import main

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], {"--server.address=127.0.0.1"}),
        (["--port", "9000", "--no-browser"], {"--server.port=9000", "--server.headless=true"}),
    ],
)
def test_with_no_command_the_dashboard_starts(monkeypatch, tmp_path, words, expected):
    started = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STREAMLIT_SERVER_ADDRESS", raising=False)
    monkeypatch.setattr(sys, "argv", ["comp-explorer", *words])
    monkeypatch.setattr(runpy, "run_module", lambda name, run_name: started.extend([name, *sys.argv[1:]]))
    assert main() == 0
    assert started[:2] == ["streamlit", "run"] and Path(started[2]).is_file() and expected <= set(started)


@pytest.mark.slow
def test_every_imported_library_is_a_listed_dependency():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    lines = [*(ROOT / "requirements.txt").read_text().splitlines(), *extras["dask"]]
    listed = {canonicalize_name(re.match(r"[\w-]*", line)[0]) for line in lines}
    imported = set()
    for path in [*ROOT.glob("comp_core/**/*.py"), *ROOT.glob("pages/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    providers = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"comp_core"}
    assert not [
        name for name in libraries if not listed & set(map(canonicalize_name, providers.get(name, [name])))
    ]
