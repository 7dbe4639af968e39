import importlib
import sys
from functools import partial

import cloudpickle
import numpy as np
import pytest

from comp_core import Problem, compare
from comp_core.sweeps.own_code import digest

MODULE = """
import functools, dataclasses
import numpy as np
import its_helper

GAIN = 0.5
OPTIONS = {"a": np.ones(2), "b": {"x", "y"}}
CALLS, COUNT, RANDOM = [], [0], np.random.default_rng()

@functools.cache
def scale():
    return GAIN * OPTIONS["a"][0] * its_helper.half() * 2

def method(problem, more=1):
    CALLS.append(RANDOM.random())
    COUNT[0] += 1
    GAIN = problem  # Not the module's.
    return [[[scale() * more]] for _ in [1] if GAIN]

class Network:
    def __init__(self, weights):
        self.weights = weights

    def __call__(self, problem):
        return method(problem, self.weights[0])

def unused():
    return 7
"""
PROBLEMS = [Problem([[[1]]], 1, 1)] * 2


@pytest.fixture
def edit(tmp_path, monkeypatch):
    def write(old="", new="", reload=True):
        (tmp_path / "its_helper.py").write_text("def half(): return 1 / 2\n".replace(old, new))
        (tmp_path / "its_own.py").write_text(MODULE.replace(old, new))
        modules = [importlib.import_module(name) for name in ("its_helper", "its_own")]
        return [importlib.reload(module) if reload else module for module in modules][1]

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield write
    del sys.modules["its_own"], sys.modules["its_helper"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("GAIN = 0.5", "GAIN = 0.6"),
        ("* more", "/ more"),
        ("more=1", "more=2"),
        ("ones", "zeros"),
        ("1 / 2", "1"),
    ],
)
def test_rows_from_before_a_reload_are_refused(edit, old, new, tmp_path):
    run = partial(compare, PROBLEMS, out=tmp_path / "table.csv", workers=1, progress=False)
    first = run([edit().method])
    assert run([edit("return 7", "return 8  # Not called.").method]).equals(first)
    with pytest.raises(ValueError, match="edited since"):
        run([edit(old, new).method])


def test_arguments_are_part_of_a_method_and_its_counters_are_not(edit):
    module = edit()

    def closure(more):
        return lambda problem: module.method(problem, more)

    def variants():
        makers = (
            lambda more: partial(module.method, more=more),
            closure,
            lambda more: module.Network(np.array([more])),
        )
        return [{"m": make(more)} for make in makers for more in (1, 0.5)]

    before = list(map(digest, variants()))
    module.method(PROBLEMS[0])
    assert list(map(digest, variants())) == before and len(set(before)) == 6
    assert [digest(cloudpickle.loads(cloudpickle.dumps(each))) for each in variants()] == before


@pytest.mark.slow
def test_workers_never_run_an_edit_that_the_caller_has_not_loaded(edit, capsys):
    method = edit().method
    edit("GAIN = 0.5", "GAIN = 1.0", reload=False)
    table = compare(PROBLEMS, [method], workers=2, progress=False)
    assert table.value.tolist() == pytest.approx([np.log(1.25)] * 2)
    assert "reload it" in capsys.readouterr().err
