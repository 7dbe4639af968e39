"""The same network with other limits.

A study that has a scenario changes the scenario, and solves that. So what it advises can be applied,
and gives exactly the problem that was solved.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.network.scenario import Scenario
from comp_core.studies.widening import with_all_stations

Network = Scenario | Problem
N = TypeVar("N", bound=Network)
POWER_LIMITS = ("power", "total_power", "antenna_power")


def problem_of(network: Network) -> Problem:
    return network if isinstance(network, Problem) else network.problem()


def network_of(problem: Problem, scenario: Scenario | None) -> Network:
    """The scenario, as it is or with all stations, if `problem` is its own. Or else the problem."""
    options = (scenario, with_all_stations(scenario)) if scenario else ()
    return next((each for each in options if each.problem() == problem), problem)


def more_power(problem: Problem, factor: float) -> dict[str, Any]:
    """Every limit on power, times `factor`: one that stayed behind would hold the others back."""
    return {name: limit * factor for name in POWER_LIMITS if (limit := getattr(problem, name)) is not None}


def with_limits(network: N, **limits: Any) -> N:
    """`limits` are arguments of `Problem`. ValueError if the network cannot take one."""
    if isinstance(network, Problem):
        return replace(network, **limits)  # type: ignore[return-value]
    scenario: Any = network
    problem = scenario.problem()
    for name, new in limits.items():
        old = getattr(problem, name)
        if name == "power":
            scenario = _on_nodes(scenario, "stations", "power_dbm", old, new, dbm_from_watts)
        elif name == "backhaul":
            scenario = _on_nodes(
                scenario, "stations", "backhaul_mnats", old, new, scenario.bandwidth_mhz.__mul__
            )
        elif name == "min_sinr":
            scenario = _on_nodes(scenario, "users", "min_sinr_db", old, new, to_db)
        elif name in POWER_LIMITS:
            dbm = np.inf if new is None else dbm_from_watts(np.max(new))
            scenario = replace(scenario, **{f"{name}_dbm": _typed(dbm)})
        elif name == "channel_error":
            step = -np.inf if new is None else to_db(np.max(new) / old.max())
            scenario = replace(scenario, channel_error_db=_typed(scenario.channel_error_db + step))
        elif name == "max_links":
            scenario = replace(scenario, max_links=None if new is None else int(np.max(new)))
        else:
            scenario = replace(scenario, **{name: new})
    return scenario


def _on_nodes(
    scenario: Scenario, kind: str, setting: str, old: Floats, new: Any, convert: Callable[[float], float]
) -> Scenario:
    """The shared setting moves where it can, so that few nodes end up with a value of their own."""
    nodes, shared = getattr(scenario, kind), getattr(scenario, setting)
    present = [shared if (own := getattr(node, setting)) is None else own for node in nodes]
    wanted = [
        now if value == was else _typed(convert(float(value)))
        for now, was, value in zip(present, old, np.broadcast_to(new, len(nodes)), strict=True)
    ]
    following = {value for node, value in zip(nodes, wanted, strict=True) if getattr(node, setting) is None}
    if len(common := following or set(wanted)) == 1:
        shared = common.pop()
    own = (
        replace(node, **{setting: None if value == shared else value})
        for node, value in zip(nodes, wanted, strict=True)
    )
    return replace(scenario, **{kind: tuple(own), setting: shared})


def _typed(value: float) -> float:
    """Without the last digits, which a change of unit has spoilt."""
    return float(f"{round(value, 11):.11g}") + 0.0
