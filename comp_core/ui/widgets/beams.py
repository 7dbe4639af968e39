"""See the beams: one user's stream over the map, or with fading at each user."""

import math
from dataclasses import replace

import streamlit as st

from comp_core.model.design import Design
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.beams import field_figure, null_depth_figure, reception_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.beam_field import BeamField, beam_field, reception
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart

HEIGHT = 460


def show_beams(scenario: Scenario, result: Result | None) -> None:
    """Draw the beams of `result`, which must have been computed for `scenario`."""
    _show_stream(scenario, result)
    if scenario.k_factor != math.inf:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Switch to pure line of sight",
                on_click=state.set_scenario,
                args=(replace(scenario, k_factor=math.inf),),
                icon=":material/cell_tower:",
                help="Keep the network, but take away the fading and the shadowing.",
            )
            st.caption(
                "With fading, the channel is known only where a user stands. "
                "With a pure line of sight it is known everywhere, so the beams can be drawn on the map."
            )


@st.fragment
def _show_stream(scenario: Scenario, result: Result | None) -> None:
    view = state.view(scenario)
    name = st.selectbox(
        "Stream to draw",
        view.users,
        key="beam_user",
        persist_state="session",
        width=260,
        help="The user whose signal is drawn.",
    )
    if result is None or result.design is None:
        # As tall as the charts, so that the page does not jump each time a user is dragged.
        st.container(height=HEIGHT, border=False).caption("The beams appear as soon as there is a design.")
        return
    user, design = view.users.index(name), result.design
    if not design.beamformers[:, user].any():
        st.info(f"This design sends nothing to {markdown_text(name)}, so it has no beam.")
        return
    problem = result.problem or scenario.problem()
    heard = reception(problem, design.beamformers)
    if problem.channel_error.any():
        st.caption("These are means over the channel error. What leaks through it fills the nulls in.")
    if problem.compressing.any():
        st.caption("These are the streams alone. Compression adds noise, which is shown for a selected user.")
    everywhere, at_users = st.columns((3, 2))
    with everywhere:
        if scenario.k_factor == math.inf:
            figure = field_figure(view, _field(scenario, design, user), problem.noise[user], design.links)
            chart(figure, "beam_field", height=HEIGHT, alt=f"Received power of the stream for {name}")
            st.caption(
                "Bright lobes carry the signal to the star; dark rays are nulls, aimed at the ringed users. "
                "Filled triangles send this stream. Arrays lie east-west, so each pattern has a mirror image."
            )
        else:
            figure = reception_figure(view, heard, user)
            chart(figure, "beam_reception", height=HEIGHT, alt="Received power of each stream at each user")
            st.caption("The diagonal is each user's own signal. The rest of its row is interference.")
    with at_users:
        figure = null_depth_figure(view, heard, user)
        chart(figure, "beam_nulls", height=HEIGHT, alt=f"Gain and nulls of the stream for {name}")
        st.caption(
            "A long line to the left is a deep null. A null need only reach the noise (dotted), "
            "and a user with SINR to spare may get none."
        )


def _field(scenario: Scenario, design: Design, user: int) -> BeamField:
    """Remembered, since the page is drawn again and again while its comparison runs."""
    known, field = st.session_state.get("beam_field_drawn", (None, None))
    if known != (scenario, design, user):
        field = beam_field(scenario, design.beamformers, user)
        st.session_state["beam_field_drawn"] = (scenario, design, user), field
    return field
