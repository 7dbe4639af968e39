"""Settings that are typed as one value for all stations, or as one for each."""

from collections.abc import Sequence
from dataclasses import replace

from comp_core.model.consumption import Consumption
from comp_core.network.scenario import Scenario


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
        following = tuple(replace(each, consumption=None) for each in scenario.stations)
        return replace(scenario, stations=following, consumption=consumption)
    stations = zip(scenario.stations, consumption.table(len(scenario.stations)).T, strict=True)
    own = (replace(each, consumption=Consumption(*column)) for each, column in stations)
    return replace(scenario, stations=tuple(own))
