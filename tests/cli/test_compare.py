import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comp_core.cli.main import main
from comp_core.sweeps import executors
from tests.support import random_problem

ROOT = Path(__file__).parents[2]
READ = ["compare", "set.npz", "--variable", "H", "--axes", "draw,station,user,antenna"]
WORDS = [*READ, "--power-w", "1", "--noise-w", "1"]
MODULE = """
import numpy as np

def my_method(problem):
    beams = problem.channels.conj()
    return beams / np.linalg.norm(beams, axis=(1, 2), keepdims=True)

def broken(problem):
    return 1 / 0
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(executors, "solve_locally", lambda work, *_: executors.solve_here(work))
    channels = np.array([random_problem(seed, 7, 3, 2).channels for seed in range(4)])
    np.savez("set.npz", H=channels, W=channels.conj() / np.linalg.norm(channels, axis=(2, 3), keepdims=True))
    Path("my_module.py").write_text(MODULE)
    yield
    sys.modules.pop("my_module", None)


def run(*words):
    # -P leaves the working folder off the path, as the installed command does.
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, env=environment)


@pytest.mark.slow
def test_own_methods_run_on_workers_and_an_edited_one_is_not_resumed():
    methods = "optimal,rzf,my_module:my_method,my_module.py:broken"
    words = ["-P", "-m", "comp_core", *WORDS, "--methods", methods, "--out", "table.csv", "--workers", "2"]
    done = run(*words)
    assert done.returncode == 0, done.stderr
    assert "one core" not in done.stderr
    assert "broken ended in an error in 4 of 4 draws. Draw 0: ZeroDivisionError" in done.stdout
    assert "my_module.py, line 9, in broken" in done.stdout
    assert pd.read_csv("table.csv").status.tolist() == ["optimal", "feasible", "feasible", "error"] * 4
    Path("my_module.py").write_text(MODULE.replace(".conj()", ""))
    assert "a method's code has been edited" in run(*words).stderr


@pytest.mark.slow
def test_a_lambda_in_a_script_with_no_main_guard_runs_on_workers():
    Path("script.py").write_text(
        "import os\nfrom comp_core import Problem, compare\nprint('started')\nparent = os.getpid()\n"
        "method = lambda problem: [[[float(os.getpid() != parent)]]]\n"
        "table = compare([Problem([[[1]]], 1, 1)] * 2, {'a': method, 'b': lambda _: 1 / 0}, workers=2)\n"
        "print(table.share[::2].round(2).tolist(), "
        "table.message[1].endswith('script.py, line 6, in <lambda>)'))\n"
    )
    assert run("script.py").stdout == "started\n[1.0, 1.0] True\n"


def test_stored_designs_use_all_stations_and_give_a_figure_and_a_table(capsys):
    design = ["--design", "set.npz", "--design-variable", "W", "--design-axes", "draw,station,user,antenna"]
    outputs = ["--out", "table.csv", "--figure", "shares.svg", "--latex", "table.tex", "--bits"]
    assert main([*WORDS, *design, "--methods", "my_module:my_method", "--pick", "draw=1:3", *outputs]) == 0
    table = pd.read_csv("table.csv")
    assert table.draw.tolist() == [1, 1, 2, 2]
    assert table.share[1::2].tolist() == pytest.approx(table.share[::2].tolist())
    assert "Sum rate (bit/s/Hz)" in capsys.readouterr().out
    assert f"Your design & {100 * table.share.mean():.1f}" in Path("table.tex").read_text()
    assert "Share of the optimum" in Path("shares.svg").read_text()


def test_the_hardware_and_a_repair_reach_the_file(capsys):
    words = [
        "--methods",
        "my_module:my_method",
        "--pick",
        "draw=0:1",
        "--out",
        "table.csv",
        "--time-limit",
        "0",
    ]
    assert main([*WORDS, *words, "--total-power-w", "2", "--repair"]) == 0
    (row,) = pd.read_csv("table.csv").itertuples()
    assert (row.status, row.hardware) == ("repaired", "total_power=2")
    assert "my_method (repaired)" in capsys.readouterr().out
    assert main([*WORDS, *words, "--total-power-w", "3", "--repair"]) == 2


def test_powers_of_paired_stations_are_a_design():
    np.savez("set.npz", H=[[[4, 0], [0, 1]]] * 2, P=[[1, 1], [1, 0]])
    words = ["draw,station,user", *WORDS[6:], "--power-gains", "--paired", "--design", "set.npz"]
    design = ["--design-variable", "P", "--design-axes", "draw,user", "--design-unit", "watts"]
    assert main([*WORDS[:5], *words, *design, "--out", "table.csv"]) == 0
    assert pd.read_csv("table.csv").share[1::2].tolist() == pytest.approx([1, np.log10(5)], rel=2e-3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--methods best", "MODULE:FUNCTION, not 'best'"),
        ("--methods absent:method", "No module named 'absent'"),
        ("--methods my_module:absent", "no attribute 'absent'"),
        ("--methods my_module:np", "not a function"),
        ("--methods os.py:getcwd", "name of another module"),
        ("--figure shares.doc", ".pdf"),
        ("--latex set.npz", "also an input"),
        ("--latex nowhere/table.tex", "cannot be written"),
        ("--gap 0", "gap"),
    ],
)
def test_a_bad_command_is_one_line_and_makes_no_file(capsys, flags, cause):
    assert main([*WORDS, *flags.split(), "--out", "table.csv"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not Path("table.csv").exists()


def test_a_layout_is_pointed_to_the_sweep(capsys):
    assert main(["compare", str(ROOT / "tests/files/samples/sites_dms.csv")]) == 2
    assert "`sweep --scenario`" in capsys.readouterr().err
