"""Proved-optimal beamforming and link selection for downlink CoMP with limited backhaul.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from comp_core.checker.verification import verify
from comp_core.model.audit import audit
from comp_core.model.consumption import Consumption
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, StopReason
from comp_core.network.scenario import Scenario, Station, User
from comp_core.solvers.api import solve, solve_for_links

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
    "solve",
    "solve_for_links",
    "verify",
]
