"""A pinned result, and how the current one differs from it."""

from dataclasses import dataclass

import streamlit as st

from comp_core.model.arrays import Floats
from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario, Station, User
from comp_core.plots.gains import before_and_after_figure
from comp_core.plots.network import network_figure
from comp_core.plots.view import NetworkView
from comp_core.studies.differences import carried_over, changes, matches
from comp_core.studies.gains import gain
from comp_core.studies.wording import listed
from comp_core.ui import state
from comp_core.ui.chart import chart, mount
from comp_core.ui.explore.maps import MAP_HEIGHT, editable_map
from comp_core.ui.result_view import headline, map_title
from comp_core.ui.verdict import verdict


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    result: Result


def pinned() -> Solved | None:
    return st.session_state.get("pinned")


def pin_controls(now: Solved | None) -> None:
    pin = pinned()
    with st.container(horizontal=True):
        st.button(
            "Pin this result",
            icon=":material/push_pin:",
            type="secondary" if pin else "primary",
            disabled=now is None or now == pin,
            on_click=st.session_state.update,
            kwargs={"pinned": now},
            help="Keep it to compare with, here or after a visit to another page.",
        )
        if pin:
            st.button(
                "Go back to the pinned network",
                disabled=pin.scenario == state.scenario(),
                on_click=state.set_scenario,
                args=(pin.scenario,),
                help="Undo every change made since the pin.",
            )


def difference(view: NetworkView, pin: Solved, now: Solved, gap: float) -> str:
    """The change in the optimum, in one sentence. One within the gap is not given a sign."""
    before, after = pin.result, now.result
    if Status.UNKNOWN in (before.status, after.status):
        return "No comparison: one solve found no design, and ruled none out."
    if after.status == Status.INFEASIBLE:
        return "Still infeasible." if before.design is None else "The change makes the network infeasible."
    if before.design is None:
        return f"The change makes the network feasible, at {view.rate(after.lower_bound)}."
    ratio = pin.scenario.bandwidth_mhz / now.scenario.bandwidth_mhz
    change = gain(before, after, gap, ratio)
    if not change.proved:
        return "No difference beyond the gap."
    share = f" ({change.found / (before.lower_bound * ratio):+.1%})" if before.lower_bound > 0 else ""
    proved = before.status == after.status == Status.OPTIMAL
    size = (
        view.rate(abs(change.found))
        if proved
        else f"at least {view.rate(min(abs(change.low), abs(change.high)))}"
    )
    return f"The optimum {'rises' if change.found > 0 else 'falls'} by {size}{share if proved else ''}."


def show_comparison(scenario: Scenario, result: Result | None, running: bool) -> None:
    """The pinned result beside `result`, the latest for `scenario`."""
    pin, view, settings = pinned(), state.view(scenario), state.settings()
    design = result.design if result else None
    if pin is None:
        note = "Pin it. Then move a slider or drag a node, here or in Explore, and see what changes."
        headline(verdict(view, result, running), note, key="what_if")
    elif edits := changes(pin.scenario, scenario, settings.unit):
        done = result and not running
        title = (
            difference(view, pin, Solved(scenario, result), settings.gap) if result and done else "Solving…"
        )
        headline(title, f"Since the pin: {listed(edits, limit=6)}.", key="what_if")
    else:
        headline(
            "Pinned. Now change something.",
            "Move a slider or drag a node, here or in Explore.",
            key="what_if",
        )
    old = pin.result.design if pin else None
    left, right = st.columns(2)
    with left.container(gap="xsmall"):
        st.markdown(map_title(view, "Now", result))
        rival = carried_over(old.links, pin.scenario, scenario) if pin and old else None
        editable_map(network_figure(view, design, rival), "what_if_now", "user", "The links as they are now")
    if pin is None:
        return
    with right.container(gap="xsmall"):
        old_view = state.view(pin.scenario)
        st.markdown(map_title(old_view, "Pinned", pin.result))
        rival = carried_over(design.links, scenario, pin.scenario) if design else None
        options = {"group": "explore", "alt": "Links of the pinned design"}
        mount(network_figure(old_view, old, rival), "what_if_pinned", MAP_HEIGHT, options)
    if old and design:
        st.caption(
            "Dashed links are in one design only. Optima are seldom unique, so links can change for no gain."
        )
        users = _rows(
            pin.scenario.users, old.rates * old_view.scale, scenario.users, design.rates * view.scale
        )
        stations = _rows(
            pin.scenario.stations, old.loads * old_view.scale, scenario.stations, design.loads * view.scale
        )
        with left:
            chart(before_and_after_figure(view.unit, users, "Rate"), "what_if_rates", height=260, alt="Rates")
            st.caption("Who gains, and who pays for it.")
        with right:
            figure = before_and_after_figure(view.unit, stations, "Backhaul load")
            chart(figure, "what_if_loads", height=260, alt="Backhaul loads")
            st.caption("Where the traffic moves.")


def _rows(
    old_nodes: tuple[Station | User, ...], old: Floats, nodes: tuple[Station | User, ...], new: Floats
) -> list[tuple[str, float | None, float | None]]:
    """Each node's name and its value then and now, with the removed nodes last."""
    rows: list[tuple[str, float | None, float | None]] = [
        (node.name, None if was is None else float(old[was]), float(value))
        for node, was, value in zip(nodes, matches(nodes, old_nodes), new, strict=True)
    ]
    gone = zip(old_nodes, matches(old_nodes, nodes), old, strict=True)
    return rows + [(node.name, float(value), None) for node, place, value in gone if place is None]
