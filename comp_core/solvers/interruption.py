"""Leaves a method's inner loops when its run must stop."""

from comp_core.model.result import StopReason
from comp_core.solvers.run import Run


class Interrupted(Exception):
    """The run was cancelled or is out of time."""

    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


def stop_if_interrupted(run: Run) -> None:
    if reason := run.interruption():
        raise Interrupted(reason)
