"""Where should another station go? The map, and the proof for the site that is chosen."""

import math
from dataclasses import dataclass

import streamlit as st

from comp_core.model.limits import MAX_STATIONS
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.siting import site_figure
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.siting import Site, SiteMap, map_sites, with_station
from comp_core.ui import jobs
from comp_core.ui.pages.what_if.sentences import Solved, placed_verdict, site_notes, site_verdict
from comp_core.ui.pages.what_if.waiting import show_waiting
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions.menu import SITING
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

WIDTH, HEIGHT = 720, 540


@dataclass(frozen=True)
class Placement:
    before: Solved
    after: Scenario
    untouched: Scenario
    """The tab's network before, which `before` may have with all stations."""


def placement() -> Placement | None:
    """The station placed from the map, for as long as nothing else has changed."""
    placed = st.session_state.get("placed_station")
    return placed if placed and placed.after == state.scenario() else None


def show_siting(view: NetworkView, problem: Problem, scenario: Scenario | None) -> None:
    assert scenario is not None
    placed = placement()
    optimum = jobs.reference(problem, wait=0.3)
    if placed is None and optimum.result is None:
        show_waiting(view, optimum)
        return
    if placed is None and len(scenario.stations) == MAX_STATIONS:
        headline("There is no room for another station.", f"The limit is {MAX_STATIONS}.", key="siting")
        return
    before = placed.before if placed else Solved(scenario, optimum.latest)
    top, buttons = st.container(), st.container(horizontal=True, gap="xsmall")
    study = run_study(
        SITING,
        before.scenario.problem(),
        (before.scenario.stations, before.scenario.users),
        lambda trials: map_sites(before.scenario, before.result, trials),
        "Map the sites",
    )
    view, sites = state.view(before.scenario), study.found
    with top:
        if placed and optimum.result:
            now = Solved(placed.after, optimum.result)
            headline(*placed_verdict(view, before, now, state.settings().gap), key="siting")
        elif placed:
            title = "Solving with the new station…" if optimum.active else "The new network is not solved."
            headline(title, verdict(view, optimum.latest, optimum.active), key="siting")
        elif sites:
            headline(*site_verdict(view, before.result, sites, study.complete), key="siting")
        else:
            headline("Where should another station go?", "One is tried at each site of a grid.", key="siting")
    with buttons:
        _buttons(before, sites, placed)
        jobs.stop_or_resume(optimum)
    if sites:
        _map(before, sites, optimum.result)


def _buttons(before: Solved, sites: SiteMap | None, placed: Placement | None) -> None:
    pays = sites and before.result.goal.better(sites.values[sites.ranked[0]], before.result.value)
    st.button(
        "Place it at the star",
        type="primary" if pays and not placed else "secondary",
        disabled=sites is None or math.isinf(sites.values[sites.ranked[0]]),
        on_click=lambda: _place(before, sites.ranked[0]) if sites else None,
        help="Add a station at the best site found, and prove what it gains.",
    )
    st.button(
        "Take it away",
        disabled=placed is None,
        on_click=state.set_scenario,
        args=(placed and placed.untouched,),
        help="Back to the network without the new station.",
    )
    st.button(
        "Add another",
        disabled=placed is None,
        on_click=lambda: st.session_state.pop("placed_station"),
        help="Keep the new station, and map the sites for the next.",
    )


def _map(before: Solved, sites: SiteMap, result: Result | None) -> None:
    """`result` is for the tab's network, with the new station if there is one."""
    row = st.container(horizontal=True)  # Not columns: on a tablet the notes go under the map.
    left, right = row.container(width=WIDTH), row.container()
    with left:
        figure = site_figure(state.view(), sites, before.result, result.design if result else None)
        click = chart(
            figure, "site_map", height=HEIGHT, clickable=True, alt="Gain from another station, by site"
        )
    with right:
        st.markdown("**Click a site to place the station.**")
        for note in filter(
            None, [*site_notes(before.scenario), hardware_line(before.result.problem, before.scenario)]
        ):
            st.caption(note)
    if click and click.get("x") in sites.x_m.tolist() and click.get("y") in sites.y_m.tolist():
        _place(before, (click["x"], click["y"]))
        st.rerun()


def _place(before: Solved, site: Site) -> None:
    after = with_station(before.scenario, site)
    untouched = placed.untouched if (placed := placement()) else state.scenario()
    st.session_state["placed_station"] = Placement(before, after, untouched)
    state.set_scenario(after)
