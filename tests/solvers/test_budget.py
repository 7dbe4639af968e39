import psutil
import pytest

from comp_core.solvers import budget
from comp_core.solvers.budget import FULL_MEGABYTES, Budget, memory_limit, own_budget

GIGABYTE = 2**30


@pytest.mark.parametrize("solves", [1, 2, 8])
@pytest.mark.parametrize("megabytes", [600, 1024, 2048, 4096])
def test_all_that_may_be_held_at_once_fits_the_budget(megabytes, solves):
    size = Budget(megabytes, 1, solves).megabytes_for
    held = (
        1.25 * solves * size("search") + size("paused") + size("away") + size("results") + 3 * size("upload")
    )
    assert budget.PROGRAM_MEGABYTES + held <= megabytes
    assert size("paused") >= size("search")  # Or a stopped search could not go on.


def test_a_large_machine_gives_each_use_its_full_size():
    assert {use: Budget(16_000, 8, 8).megabytes_for(use) for use in FULL_MEGABYTES} == FULL_MEGABYTES


@pytest.mark.parametrize(
    ("groups", "files", "limit"),
    [
        ("0::/", {"memory.max": GIGABYTE}, GIGABYTE),
        ("0::/pod/app", {"pod/app/memory.max": "max", "pod/memory.max": GIGABYTE}, GIGABYTE),
        ("4:memory:/docker/a:b\n1:cpu:/", {"memory/memory.limit_in_bytes": GIGABYTE // 2}, GIGABYTE // 2),
        ("4:memory:/", {"memory/memory.limit_in_bytes": 2**63 - 4096}, None),
        (None, {}, None),
    ],
)
def test_a_containers_limit_is_found(tmp_path, groups, files, limit):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (named | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory_limit(tmp_path) == (limit or psutil.virtual_memory().total)


def test_the_environment_overrides_and_a_bad_value_is_named(monkeypatch):
    monkeypatch.delenv("COMP_MAX_SOLVES", raising=False)
    monkeypatch.setenv("COMP_MEMORY_MB", "1024")
    monkeypatch.setenv("COMP_CORES", "1")
    assert own_budget() == Budget(1024, 1, 2)
    monkeypatch.setenv("COMP_MEMORY_MB", "1GB")
    with pytest.raises(ValueError, match="COMP_MEMORY_MB must be a whole number of at least 600, not '1GB'"):
        own_budget()
