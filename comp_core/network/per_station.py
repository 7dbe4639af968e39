"""Settings of which a station or a user may have a value of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from comp_core.model.consumption import Consumption
from comp_core.network.scenario import Node, Scenario
from comp_core.network.settings import SETTINGS


def overriding(scenario: Scenario, setting: str) -> list[str]:
    """The names of the stations or users that have a value of their own, and so ignore the scenario's."""
    nodes = (*scenario.stations, *scenario.users)
    return [node.name for node in nodes if getattr(node, setting, None) is not None]


def kept_own(scenario: Scenario, settings: Iterable[str]) -> str:
    """Such as "BS1 keeps its own backhaul."; empty if all follow the scenario."""
    sentences = []
    for setting in settings:
        if names := overriding(scenario, setting):
            who = ", ".join(names) if len(names) <= 4 else f"{names[0]} and {len(names) - 1} others"
            own = "keeps its" if len(names) == 1 else "keep their"
            sentences.append(f"{who} {own} own {SETTINGS[setting].noun}.")
    return " ".join(sentences)


def with_bandwidth(scenario: Scenario, megahertz: float) -> Scenario:
    """The watts per Mnats/s stay as they are, though a consumption counts them per nats/s/Hz."""
    changed = replace(scenario, bandwidth_mhz=megahertz)
    ratio = changed.bandwidth_mhz / scenario.bandwidth_mhz

    def rescaled(holder: Any) -> Any:
        if not (watts := holder.consumption):
            return holder
        return replace(holder, consumption=replace(watts, per_rate=watts.per_rate * ratio))

    return replace(rescaled(changed), stations=tuple(map(rescaled, changed.stations)))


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
