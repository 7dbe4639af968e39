"""What methods are called wherever a person reads them."""

from comp_core.model.result import Result
from comp_core.solvers.registry import METHODS

UNPROVED = "Best found"
"""Stands in for the method "optimal", whose label would claim too much before its proof is complete."""
_OTHER_LABELS = {"fixed_links": "Chosen links"}


def is_the_search(method: str) -> bool:
    """Whether it is the method that proves, and so is labelled "Optimum"."""
    return method in METHODS and METHODS[method].certifies


def shown_method(result: Result) -> str:
    """The name under which to label and colour a result."""
    return UNPROVED if is_the_search(result.method) and not result.proved else result.method


def method_label(method: str) -> str:
    """The registry's label; any other name, such as "Your design", stands for itself."""
    return METHODS[method].label if method in METHODS else _OTHER_LABELS.get(method, method)


def method_subject(method: str) -> str:
    """The same, to open a sentence."""
    return (method in METHODS and METHODS[method].subject) or method_label(method)
