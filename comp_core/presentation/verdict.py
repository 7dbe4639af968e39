"""A result in one plain sentence. "Optimal" and "infeasible" appear only where they are proved."""

import math

from comp_core.model.limits import DEFAULT_GAP
from comp_core.model.result import TOO_MANY_CLUSTERS, Result, Status, StopReason
from comp_core.model.scope import Scope
from comp_core.presentation.names import method_subject
from comp_core.presentation.numbers import percent_up, share_text
from comp_core.presentation.scope import scoped
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import counted, joined

SHARP_GAP = 1.001 * DEFAULT_GAP
"""Shares are shown to a tenth of a point, which is all that such a gap can move them."""

_STOPS = {
    StopReason.COMPLETED: "Finished",
    StopReason.TIME_LIMIT: "Reached the time limit",
    StopReason.MEMORY_LIMIT: "Reached the memory limit",
    StopReason.CANCELLED: "Stopped",
    StopReason.NUMERICAL_LIMIT: "Ran out of numerical precision",
    StopReason.SIZE_LIMIT: "Searched only some of the clusters, as there are too many, and stopped",
}


def verdict(view: NetworkView, result: Result | None, running: bool = False) -> str:
    """Such as "Optimal sum rate 420.3 Mnats/s (within 0.1%).". It names any restriction on the links."""
    scope = result.scope if result else Scope()
    if result is not None and result.status == Status.INFEASIBLE:
        return f"{scoped('Infeasible', scope)}: no {'such ' * (not scope.whole)}design meets every limit."
    if result is None or result.design is None:
        return "Solving…" if running else f"{scoped('No design found', scope)}, and none ruled out."
    value = f"{'' if scope.whole else ':'} {view.value(result.value)}"
    if result.status == Status.OPTIMAL:
        # Whoever fixes links chooses a design. Its best beams are no optimum of the network.
        opening = scoped(f"{'Best' if scope.fixed else 'Optimal'} {view.quantity}", scope)
        return f"{opening}{value} (within {percent_up(result.gap)})."
    gap = f" (gap {percent_up(result.gap)})" if math.isfinite(result.gap) else ""
    gave_up = result.stop_reason == StopReason.SIZE_LIMIT or TOO_MANY_CLUSTERS in result.message
    partial = ", from a partial search" if gave_up else ""
    opening = scoped(f"Best {view.quantity} {'so far' if running else 'found'}", scope)
    return f"{opening}{value}{gap}{partial}."


def effort(view: NetworkView, result: Result, running: bool = False) -> str:
    """How a search went: its time, its nodes, and the bound that it proved."""
    work = f"{result.seconds:.2f} s" if result.seconds < 10 else f"{result.seconds:.0f} s"
    work = "under 0.01 s" if result.seconds < 0.01 else work
    work += f" and {counted(result.iterations, 'node')}"
    if result.proved:
        opening = f"Proved in {work}."
    else:
        opening = f"Searching: {work} so far." if running else f"{_STOPS[result.stop_reason]} after {work}."
    return joined(opening, bound_sentence(view, result))


def bound_sentence(view: NetworkView, result: Result) -> str:
    """Such as "No design can beat 420.5 Mnats/s."; empty with no bound."""
    if not math.isfinite(result.bound):
        return ""
    return f"{scoped('No design', result.scope)} can beat {view.bound(result.bound)}."


def unchecked_claim(view: NetworkView, claimed: Result) -> str:
    """What a file says beyond its design, where no certificate bore that out. Empty if it says no more."""
    if claimed.status == Status.INFEASIBLE:
        return "The file claims that its limits cannot all be met, which was not checked."
    if not math.isfinite(claimed.bound):
        return ""
    return f"The file claims a bound of {view.bound(claimed.bound)}, which was not checked."


def optimum_name(*results: Result) -> str:
    """What the results' designs may all be called: "the optimum" only if each is proved, with its scope."""
    scopes = {result.scope for result in results}
    scope = Scope(barred=1) if len(scopes) > 1 else next(iter(scopes), Scope())
    if not results or any(result.status != Status.OPTIMAL for result in results):
        return scoped("the best design found", scope)
    return scoped("the best design" if scope.fixed else "the optimum", scope)


def is_sharp(*results: Result) -> bool:
    """Whether each is proved so closely that its value can stand for the optimum, as far as it is shown."""
    return all(each.proved and (each.design is None or each.gap <= SHARP_GAP) for each in results)


def share_phrase(value: float, best: Result) -> str:
    """Such as "86.0% of the optimum", for a design worth `value`. After a loose proof it gives the range.

    The design may lie outside the scope of `best`, and so be "3.2% better than" its optimum.
    """
    goal, name = best.goal, optimum_name(best)
    if lead := _lead(value, best):
        return f"{lead} better than {name}" if is_sharp(best) else f"{lead} better than {_found(best)}"
    share = goal.share(value, best.value)
    if best.status != Status.OPTIMAL or is_sharp(best):
        return f"{share_text(share)} of {name}"
    return f"{share_text(goal.share(value, best.bound), -1)} to {share_text(share, 1)} of {name}"


def share_sentence(best: Result | None, other: Result | None, *, named: bool = False) -> str:
    """Such as "The baseline reaches 86.0%."; empty where there is nothing to compare.

    It follows the verdict on `best`. Anywhere else, `named` makes it say what the share is of.
    """
    if best is None or other is None or best.design is None:
        return ""
    subject = method_subject(other.method)
    if other.stop_reason in (StopReason.CANCELLED, StopReason.TIME_LIMIT):
        subject += ", cut short,"
    if other.design is None:
        return f"{subject} found no design."
    if best.value <= 0:
        return ""
    whole = (optimum_name(best) if is_sharp(best) else _found(best)) if named else "that"
    if lead := _lead(other.value, best):
        return f"{subject} does {lead} better than {whole}."
    share = share_text(best.goal.share(other.value, best.value))
    if best.goal.minimised:  # "Reaches 40%" would sound like fewer watts.
        times = f"{other.value / best.value:.2f} times {'the watts of ' * named}{whole}"
        return f"{subject} draws {times} (share {share})."
    plain = is_sharp(best) and best.scope.whole and not named
    return f"{subject} reaches {share}{'' if plain else f' of {whole}'}."


def gap_note(*results: Result, asked: float = 0.0) -> str:
    """What "the gap" is, in a sentence that rests on these results: the widest left, or `asked` for."""
    gaps = [max(each.gap, asked) for each in results if each.status != Status.INFEASIBLE]
    if not gaps:
        return ""
    if all(each.proved for each in results):
        return f"The gap is the {percent_up(max(gaps))} to within which each solve is proved."
    widest = f"gaps of up to {percent_up(max(gaps))}" if math.isfinite(max(gaps)) else "no bound on the gap"
    return f"Some solves ended early, with {widest}, and show the best design found."


def _found(best: Result) -> str:
    return scoped("the best design found", best.scope)


def _lead(value: float, best: Result) -> str:
    """By how much `value` beats the result's design, if that is more than a sharp proof leaves open."""
    if best.value <= 0 or best.goal.share(best.value, value) >= 1 - SHARP_GAP:
        return ""
    return share_text(abs(value - best.value) / best.value)
