"""Gestures on the map and changes to the controls, applied to a scenario. Their input is checked here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.network.per_station import with_bandwidth
from comp_core.network.scenario import Scenario
from comp_core.studies.power_model import with_goal
from comp_core.ui.session.tabs import Tab


def apply_edit(tab: Tab, edit: Mapping[str, Any]) -> Scenario:
    """The tab's scenario after a gesture or a slide. ValueError names what is wrong with it."""
    match edit:
        case {"action": "slide", "field": str(name), "step": int(step), "edition": edition}:
            if edition != tab.edition:  # It has arrived by the slider, whose steps may then have changed.
                return tab.scenario
            if hasattr(tab.scenario, name) and 0 <= step < len(tab.steps.get(name, ())):
                return with_setting(tab.scenario, name, tab.steps[name][step])
    return apply_gesture(tab.scenario, edit)


def apply_gesture(scenario: Scenario, edit: Mapping[str, Any]) -> Scenario:
    """One edit from the map. ValueError names what is wrong with it."""
    match edit:
        case {"action": "user", "x": x, "y": y}:
            return scenario.add_user(x, y)
        case {"action": "station", "x": x, "y": y}:
            return scenario.add_station(x, y)
        case {"action": "move", "name": str(name), "x": x, "y": y}:
            return scenario.edit(name, x_m=x, y_m=y)
        case {"action": "delete", "name": str(name)}:
            return scenario.remove(name)
    raise ValueError("The map sent an edit that was not understood.")


def with_setting(scenario: Scenario, field: str, value: Any) -> Scenario:
    """A change to one of its fields, or to a part of its consumption such as "consumption.sleep"."""
    if field == "objective":
        return with_goal(scenario, value)
    if field == "bandwidth_mhz":
        return with_bandwidth(scenario, value)
    if field.startswith("consumption."):
        part = {field.removeprefix("consumption."): value}
        return replace(scenario, consumption=replace(scenario.consumption or TRANSMIT_ONLY, **part))
    return replace(scenario, **{field: value})
