"""A tiny kernel in a scratch folder, with its callee and a constant in other folders."""

import importlib
import sys
from contextlib import contextmanager, suppress

import numba
import pytest

SOURCES = {
    "limits.py": "OFFSET = {offset}",
    "shared/callee.py": """
from comp_core.solvers.kernels.compiler import kernel
from tiny import limits

@kernel
def scaled(x):
    return {factor} * x + limits.OFFSET
""",
    "search/entry.py": """
from comp_core.solvers.kernels.compiler import entry_point
from tiny.shared.callee import scaled

@entry_point
def answer(x):
    return {sign} * scaled(x)
""",
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the package afresh, as a new process would. Gives the answer, and whether it was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def start(factor=2, offset=0, sign=1, argument=10):
        for name, source in SOURCES.items():
            path = tmp_path / "tiny" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source.format(factor=factor, offset=offset, sign=sign), encoding="utf-8")
        importlib.invalidate_caches()
        answer = importlib.import_module("tiny.search.entry").answer
        try:
            return answer(argument), bool(answer.stats.cache_hits)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
                del sys.modules[name]

    return start


def cache_files(tmp_path):
    files = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert files
    return files


@contextmanager
def disk_with_room_for(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_later_starts_load_each_signature_from_the_cache(start):
    assert [start(), start(argument=0.25)] == [(20, False), (0.5, False)]
    assert [start(), start(argument=0.25)] == [(20, True), (0.5, True)]


@pytest.mark.parametrize(("edit", "value"), [({"factor": 3}, 30), ({"offset": 1}, 21), ({"sign": -1}, -20)])
def test_an_edit_to_anything_compiled_in_replaces_the_cached_kernel(start, tmp_path, edit, value):
    start()
    count = len(cache_files(tmp_path))
    assert [start(**edit), start(**edit)] == [(value, False), (value, True)]
    assert len(cache_files(tmp_path)) == count


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:1000] + bytes(100) + data[1100:],
    ],
    ids=["empty", "truncated", "a hole"],
)
def test_a_damaged_cache_is_compiled_again_and_repaired(start, tmp_path, damage):
    start()
    for path in cache_files(tmp_path):
        path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [(20, False), (20, True)]


def test_a_full_disk_costs_only_the_cache(start, tmp_path, caplog):
    with disk_with_room_for(2000):
        assert start() == (20, False)
    assert "could not be cached" in caplog.text
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_a_half_finished_write_does_not_bring_the_old_kernel_back(start):
    start()
    with disk_with_room_for(2000), suppress(OSError):
        start(sign=-1)
    assert start(sign=-1) == (-20, False)


def test_an_old_kernel_under_the_new_name_is_not_loaded(start, tmp_path):
    start()
    old = max(path.read_bytes() for path in cache_files(tmp_path))
    start(factor=3)
    for path in cache_files(tmp_path):
        path.write_bytes(old)
    assert start(factor=3) == (30, False)
