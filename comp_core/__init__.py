"""Proved-optimal beamforming and link selection for downlink CoMP with limited backhaul.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from comp_core.checker.verification import verify
from comp_core.model.audit import audit
from comp_core.model.consumption import Consumption
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, StopReason
from comp_core.network.scenario import Scenario, Station, User
from comp_core.solvers.api import solve, solve_for_links

if TYPE_CHECKING:
    from comp_core.sweeps.comparison.api import compare

__version__ = "2.0.0"

__all__ = [
    "Consumption",
    "Design",
    "Problem",
    "Result",
    "Scenario",
    "Station",
    "Status",
    "StopReason",
    "User",
    "audit",
    "compare",
    "solve",
    "solve_for_links",
    "verify",
]


def __dir__() -> list[str]:
    return [*globals(), "compare"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """`compare` is imported on first use, since it brings pandas and the file readers."""
        if name != "compare":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module("comp_core.sweeps.comparison.api").compare
