"""A table of rows that can grow, and a binary heap over its row numbers."""

import numpy as np

from comp_core.solvers.kernels.arrays import Floats1, Integers1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct, sized


class Table(Struct):
    """Its sized arrays all have "rows" as their first axis, and grow together."""

    def __init__(self, rows: int = 1, **sizes: int) -> None:
        super().__init__()
        self.rows, self._sizes = rows, sizes
        self.allocate_sized(rows=rows, **sizes)
        self.row_bytes = sum(getattr(self, name).nbytes for name in self._axes) // rows

    def make_room(self, rows: int, max_bytes: int) -> bool:
        """Have at least this many rows. False if that would pass `max_bytes`."""
        most = max_bytes // self.row_bytes
        if self.rows < rows <= most:
            old = {name: getattr(self, name) for name in self._axes}
            # The last growth is at least fourfold, so the copy adds at most a quarter to the peak.
            self.rows = most if 16 * rows > most else 4 * rows
            self.allocate_sized(rows=self.rows, **self._sizes)
            for name, array in old.items():
                np.copyto(getattr(self, name)[: len(array)], array)
        return rows <= self.rows


class Heap(Table):
    """The first `open_count` entries of `heap` are rows, with that of the highest priority on top."""

    heap: Integers1 = sized("rows")
    open_count: int


@kernel
def push(table: Heap, priority: Floats1, row: int) -> None:
    """Among equals, the newest comes out first."""
    heap, place = table.heap, table.open_count
    table.open_count += 1
    while place > 0 and priority[heap[(place - 1) >> 1]] <= priority[row]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = row


@kernel
def pop(table: Heap, priority: Floats1) -> int:
    heap = table.heap
    table.open_count -= 1
    top, last, place, child = heap[0], heap[table.open_count], 0, 1
    while child < table.open_count:
        if child + 1 < table.open_count and priority[heap[child + 1]] > priority[heap[child]]:
            child += 1
        if priority[heap[child]] <= priority[last]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
    return top
