"""The one place that decides whether a method can take a problem, from what the method declares."""

from comp_core.model.problem import Problem
from comp_core.solvers.registry import METHODS, Method, find_method


def methods_for(problem: Problem, *, certificate: bool = False, record: bool = False) -> list[str]:
    """The names of the methods that would not refuse."""
    return [name for name, method in METHODS.items() if not _lack(method, problem, certificate, record)]


def refusal(method: str, problem: Problem, *, certificate: bool = False, record: bool = False) -> str:
    """Why `method` cannot do this, and which methods can. Empty if it can."""
    chosen = find_method(method)
    if not (lack := _lack(chosen, problem, certificate, record)):
        return ""
    able = " or ".join(f'"{name}"' for name in methods_for(problem, certificate=certificate, record=record))
    return f"{chosen.label} {lack}. " + (
        f"Use method {able}." if able else "No method does all that was asked."
    )


def _lack(method: Method, problem: Problem, certificate: bool, record: bool) -> str:
    if certificate and not method.certifies:
        return "keeps no proof, which certificate=True needs"
    if record and not method.exact:
        return "searches no tree, which record=True needs"
    # A heuristic's design can be scored on any objective, but a bound on the sum rate bounds no other.
    if method.exact and method.aims_at_sum_rate and not problem.goal.is_sum_rate:
        return f"knows only the sum rate, not {problem.objective}"
    unknown = [name for name in problem.extras if name not in method.supports]
    return f"cannot honour {' or '.join(unknown)}" if unknown else ""
