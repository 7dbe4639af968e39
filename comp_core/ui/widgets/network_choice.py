"""Which network a page works on: the one from Explore, imported channels, or an example of the page's own."""

from collections.abc import Mapping

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state

EXPLORE = "Explore's network"
IMPORTED = "Your channels"


def offer_imported(problem: Problem | None) -> None:
    """Let other pages choose channels that came with no positions, and so cannot go to Explore."""
    state.keep("imported_problem", problem)


def pick_network(key: str, examples: Mapping[str, Scenario] | None = None) -> Scenario | Problem:
    """The chosen network. The control shows only where there is a choice."""
    imported = state.kept("imported_problem")
    networks: dict[str, Scenario | Problem] = {EXPLORE: state.scenario(), **(examples or {})}
    if imported:
        networks[IMPORTED] = imported
    if len(networks) == 1:
        return networks[EXPLORE]
    name = st.segmented_control(
        "Network",
        list(networks),
        default=EXPLORE,
        required=True,
        label_visibility="collapsed",
        **state.control(f"{key}_{len(networks)}"),
    )
    return networks[name]


def require_problem(network: Scenario | Problem) -> tuple[Problem, NetworkView]:
    """The network's problem and view. If it has no problem, say why, point to Explore and end the page."""
    if isinstance(network, Problem):
        return network, NetworkView.of_problem(network, state.settings().unit)
    try:
        return network.problem(), state.view(network)
    except ValueError as error:
        st.info(markdown_text(str(error)), icon=":material/info:")
        st.page_link("pages/explore.py", label="Edit the network in Explore", icon=":material/arrow_forward:")
        st.stop()


def caveats(problem: Problem) -> str:
    """What the verdict assumes and does not say."""
    weighted = (problem.weights != 1).any() and problem.goal.weighted_quantity != problem.goal.quantity
    return "The users are weighted." if weighted else ""
