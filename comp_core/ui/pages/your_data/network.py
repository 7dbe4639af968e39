"""The network that the page's first step yields, and what was understood of it."""

import re
from dataclasses import dataclass, field

import streamlit as st

from comp_core.files.arrays.channels import Problems
from comp_core.files.layouts.selection import spacing
from comp_core.files.plausibility import limit_text, link_snr_db, network_summary, snr_warnings
from comp_core.files.saved.run import SavedRun
from comp_core.files.source import ChoiceNeeded
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.network.settings import SETTINGS
from comp_core.plots.network import network_figure
from comp_core.plots.your_data import link_snr_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart

FROM_FILE, TYPED, ASSUMED = ":blue-badge[file]", ":gray-badge[yours]", ":orange-badge[default]"
FROM_EXPLORE, ADVISED = ":blue-badge[Explore]", ":violet-badge[advice]"
LABELS = {
    "power": "Power",
    "noise": "Noise",
    "backhaul": "Backhaul",
    "min_sinr": SETTINGS["min_sinr_db"].label,
    "weights": "Weights",
    "allowed_links": "Allowed links",
    "required_links": "Required links",
    "channel_error": SETTINGS["channel_error_db"].label,
    "transport": SETTINGS["transport"].label,
    "total_power": SETTINGS["total_power_dbm"].label,
    "antenna_power": SETTINGS["antenna_power_dbm"].label,
    "max_links": SETTINGS["max_links"].label,
    "objective": SETTINGS["objective"].label,
    "consumption": "Consumption",
}
_CONTROLS = {"crs": "the reference system", "axes": "the axes", "antennas": "the antennas", "pick": "a pick"}


@dataclass(frozen=True)
class Network:
    problem: Problem
    scenario: Scenario | None = None
    notes: list[str] = field(default_factory=list)
    draws: Problems | None = None
    """For a channel file, all its draws. `problem` is the one at `draw`."""
    draw: int = 0
    run: SavedRun | None = None
    sources: dict[str, str] = field(default_factory=dict)
    """Where each of the problem's limits came from, if not from `source`."""
    source: str = ASSUMED

    @property
    def title(self) -> str:
        if self.run:
            return "The network of this run"
        if self.draws and len(self.draws) > 1:
            return f"Draw {self.draw}: check what was read, then solve"
        return "Check what was read, then solve"

    @property
    def view(self) -> NetworkView:
        if self.scenario:
            return state.view(self.scenario)
        return NetworkView.of_problem(self.problem, state.settings().unit)


def show_understood(network: Network) -> None:
    """The links' SNRs, the map, the size, and each limit with where it came from."""
    problem, scenario, view = network.problem, network.scenario, network.view
    columns = st.columns(2) if scenario else [st.container()]
    height = 220 if scenario else min(50 + 28 * max(problem.n_stations, 2), 260)
    with columns[-1]:
        chart(
            link_snr_figure(view, link_snr_db(problem)),
            "data_snr",
            height=height,
            alt="Each link's SNR, in dB",
        )
    if scenario:
        with columns[0]:
            chart(network_figure(view), "data_places", height=height, alt="The stations and users")
    st.caption(f"The cells are link SNRs. {network_summary(problem)} {spacing(scenario) if scenario else ''}")
    with st.container(horizontal=True, gap="small", key="data_limits"):
        for name in _limits_in_force(network):
            value, source = (
                markdown_text(limit_text(problem, name, view)),
                network.sources.get(name, network.source),
            )
            st.markdown(f":small[:gray[{LABELS[name]}]] {source}  \n:small[{value}]", width="content")
    if network.notes:
        bullet = "- " * (len(network.notes) > 1)
        st.info("\n".join(bullet + page_words(note) for note in network.notes), icon=":material/info:")
    for warning in snr_warnings(problem, from_positions=scenario is not None):
        st.warning(page_words(warning), icon=":material/warning:")


def page_words(message: object) -> str:
    """As Markdown, and without the advice in Python's words: the page has controls for that."""
    text = message.reason if isinstance(message, ChoiceNeeded) else str(message)
    return markdown_text(re.sub(r"`(\w+)`", lambda name: _CONTROLS.get(name[1], name[1]), text))


def _limits_in_force(network: Network) -> list[str]:
    problem = network.problem
    is_shown = {
        "weights": (problem.weights != 1).any(),
        "allowed_links": not problem.allowed_links.all(),
        "objective": not problem.goal.is_sum_rate,
        "consumption": problem.goal.counts_watts,
    }
    return [name for name in LABELS if is_shown.get(name, name in (*list(LABELS)[:4], *problem.extras))]
