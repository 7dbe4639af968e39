"""Imports point towards the model, and the heavy libraries load only when they are needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "comp_core"


def imported_by(*paths):
    names = set()
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    return {name for name in names if name.split(".")[0] not in sys.stdlib_module_names}


def test_importing_the_library_loads_no_heavy_dependency():
    script = "import sys, comp_core; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split())
    assert "comp_core.checker" in loaded
    assert not loaded & {"streamlit", "cvxpy", "numba", "plotly"}


IMPORT_RACE = """
import sys, threading, time
from concurrent.futures import ThreadPoolExecutor
import comp_core

class PauseInsideNumpy:
    def find_spec(self, name, *_):
        if name == "numpy.polynomial.chebyshev":
            paused.set()
            time.sleep(0.5)

paused = threading.Event()
sys.meta_path.insert(0, PauseInsideNumpy())
solver = ThreadPoolExecutor().submit(__import__, "numba")
assert paused.wait(60)
import comp_core.studies.beam_field
solver.result()
"""


def test_the_beam_field_can_be_imported_while_a_solve_loads_numba():
    # Importing a module under numpy.polynomial by name takes two import locks in the other order from numba.
    run = subprocess.run([sys.executable, "-c", IMPORT_RACE], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(
    ("pattern", "allowed"),
    [
        ("model/*.py", ("numpy", "comp_core.model")),
        ("checker.py", ("numpy", "comp_core.model")),
        ("network/*.py", ("numpy", "comp_core.model", "comp_core.network")),
    ],
)
def test_the_checker_and_the_model_share_no_code_with_the_solvers(pattern, allowed):
    names = imported_by(*PACKAGE.glob(pattern))
    assert names
    assert [name for name in names if not name.startswith(allowed)] == []


def test_the_solvers_do_not_use_the_checker():
    assert "comp_core.checker" not in imported_by(*PACKAGE.glob("solvers/**/*.py"))


@pytest.mark.parametrize("folder", ["solvers", "studies", "files", "plots"])
def test_the_library_does_not_depend_on_the_dashboard(folder):
    names = imported_by(*PACKAGE.glob(f"{folder}/**/*.py"))
    assert names
    assert [name for name in names if name.startswith(("streamlit", "comp_core.ui"))] == []
