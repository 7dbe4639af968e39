"""The replay of a recorded search: its controls, a line of narration, and the panels."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.plots.network import network_figure
from comp_core.plots.rate_region import MAX_DRAWN_BOXES, region_figure
from comp_core.plots.search import bounds_figure, tree_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.rate_region import RateRegion
from comp_core.studies.replay import Replay
from comp_core.ui.pages.inside_the_search.player import Player
from comp_core.ui.scripts import asset_text
from comp_core.ui.widgets.chart import chart

HEIGHT = 380
_bar = st.components.v2.component(
    "comp_player", js=asset_text("player.js"), css=asset_text("player.css"), isolate_styles=False
)


def show_replay(view: NetworkView, problem: Problem, result: Result, region: RateRegion | None) -> None:
    """Replay `result.trace`, from its root."""
    if result.trace is None or not result.trace.nodes:
        ruled_out = result.status == Status.INFEASIBLE
        cause = "Every design was ruled out before a first node" if ruled_out else "This search kept no tree"
        st.info(f"{cause}, so there is nothing to replay.", icon=":material/info:")
        return
    player: Player | None = st.session_state.get("replay_player")
    if player is None or player.replay.trace is not result.trace:
        player = st.session_state["replay_player"] = Player.at_start(Replay(result.trace, result.goal))

    @st.fragment
    def frame() -> None:
        _controls(player)
        standing = markdown_text(player.standing(view, result.scope))
        st.container(key="replay_narration").markdown(
            f"**Step {player.step:,} of {player.replay.last_step:,}.** {standing}"
            f"  \n:gray[{markdown_text(player.action(view)) or '&nbsp;'}]"
        )
        _panels(view, problem, player, result.method, region)

    frame()


def _controls(player: Player) -> None:
    if player.replay.last_step == 0:
        st.caption("The search ended at its root, so there are no steps to play.")
        return
    recording = str(id(player))
    # The browser's last word may be about an earlier recording.
    of, step = st.session_state.get("replay_bar", {}).get("step") or (None, 0)
    if of == recording:
        player.go_to(int(step))
    place = {"recording": recording, "step": player.step, "last": player.replay.last_step}
    _bar(key="replay_bar", data=place, on_step_change=lambda: None)


def _panels(
    view: NetworkView, problem: Problem, player: Player, method: str, region: RateRegion | None
) -> None:
    replay, step = player.replay, player.step
    columns = st.columns((3.6, 2.8, 3.2, 4.4) if problem.n_users == 2 else (5, 3, 3))
    tree, bounds, links, *rates = (column.container(gap="xsmall") for column in columns)
    with tree:
        _tree(view, player)
    with bounds:
        st.markdown("**The bounds**")
        chart(
            bounds_figure(view, replay, step, method),
            "replay_bounds",
            height=HEIGHT,
            alt="The bound and the best design, step by step",
        )
        st.caption(
            "Splits tighten the bound, and new designs improve the best. The search ends when they meet."
        )
    with links:
        best = replay.incumbent(step)
        st.markdown("**The best links so far**")
        figure = network_figure(view, best.links if best else None)
        chart(figure, "replay_links", height=HEIGHT, alt="Links of the best design so far")
        st.caption("These often settle early. The rest of the search only tightens the bound.")
    if rates:
        with rates[0]:
            _region(view, problem, player, region)


def _tree(view: NetworkView, player: Player) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**The tree under node {player.root}**" if player.root else "**The tree**", width="content"
        )
        if player.root:
            st.button(
                "Back up the tree",
                icon=":material/arrow_upward:",
                type="tertiary",
                on_click=player.fold,
                help="Return to the view before your last click.",
            )
    figure = tree_figure(view, player.replay, player.layout, player.step)
    clicked = chart(figure, "replay_tree", height=HEIGHT, clickable=True, alt="The search tree")
    st.caption("Hover over a node for its bound and its fate. Click one to see only what lies under it.")
    if clicked and clicked.get("customdata") and player.unfold(clicked["customdata"][0]):
        st.rerun()


def _region(view: NetworkView, problem: Problem, player: Player, region: RateRegion | None) -> None:
    st.markdown("**The rate region**")
    if region is None:
        st.caption("Tracing its edge, one solve a point…")
        return
    splits_rates = player.replay.trace.nodes[0].rate_box is not None
    boxes, best = player.replay.open_boxes(player.step), player.replay.incumbent(player.step)
    earlier = player.replay.boxes_split(player.step)
    figure = region_figure(view, problem, region, boxes, earlier, best.rates if best else None)
    chart(figure, "replay_region", height=HEIGHT, alt="Achievable rates of the two users")
    notes = [
        "A station that serves both users must keep under the diagonal.",
        "DBRB's boxes close in on the best pair of rates."
        if splits_rates
        else "This method splits interference, not rates: choose DBRB to see boxes.",
    ]
    if len(boxes) > MAX_DRAWN_BOXES:
        notes.append(f"Of {len(boxes):,} boxes, the {MAX_DRAWN_BOXES} with the best bounds are drawn.")
    if not region.proved:
        notes.append("Some points are unproved, so the region may be larger.")
    st.caption(" ".join(notes))
