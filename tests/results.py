"""Made-up results, for tests of what is said about them."""

import math

import numpy as np

from comp_core import Problem, Result, Status, StopReason, audit

_DESIGN = audit(Problem([[[1]]], power=1, noise=1), np.ones((1, 1, 1))).design


def bounded(lower, upper, status=Status.OPTIMAL):
    design = _DESIGN if lower > -math.inf else None
    return Result(status, lower, upper, design, "optimal", StopReason.COMPLETED, 0, 0)


INFEASIBLE = bounded(-math.inf, -math.inf, Status.INFEASIBLE)
UNKNOWN = bounded(-math.inf, math.inf, Status.UNKNOWN)
