"""The heavy libraries load only when they are needed. `lint-imports` holds the order of the folders."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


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
    assert "comp_core.checker.verification" in loaded
    assert not loaded & {"streamlit", "cvxpy", "numba", "plotly", "pandas", "scipy", "matplotlib", "loky"}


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


@pytest.mark.parametrize("script", sorted(ROOT.glob("pages/*.py")), ids=lambda path: path.stem)
def test_a_page_script_uses_no_other_pages_folder(script):
    names = imported_by(script)
    assert names
    assert {name.split(".")[3] for name in names if name.startswith("comp_core.ui.pages.")} <= {script.stem}
