"""How much memory a value holds, for the caches that promise a limit."""

import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def footprint(value: object) -> int:
    """Bytes in `value` and in the arrays, containers and dataclasses under it, each counted once."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            # A view keeps all of its base alive. A foreign buffer does not tell its size.
            if isinstance(item.base, np.ndarray | bytes | bytearray):
                waiting.append(item.base)
            elif item.base is not None:
                total += item.nbytes
        elif isinstance(item, Mapping):
            waiting += [*item.keys(), *item.values()]
        elif isinstance(item, list | tuple | set | frozenset):
            waiting += item
        elif is_dataclass(item) and not isinstance(item, type):
            slotted = (getattr(item, field.name) for field in fields(item))
            waiting += [vars(item)] if hasattr(item, "__dict__") else slotted
    return total
