"""A result in one plain sentence. "Optimal" and "infeasible" appear only where they are proved."""

import math

from comp_core.model.result import Result, Status, StopReason
from comp_core.plots.theme import method_label
from comp_core.plots.view import NetworkView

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
}


def percent_up(fraction: float) -> str:
    """A gap to two digits, rounded up so that it never claims too much."""
    if fraction < 1e-6:
        return "0.0001%"
    step = 10.0 ** min(math.floor(math.log10(100 * fraction)) - 1, 0)
    return f"{math.ceil(100 * fraction / step - 1e-9) * step:g}%"


def verdict(view: NetworkView, result: Result | None, running: bool = False) -> str:
    """Such as "Optimal 420.3 Mnats/s (within 0.1%)."."""
    if result is not None and result.status == Status.INFEASIBLE:
        return "Infeasible: no design meets every limit."
    if result is None or result.design is None:
        return "Solving…" if running else "No design found, and none ruled out."
    rate = view.rate(result.lower_bound)
    if result.status == Status.OPTIMAL:
        return f"Optimal {rate} (within {percent_up(result.gap)})."
    gap = f" (gap {percent_up(result.gap)})" if math.isfinite(result.gap) else ""
    return f"Best {'so far' if running else 'found'} {rate}{gap}."


def share_sentence(best: Result | None, other: Result | None) -> str:
    """Such as "The baseline reaches 86%."; empty where there is nothing to compare."""
    if best is None or other is None or best.design is None:
        return ""
    subject = _SUBJECTS.get(other.method, method_label(other.method))
    if other.stop_reason in (StopReason.CANCELLED, StopReason.TIME_LIMIT):
        subject += ", cut short,"
    if other.design is None:
        return f"{subject} found no design."
    if best.lower_bound <= 0:
        return ""
    share = 100 * other.lower_bound / best.lower_bound
    if best.status != Status.OPTIMAL:
        return f"{subject} reaches {share:.0f}% of that."
    return f"{subject} reaches {share:.1f}%." if 99 <= share < 99.95 else f"{subject} reaches {share:.0f}%."


def effort(view: NetworkView, result: Result, running: bool = False) -> str:
    """How a search went: its time, its nodes, and the bound that it proved."""
    work = f"{result.seconds:.2f} s" if result.seconds < 10 else f"{result.seconds:.0f} s"
    work = "under 0.01 s" if result.seconds < 0.01 else work
    work += f" and {result.iterations:,} node{'s' * (result.iterations != 1)}"
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        opening = f"Proved in {work}."
    else:
        opening = f"Searching: {work} so far." if running else f"{_STOPS[result.stop_reason]} after {work}."
    if not math.isfinite(result.upper_bound):
        return opening
    return f"{opening} No design can beat {bound_text(view, result.upper_bound)}."


def bound_text(view: NetworkView, upper_bound: float) -> str:
    return view.rate(_rounded_up(upper_bound * view.scale) / view.scale)


def _rounded_up(value: float) -> float:
    """To the digits that `NetworkView.rate` shows, so that the bound shown still holds."""
    if value <= 0:
        return value
    step = 10.0 ** min(math.floor(math.log10(value)) - 3, 0)
    return math.ceil(value / step) * step
