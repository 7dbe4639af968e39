"""What methods are called wherever a person reads them."""

from comp_core.model.result import Result
from comp_core.solvers.registry import METHODS

UNPROVED = "Best found"
"""Stands in for the method "optimal", whose label would claim too much before its proof is complete."""
_OTHER_LABELS = {"fixed_links": "Chosen links"}


def shown_method(result: Result) -> str:
    """The name under which to label and colour a result."""
    claims_a_proof = result.method in METHODS and METHODS[result.method].certifies
    return UNPROVED if claims_a_proof and not result.proved else result.method


def method_label(method: str) -> str:
    """The registry's label; any other name, such as "Your design", stands for itself."""
    return METHODS[method].label if method in METHODS else _OTHER_LABELS.get(method, method)


def method_subject(method: str) -> str:
    """The same, to open a sentence."""
    return (method in METHODS and METHODS[method].subject) or method_label(method)
