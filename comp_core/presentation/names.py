"""What methods are called wherever a person reads them."""

from comp_core.model.result import Result, Status
from comp_core.solvers.registry import METHODS

UNPROVED = "Best found"
"""Stands in for the method "optimal", whose label would claim too much before its proof is complete."""


def shown_method(result: Result) -> str:
    """The name under which to label and colour a result."""
    return UNPROVED if result.method == "optimal" and result.status == Status.FEASIBLE else result.method


def method_label(method: str) -> str:
    """The registry's label; any other name, such as "Your design", stands for itself."""
    return METHODS[method].label if method in METHODS else method
