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
from comp_core.model.version import __version__ as __version__
from comp_core.network.scenario import Scenario, Station, User
from comp_core.solvers.api import solve, solve_for_links
from comp_core.solvers.sum_capacity import sum_capacity

if TYPE_CHECKING:
    from comp_core.files.saved.link_format import share_link
    from comp_core.sweeps.api import compare, summarise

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
    "share_link",
    "solve",
    "solve_for_links",
    "sum_capacity",
    "summarise",
    "verify",
]

_LATER = {"compare": "sweeps.api", "summarise": "sweeps.api", "share_link": "files.saved.link_format"}
"""Imported on first use, since they bring pandas or the file readers."""


def __dir__() -> list[str]:
    return [*globals(), *_LATER]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"comp_core.{_LATER[name]}"), name)
