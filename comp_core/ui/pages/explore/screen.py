"""What Explore shows without scrolling: the best design's map, and what stands beside it."""

from dataclasses import dataclass

import streamlit as st

from comp_core.model.result import Result, StopReason
from comp_core.plots.frame import Frame
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.solvers.registry import METHODS
from comp_core.ui.jobs import Job
from comp_core.ui.pages.explore.runs import DIAGNOSIS, OPENED, Runs
from comp_core.ui.panels import Panel, panels_of
from comp_core.ui.session import state
from comp_core.ui.widgets.editable_map import Selection, editable_map, map_frame, select, selection
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.questions.why import why_panel
from comp_core.ui.widgets.result_view import (
    is_crowded,
    map_alt,
    map_title,
    show_panel,
    show_panels,
)

BESIDE_THE_MAPS = {"convergence": 192, "backhaul": 205}
"""These charts, with their heights. The rest go in the Results tab."""
_CUT_SHORT = {StopReason.CANCELLED: "stopped early", StopReason.TIME_LIMIT: "at its time limit"}
_HINTS = {
    "select": "Drag a user ● or a station ▲, or click one to ask why.",
    "user": "Click on empty space to add a user.",
    "station": "Click on empty space to add a station.",
    "delete": "Click a user ● or a station ▲ to delete it.",
}


@dataclass(frozen=True)
class Charts:
    panels: dict[str, Panel]
    faded: bool = False
    """Whether they are for the inputs before the last change."""
    crowded: bool = False


def charts_of(runs: Runs) -> Charts:
    if (stale := runs.stale) and (problem := stale.best.problem):
        panels = panels_of(state.view(stale.scenario), problem, stale.best, stale.other)
        return Charts(panels, faded=True, crowded=is_crowded(problem))
    if runs.problem is None or runs.infeasible:
        return Charts({})
    return Charts(
        panels_of(state.view(), runs.problem, runs.best, runs.other), crowded=is_crowded(runs.problem)
    )


def show_screen(runs: Runs, tool: str) -> Charts:
    """The maps show the network as it is now, and only links that were computed for it.

    An infeasible network's diagnosis, or else the answer about a selected node, takes the place of the
    second map and the charts.
    """
    chosen, frame = selection(), map_frame("explore_frame", state.view())
    explaining = runs.problem if runs.infeasible or chosen else None
    first, *rest = st.columns((0.35, 0.65) if explaining else (0.35, 0.35, 0.3))
    with first.container(gap="xxsmall"):
        _map(
            "map_best", runs.method, runs.best, None if explaining else runs.other, runs.best_job, tool, frame
        )
        st.caption(_HINTS[tool])
    charts = charts_of(runs)
    if explaining:
        with rest[0].container(key="explanation", gap="xsmall"):
            if chosen and not runs.infeasible:
                _selection_title(chosen)
                result = runs.finished[0] if runs.finished else None
                why_panel(explaining, state.view(), result, chosen.kind, chosen.position)
            else:
                st.markdown("**What stands in the way**")
                show_diagnosis(state.view(), explaining, DIAGNOSIS, runs.scenario)
        return charts
    with rest[0].container(gap="xxsmall"):
        _map("map_other", runs.comparison, runs.other, runs.best, runs.other_job, tool, frame)
        if runs.comparison == OPENED:
            st.button(
                "Back to the comparison", type="tertiary", on_click=state.keep, args=(state.OPENED, None)
            )
        else:
            st.caption("A line means that the station serves the user.")
    with rest[1].container(key="beside_the_maps", gap="xsmall"):
        for name, height in BESIDE_THE_MAPS.items():
            if name in charts.panels:
                show_panel(charts.panels[name], f"explore_{name}", height=height, faded=charts.faded)
    return charts


def show_results(runs: Runs, charts: Charts) -> None:
    """The charts that have no place beside the maps, or too little."""
    if charts.faded:
        st.caption("Out of date: these charts are for the inputs before your last change.")
    elif not charts.panels:
        st.caption("The rates and powers appear here once there is a design.")
    else:
        st.caption(_comparison_note(runs.other))
    panels = {name: panel for name, panel in charts.panels.items() if name not in BESIDE_THE_MAPS}
    if charts.crowded and "backhaul" in charts.panels:
        panels = {"wide_backhaul": charts.panels["backhaul"]} | panels
    show_panels(panels, key="explore", crowded=charts.crowded, faded=charts.faded)


def _selection_title(chosen: Selection) -> None:
    name = markdown_text(chosen.name)
    question = (
        f"Why does {name} have these links?" if chosen.kind == "user" else f"What fills {name}'s backhaul?"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{question}**", width="stretch")
        st.button(
            "Close",
            icon=":material/close:",
            type="tertiary",
            on_click=select,
            args=(None,),
            help="Back to the comparison. A click on empty space does the same.",
        )


def _map(
    key: str,
    method: str,
    result: Result | None,
    rival: Result | None,
    job: Job[Result] | None,
    tool: str,
    frame: Frame,
) -> None:
    view = state.view()
    st.container(key=f"title_{key}").markdown(map_title(view, method, result, _progress_note(job, result)))
    designs = (each.design if each else None for each in (result, rival))
    figure = network_figure(view, next(designs), next(designs), frame)
    editable_map(figure, key, tool, map_alt(view, method, result), main=key == "map_best")


def _progress_note(job: Job[Result] | None, shown: Result | None) -> str:
    if job is None:
        return ""
    if job.active:
        if job.place:
            return f"queued, number {job.place}"
        early = job.progress if job.progress and job.progress.design and not shown else None
        return f"solving… {state.view().value(early.value)} so far" if early else "solving…"
    if job.result is None:
        return "not solved" if job.error else "stopped"
    return _CUT_SHORT.get(job.result.stop_reason, "")


def _comparison_note(other: Result | None) -> str:
    if other is None or other.method == OPENED:
        return "&nbsp;"
    method = METHODS[other.method]
    return markdown_text(f"{method.label}: {method.summary} It took {other.seconds:.2f} s. {other.message}")
