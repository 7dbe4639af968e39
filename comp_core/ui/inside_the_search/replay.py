"""The player for a recorded search: its controls, a line of narration, and the panels."""

import math
import time
from dataclasses import dataclass, field

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, relative_gap
from comp_core.plots.network import network_figure
from comp_core.plots.rate_region import region_figure
from comp_core.plots.search import bounds_figure, tree_figure
from comp_core.plots.view import NetworkView
from comp_core.studies.rate_region import RateRegion
from comp_core.studies.replay import Replay, TreeLayout
from comp_core.ui.chart import chart
from comp_core.ui.text import markdown_text
from comp_core.ui.verdict import percent_up

FRAME_SECONDS = 0.5
SPEED_UP = 0.08
"""Each frame moves on by this share of the steps so far: the first splits are the ones worth watching."""
HEIGHT = 390


@dataclass
class _Player:
    replay: Replay
    layout: TreeLayout
    step: int
    playing: bool = False
    last_frame: float = 0.0
    earlier_roots: list[int] = field(default_factory=list)

    def go_to(self, step: int) -> None:
        self.step = min(max(step, 0), self.replay.last_step)
        self.playing = False

    def toggle(self) -> None:
        if not self.playing and self.step == self.replay.last_step:
            self.step = 0
        self.playing = not self.playing
        self.last_frame = time.monotonic()

    def advance(self) -> None:
        if self.playing and time.monotonic() - self.last_frame >= FRAME_SECONDS / 2:
            self.go_to(self.step + max(1, int(SPEED_UP * self.step)))
            self.playing = self.step < self.replay.last_step
            self.last_frame = time.monotonic()

    def unfold(self, node: int) -> None:
        self.earlier_roots.append(int(self.layout.nodes[0]))
        self.layout = self.replay.layout(node)

    def fold(self) -> None:
        self.layout = self.replay.layout(self.earlier_roots.pop() if self.earlier_roots else 0)


def show_replay(view: NetworkView, problem: Problem, result: Result, region: RateRegion | None) -> None:
    """Replay `result.trace`, which opens on its last step."""
    if result.trace is None or not result.trace.nodes:
        st.info("This search left no recording, so there is nothing to replay.")
        return
    player: _Player | None = st.session_state.get("replay_player")
    if player is None or player.replay.trace is not result.trace:
        replay = Replay(result.trace)
        player = st.session_state["replay_player"] = _Player(replay, replay.layout(), replay.last_step)
    timed = player.playing

    @st.fragment(run_every=FRAME_SECONDS if timed else None)
    def frame() -> None:
        player.advance()
        if player.playing != timed:
            st.rerun()  # Only a run of the whole page starts or stops the timer.
        _controls(player)
        with st.container(key="replay_narration"):
            st.markdown(_narration(view, player.replay, player.step))
        _panels(view, problem, player, result.method, region)

    frame()


def _controls(player: _Player) -> None:
    step, last = player.step, player.replay.last_step
    if last == 0:
        st.caption("The first bound settled it: no split was needed.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Pause" if player.playing else "Play",
            key="replay_play",
            icon=":material/pause:" if player.playing else ":material/play_arrow:",
            type="primary",
            on_click=player.toggle,
            width=100,
            help="Play the search. It speeds up as the tree grows.",
        )
        for label, icon, move, off, explanation in (
            ("Start", "first_page", -last, step == 0, "Go back to the root."),
            ("Back", "chevron_left", -1, step == 0, "Undo one split."),
            ("Step", "chevron_right", 1, step == last, "Make one more split."),
        ):
            st.button(
                label,
                key=f"replay_{label.lower()}",
                icon=f":material/{icon}:",
                on_click=lambda move=move: player.go_to(player.step + move),
                disabled=off,
                help=explanation,
            )
        st.session_state["replay_slider"] = step
        st.slider(
            "Step of the search",
            0,
            last,
            key="replay_slider",
            on_change=lambda: player.go_to(st.session_state["replay_slider"]),
            label_visibility="collapsed",
        )


def _narration(view: NetworkView, replay: Replay, step: int) -> str:
    lower, upper = replay.lower_bounds[step], replay.upper_bounds[step]
    if upper == -math.inf:
        known = "Every node is ruled out: no design exists."
    elif lower == -math.inf:
        known = "No design yet." + (f" None can beat {view.rate(upper)}." if upper < math.inf else "")
    else:
        gap = relative_gap(lower, upper)
        known = f"Best design {view.rate(lower)}, bound {view.rate(upper)}"
        known += f", gap {percent_up(gap)}." if gap < math.inf else "."
    node = replay.active_node(step)
    if step == 0 or node is None:
        action = "The root, which holds every design, is bounded." if step == 0 else ""
    elif replay.trace.nodes[node].outcome == "split":
        action = f"Node {node} (at the ring) is split: {replay.split_of(node, view.stations, view.users)}."
    else:
        action = f"Node {node} (at the ring) is closed."
    opening = f"**Step {step:,} of {replay.last_step:,}.**"
    return f"{opening} {markdown_text(known)}  \n:gray[{markdown_text(action) or '&nbsp;'}]"


def _panels(
    view: NetworkView, problem: Problem, player: _Player, method: str, region: RateRegion | None
) -> None:
    replay, step = player.replay, player.step
    best = replay.incumbent(step)
    tree, bounds, links, *rates = st.columns((4, 3, 3, 4.5) if region else (5, 3, 3))
    with tree:
        _tree(view, player)
    with bounds:
        st.markdown("**The bounds**")
        chart(bounds_figure(view, replay, step, method), "replay_bounds", height=HEIGHT, alt="Bounds by step")
        st.caption("Splits lower the bound and new designs raise the best. When they meet, it is proved.")
    with links:
        st.markdown("**The best links so far**")
        figure = network_figure(view, best.links if best else None)
        chart(figure, "replay_links", height=HEIGHT, alt="Links of the best design so far")
        st.caption("These often settle early. The rest of the search proves that nothing beats them.")
    if region:
        with rates[0]:
            st.markdown("**The rate region**")
            figure = region_figure(
                view, problem, region, replay.open_boxes(step), best.rates if best else None
            )
            chart(figure, "replay_region", height=HEIGHT, alt="Achievable rates of the two users")
            boxes = (
                "DBRB's boxes close in on the best pair of rates."
                if method == "dbrb"
                else "This method splits interference, not rates: choose DBRB to see boxes."
            )
            caveat = "" if region.proved else " Some points are unproved, so the region may be larger."
            st.caption(f"A station that serves both users must keep under the diagonal. {boxes}{caveat}")


def _tree(view: NetworkView, player: _Player) -> None:
    root = int(player.layout.nodes[0])
    st.markdown(f"**The tree under node {root}**" if root else "**The tree**")
    figure = tree_figure(view, player.replay, player.layout, player.step)
    clicked = chart(figure, "replay_tree", height=HEIGHT, clickable=True, alt="The search tree")
    if root:
        st.button("Back up the tree", icon=":material/arrow_upward:", on_click=player.fold)
    st.caption("Hover over a node for its bound and its fate. Click one to see only what lies under it.")
    node = clicked["customdata"][0] if clicked and clicked.get("customdata") else root
    if node != root and node in player.layout.nodes and player.replay.trace.nodes[node].outcome == "split":
        player.unfold(node)
        st.rerun()
