"""A result in one plain sentence. "Optimal" and "infeasible" appear only where they are proved."""

import math

from comp_core.model.result import TOO_MANY_CLUSTERS, Result, Status, StopReason, shares
from comp_core.presentation.names import method_label
from comp_core.presentation.numbers import percent_up, share_text
from comp_core.presentation.view import NetworkView

_SUBJECTS = {
    "optimal": "The dual-bound search",
    "sparse_wmmse": "The baseline",
    "fast": "The fast heuristic",
    "nearest": "Nearest-station service",
}
_STOPS = {
    StopReason.COMPLETED: "Finished",
    StopReason.TIME_LIMIT: "Reached the time limit",
    StopReason.MEMORY_LIMIT: "Reached the memory limit",
    StopReason.CANCELLED: "Stopped",
    StopReason.NUMERICAL_LIMIT: "Ran out of numerical precision",
    StopReason.SIZE_LIMIT: "Searched only some of the clusters, as there are too many, and stopped",
}


def verdict(view: NetworkView, result: Result | None, running: bool = False) -> str:
    """Such as "Optimal sum rate 420.3 Mnats/s (within 0.1%)."."""
    if result is not None and result.status == Status.INFEASIBLE:
        return "Infeasible: no design meets every limit."
    if result is None or result.design is None:
        return "Solving…" if running else "No design found, and none ruled out."
    value = view.value(result.value)
    if result.status == Status.OPTIMAL:
        return f"Optimal {view.quantity} {value} (within {percent_up(result.gap)})."
    gap = f" (gap {percent_up(result.gap)})" if math.isfinite(result.gap) else ""
    gave_up = result.stop_reason == StopReason.SIZE_LIMIT or TOO_MANY_CLUSTERS in result.message
    partial = ", from a partial search" if gave_up else ""
    return f"Best {view.quantity} {'so far' if running else 'found'} {value}{gap}{partial}."


def share_sentence(best: Result | None, other: Result | None) -> str:
    """Such as "The baseline reaches 86.0%."; empty where there is nothing to compare."""
    if best is None or other is None or best.design is None:
        return ""
    subject = _SUBJECTS.get(other.method, method_label(other.method))
    if other.stop_reason in (StopReason.CANCELLED, StopReason.TIME_LIMIT):
        subject += ", cut short,"
    if other.design is None:
        return f"{subject} found no design."
    if best.value <= 0:
        return ""
    share = share_text(shares(other.value, best)[0])
    if best.goal.minimised:  # "Reaches 40%" would sound like fewer watts.
        return f"{subject} draws {other.value / best.value:.2f} times that (share {share})."
    return f"{subject} reaches {share}{'' if best.status == Status.OPTIMAL else ' of that'}."


def effort(view: NetworkView, result: Result, running: bool = False) -> str:
    """How a search went: its time, its nodes, and the bound that it proved."""
    work = f"{result.seconds:.2f} s" if result.seconds < 10 else f"{result.seconds:.0f} s"
    work = "under 0.01 s" if result.seconds < 0.01 else work
    work += f" and {result.iterations:,} node{'s' * (result.iterations != 1)}"
    if result.proved:
        opening = f"Proved in {work}."
    else:
        opening = f"Searching: {work} so far." if running else f"{_STOPS[result.stop_reason]} after {work}."
    if not math.isfinite(result.bound):
        return opening
    return f"{opening} No design can beat {view.bound(result.bound)}."
