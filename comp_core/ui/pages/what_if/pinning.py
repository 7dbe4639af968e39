"""A pinned result beside the current one, on a map that can be edited."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.gains import before_and_after_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import verdict
from comp_core.presentation.wording import joined
from comp_core.studies.differences import carried_over, changes, removed_on_the_way, side_by_side, told_apart
from comp_core.studies.widening import on_one_rule, with_all_stations
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.pages.what_if.sentences import Solved, difference
from comp_core.ui.pages.what_if.waiting import workable
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart, mount
from comp_core.ui.widgets.editable_map import MAP_HEIGHT, editable_map, map_frame, tool_picker
from comp_core.ui.widgets.questions.advice import edits_text
from comp_core.ui.widgets.questions.sentences import closing_note
from comp_core.ui.widgets.result_view import headline

HOW_TO_CHANGE = "move a slider or drag a marker, here or in Explore"
ONE_RULE = "Both are solved with all stations, so that one rule holds for both."


def show_comparison() -> None:
    """Compare the tab's network with the pinned one."""
    scenario, pin = state.scenario(), state.kept("pinned")
    optimum, before = None, pin
    try:
        scenario.problem()
    except ValueError as error:
        title, note = "There is nothing to solve.", plain(error, state.view())
    else:
        title, note = "Solving…", ""
        if wide := workable(scenario):
            before, problem = _on_one_rule(pin, scenario, wide) if pin else (None, wide.problem())
            optimum = jobs.reference(problem, wait=0.3)
            title, note = _story(scenario, optimum, pin, before)
            note = joined(jobs.waiting_notice(optimum) or note, hardware_line(problem, scenario))
    result = optimum.latest if optimum and not optimum.error else None
    headline(title, note, key="what_if", live=True)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        _pin_buttons(pin, Solved(scenario, optimum.result) if optimum and optimum.result else None)
        if optimum:
            jobs.stop_or_resume(optimum)
        st.space("stretch")
        tool = tool_picker()
    with st.container():
        jobs.show_errors(optimum)
    shown = pin and Solved(_as_pinned(pin, scenario), (before or pin).result)
    _maps(scenario, result, bool(optimum and optimum.active), shown, tool)
    if shown and shown.result.design and result and result.design:
        _charts(shown, Solved(scenario, result))


def _on_one_rule(pin: Solved, scenario: Scenario, wide: Scenario) -> tuple[Solved | None, Problem]:
    """The pin, or None while it is being solved again, and the present problem. `wide` is what it needs."""
    pinned_wide = pin.result.scope.whole and with_all_stations(pin.scenario) is not pin.scenario
    then, now = on_one_rule(pin.scenario, scenario, wide=pinned_wide or wide is not scenario)
    problem = (wide if now is scenario else now).problem()
    if then is pin.scenario or pinned_wide:
        return pin, problem
    again = jobs.solve("what_if_pinned", then.problem(), wait=0.3).result
    return Solved(pin.scenario, again) if again else None, problem


def _as_pinned(pin: Solved, scenario: Scenario) -> Scenario:
    """The pin's scenario, in which no node can be mistaken for a new one that has taken its key."""
    trail = [step for step, _ in state.tab().undo_steps] + [scenario]
    removed = removed_on_the_way(trail, pin.scenario)
    if pin.scenario not in trail:  # Many edits cut the steps of Undo short.
        removed |= state.kept("pinned_removed") or set()
    state.keep("pinned_removed", removed or None)
    return told_apart(pin.scenario, scenario, removed)


def _story(
    scenario: Scenario, optimum: Job[Result], pin: Solved | None, before: Solved | None
) -> tuple[str, str]:
    view, settings = state.view(scenario), state.settings()
    if pin is None:
        return verdict(view, optimum.latest, optimum.active), f"Pin it. Then {HOW_TO_CHANGE}, and compare."
    edits = changes(_as_pinned(pin, scenario), scenario, settings.unit)
    if not edits:
        return "Pinned. Now change something.", f"You can {HOW_TO_CHANGE}."
    note = f"Since the pin: {edits_text(edits)}"
    if not (optimum.result and before):
        return "Solving…" if optimum.active or not before else "The changed network is not solved.", note
    results = [before.result, optimum.result]
    title = difference(view, before, Solved(scenario, optimum.result), settings.gap)
    restricted = any(with_all_stations(each) is not each for each in (pin.scenario, scenario))
    widened = restricted and all(each.scope.whole for each in results)
    return title, joined(note, ONE_RULE * widened, closing_note(title, results, settings.gap))


