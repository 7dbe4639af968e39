"""The network that the page's first step yields, and its preview."""

from dataclasses import dataclass, field

import streamlit as st

from comp_core.files.arrays.channels import Problems, candidates_note
from comp_core.files.plausibility import link_snr_db, network_summary, snr_warnings
from comp_core.files.saved.run import SavedRun
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.plots.network import network_figure
from comp_core.plots.your_data import link_snr_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart


@dataclass(frozen=True)
class Network:
    problem: Problem
    scenario: Scenario | None = None
    notes: list[str] = field(default_factory=list)
    draws: Problems | None = None
    """For a channel file, all its draws. `problem` is the one at `draw`."""
    draw: int = 0
    run: SavedRun | None = None

    @classmethod
    def of_scenario(cls, scenario: Scenario, notes: list[str] | None = None) -> "Network":
        restricted = scenario.candidates_per_user < len(scenario.stations)
        more = [candidates_note(scenario.candidates_per_user)] if restricted else []
        return cls(scenario.problem(), scenario, [*(notes or ()), *more])

    @property
    def title(self) -> str:
        if self.run:
            return "The link SNRs of this run"
        if self.draws and len(self.draws) > 1:
            return f"Draw {self.draw}: check the link SNRs, then solve"
        return "Check the link SNRs, then solve"

    @property
    def view(self) -> NetworkView:
        if self.scenario:
            return state.view(self.scenario)
        return NetworkView.of_problem(self.problem, state.settings().unit)


def show_link_snrs(network: Network) -> None:
    problem = network.problem
    figure = link_snr_figure(network.view, link_snr_db(problem))
    height = min(50 + 28 * max(problem.n_stations, 2), 260)
    chart(figure, "data_snr", height=height, alt="The SNR of each link, in dB")
    st.caption(network_summary(problem))
    for warning in snr_warnings(problem, from_positions=network.scenario is not None):
        st.warning(markdown_text(warning), icon=":material/warning:")


def show_places_and_notes(network: Network) -> None:
    for note in network.notes:
        st.info(markdown_text(note), icon=":material/info:")
    if network.scenario:
        chart(network_figure(network.view), "data_places", height=280, alt="The stations and users")
