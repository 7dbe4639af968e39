"""Settings that are typed as one value for all stations, or as one for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from comp_core.model.consumption import Consumption
from comp_core.network.scenario import Node, Scenario


def overriding(scenario: Scenario, setting: str) -> list[str]:
    """The names of the stations or users that have a value of their own, and so ignore the scenario's."""
    nodes = (*scenario.stations, *scenario.users)
    return [node.name for node in nodes if getattr(node, setting, None) is not None]


def everywhere(scenario: Scenario, setting: str, value: Any) -> Scenario:
    """`value` holds at every node, whatever one had of its own."""
    cleared: dict[str, Any] = {setting: None}

    def following(nodes: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(replace(node, **cleared) if hasattr(node, setting) else node for node in nodes)

    stations, users = following(scenario.stations), following(scenario.users)
    return replace(scenario, stations=stations, users=users, **{setting: value})


def with_antennas(scenario: Scenario, counts: Sequence[int]) -> Scenario:
    if len(counts) == 1:
        return replace(scenario, antennas=counts[0])
    if len(counts) != len(scenario.stations):
        raise ValueError(f"`antennas` needs one value, or one per station ({len(scenario.stations)}).")
    stations = zip(scenario.stations, counts, strict=True)
    return replace(scenario, stations=tuple(replace(each, antennas=count) for each, count in stations))


def with_consumption(scenario: Scenario, consumption: Consumption | None) -> Scenario:
    """It holds at every station, whatever consumption of its own one had."""
    if consumption == scenario.consumption_by_station():
        return scenario
    if consumption is None or not consumption.lengths:
        return everywhere(scenario, "consumption", consumption)
    stations = zip(scenario.stations, consumption.table(len(scenario.stations)).T, strict=True)
    own = (replace(each, consumption=Consumption(*column)) for each, column in stations)
    return replace(scenario, stations=tuple(own))
