"""The memory and the cores that this process may count on. Every search and store is sized from these."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import loky
import psutil

MEGABYTE = 2**20
PROGRAM_MEGABYTES = 500
"""Python, the libraries, the compiled solver and a class's open tabs."""
LEAST_MEGABYTES = 600
FULL_MEGABYTES = {"search": 512, "paused": 600, "away": 600, "results": 64, "upload": 200}
"""What each use gets where memory is plentiful. A smaller budget shrinks them all alike."""
GROWTH = 1.25
"""A tree's peak over its size, as it is copied to a larger table."""
UPLOAD_COPIES = 3
"""A file as it was sent, as it was read, and as it is solved."""


@dataclass(frozen=True)
class Budget:
    megabytes: float
    cores: int
    solves: int
    """How many jobs the dashboard runs at once."""

    def megabytes_for(self, use: str) -> int:
        copies = {"search": GROWTH * self.solves, "upload": UPLOAD_COPIES}
        wanted = sum(size * copies.get(name, 1) for name, size in FULL_MEGABYTES.items())
        spare = max(self.megabytes, LEAST_MEGABYTES) - PROGRAM_MEGABYTES
        return max(int(FULL_MEGABYTES[use] * min(spare / wanted, 1)), 1)

    def bytes_for(self, use: str) -> int:
        return self.megabytes_for(use) * MEGABYTE


def own_budget() -> Budget:
    """What the environment variables say, or else what the container, or else the machine, allows."""
    cores = _whole_setting("COMP_CORES", 1) or loky.cpu_count()  # loky knows of a container's CPU quota.
    megabytes = _whole_setting("COMP_MEMORY_MB", LEAST_MEGABYTES) or memory_limit() / MEGABYTE
    return Budget(megabytes, cores, _whole_setting("COMP_MAX_SOLVES", 1) or min(max(2, cores), 8))


def memory_limit(root: Path = Path("/")) -> int:
    """In bytes: the tightest of the machine's memory and the limits of this process's control groups."""
    limits = [psutil.virtual_memory().total]
    for file in _limit_files(root):
        with suppress(OSError, ValueError):  # The group has no such file, or it says "max".
            limits.append(int(file.read_text()))
    return min(limits)


def _limit_files(root: Path) -> Iterator[Path]:
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        # A parent's limit binds too, and a container often sees its own group as the root.
        own = PurePosixPath(group.lstrip("/"))
        yield from (root / "sys/fs/cgroup" / mount / each / name for each in (own, *own.parents))


def _whole_setting(name: str, least: int) -> int | None:
    if not (text := os.environ.get(name, "").strip()):
        return None
    if not text.isdecimal() or int(text) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {text!r}.")
    return int(text)


BUDGET = own_budget()