def _pin_buttons(pin: Solved | None, now: Solved | None) -> None:
    st.button(
        "Pin this result",
        icon=":material/push_pin:",
        type="secondary" if pin else "primary",
        disabled=now is None or now == pin,
        on_click=state.keep,
        args=("pinned", now),
        help="Keep it to compare with, here or after a visit to another page.",
    )
    st.button(
        "Back to the pin",
        disabled=pin is None or pin.scenario == state.scenario(),
        on_click=lambda: state.set_scenario(pin.scenario) if pin else None,
        help="Undo every change made since the pin.",
    )


def _maps(scenario: Scenario, result: Result | None, running: bool, pin: Solved | None, tool: str) -> None:
    view = state.view(scenario)
    design, old = result.design if result else None, pin.result.design if pin else None
    views = (view, state.view(pin.scenario)) if pin else (view,)
    frame = map_frame("what_if_frame", *views)
    left, right = st.columns(2)
    with left.container(gap="xsmall"):
        state_now = verdict(view, result, running) if result or running else ""
        title = f"**Now** &nbsp; :gray[{markdown_text(state_now) or '&nbsp;'}]"
        st.container(key="title_map_now").markdown(title)
        rival = carried_over(old.links, pin.scenario, scenario) if pin and old else None
        figure = network_figure(view, design, rival, frame)
        editable_map(figure, "what_if_now", tool, "The links as they are now")
    with right.container(gap="xsmall"):
        if pin is None:
            st.markdown("**Pinned**")
            with st.container(border=True, height=MAP_HEIGHT, vertical_alignment="center"):
                st.caption(
                    "Nothing is pinned yet. The pinned result will show here.", text_alignment="center"
                )
            return
        old_view = state.view(pin.scenario)
        st.markdown(f"**Pinned** &nbsp; :gray[{markdown_text(verdict(old_view, pin.result))}]")
        rival = carried_over(design.links, scenario, pin.scenario) if design else None
        options = {"group": "explore", "alt": "Links of the pinned design"}
        mount(network_figure(old_view, old, rival, frame), "what_if_pinned", MAP_HEIGHT, options)
    st.caption("Dashed links are in one design only. Designs often tie, so links can change for no gain.")


def _charts(pin: Solved, now: Solved) -> None:
    """Each chart has the pinned and the present design on one axis."""
    before, after, old, new = pin.scenario, now.scenario, pin.result.design, now.result.design
    assert old is not None and new is not None
    old_view, view = state.view(before), state.view(after)
    rates = side_by_side(before.users, old.rates * old_view.scale, after.users, new.rates * view.scale)
    loads = side_by_side(before.stations, old.loads * old_view.scale, after.stations, new.loads * view.scale)
    panels = [
        ("rates", "Rate per user", f"Rate ({view.unit})", rates, "Who gains, and who pays for it."),
        ("loads", "Backhaul per station", f"Backhaul load ({view.unit})", loads, "Where the traffic moves."),
    ]
    if old_view.goal.counts_watts or view.goal.counts_watts:
        rows = side_by_side(before.stations, pin.watts(after), after.stations, now.watts(before))
        panels.append(("watts", "Watts per station", "Power drawn (W)", rows, "Who works, and who sleeps."))
    for column, (key, title, axis, rows, caption) in zip(st.columns(len(panels)), panels, strict=True):
        with column.container(gap="xsmall"):
            st.markdown(f"**{title}**")
            chart(before_and_after_figure(rows, axis), f"what_if_{key}", height=300, alt=title)
            st.caption(caption)
