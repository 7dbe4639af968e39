"""Made-up recordings of any size."""

import random
from dataclasses import replace

import numpy as np

from comp_core.model.trace import Incumbent, Trace, TraceNode


def random_trace(seed, splits):
    """A binary tree over two stations and two users, whose first design comes at step 2."""
    rng = random.Random(seed)
    nodes, waiting = [TraceNode(-1, 0, None, 20.0, "open", "")], [0]
    for step in range(1, splits + 1):
        parent = waiting.pop(rng.randrange(len(waiting)))
        nodes[parent] = replace(nodes[parent], closed=step, outcome="split")
        for verb in ("serves", "does not serve"):
            child = TraceNode(
                parent, step, None, 10 + 10 / step, "open", f"{{station}} {verb} {{user}}", 0, 1
            )
            if verb != "serves" and rng.random() < 0.5:
                child = replace(child, closed=step, outcome="pruned", reason="it cannot beat the best design")
            else:
                waiting.append(len(nodes))
            nodes.append(child)
    incumbents = (Incumbent(2, 9.0, np.eye(2, dtype=bool), (4.0, 5.0)),) if splits >= 2 else ()
    return Trace(tuple(nodes), incumbents, (20.0, *(10 + 10 / step for step in range(1, splits + 1))), False)
