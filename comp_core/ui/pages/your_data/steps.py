"""The two steps that take files: the network, and the user's own design."""

import math
from collections.abc import Sequence
from typing import Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from comp_core.files import example
from comp_core.files.arrays.description import Description
from comp_core.files.arrays.designs import designs_from, evident_axes
from comp_core.files.arrays.reader import BEAMFORMERS, likely_variables, read_variables
from comp_core.files.arrays.variables import Variables
from comp_core.files.saved.run import SavedRun
from comp_core.files.source import InputFile
from comp_core.model.arrays import Complexes
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.arrays_form import axes_control, pick_controls, variable_control
from comp_core.ui.pages.your_data.channels_form import channels_form
from comp_core.ui.pages.your_data.layout_form import TABLE_TYPES, layout_form
from comp_core.ui.pages.your_data.network import Network, show_places_and_notes
from comp_core.ui.pages.your_data.uploads import DESIGN, NETWORK, Opened
from comp_core.ui.session import state

ARRAY_TYPES = ["mat", "npy", "npz"]
_TABS = ("Your network", "Your beamformers (optional)")
_GUIDE = {
    "Channels": "A MATLAB or NumPy file of complex gains, in any order of axes. "
    "Add your own beamformers to see their share of the proved optimum.",
    "A layout": "CSV or xlsx with the columns `kind,name,x_m,y_m`, or lists of sites and users in "
    "latitude and longitude, such as an OpenCellID export.",
    "A scenario or a run": "A file from the Download menu or the command line. "
    "A run's designs and proof are checked again as it opens.",
}


def input_tabs(column: DeltaGenerator) -> Sequence[DeltaGenerator]:
    """Tabs, not one long form, so that the answer stays in view beside either step."""
    return column.tabs(_TABS, key="data_tab", on_change="rerun")


def turn_to_design() -> None:
    st.session_state["data_tab"] = _TABS[1]


def network_step() -> Network | None:
    uploads.uploader(NETWORK, "Your network", [*ARRAY_TYPES, *TABLE_TYPES, "json"], uploads.read_network)
    file = uploads.opened(NETWORK)
    with st.container(horizontal=True, vertical_alignment="center"):
        if file:
            _title(file)
            st.space("stretch")
        kind: Literal["tertiary", "secondary"] = "tertiary" if file else "secondary"
        if file and file.defaults:
            about = markdown_text(example.ABOUT)
            st.download_button(
                ":material/download: Save this file",
                example.example_bytes,
                example.NAME,
                type=kind,
                on_click="ignore",
                help=about,
            )
        else:
            about = "Made-up channels and beamformers."
            st.button(
                ":material/science: Try an example", on_click=uploads.open_example, type=kind, help=about
            )
        st.button(
            ":material/map: Take Explore's network",
            on_click=lambda: uploads.put(NETWORK, Opened(uploads.EXPLORE, None)),
            type=kind,
            help="To score your own design on it.",
        )
    try:
        network = _network(file) if file else None
    except ValueError as error:
        st.error(markdown_text(str(error)), icon=":material/error:")
        return None
    if file and network:
        if network.scenario and file.content is not None:
            _offer_explore(network.scenario)
        show_places_and_notes(network)
    return network


def show_guide() -> None:
    """What to do next, while there is no network to show."""
    file = uploads.opened(NETWORK)
    if file is None:
        for title, text in _GUIDE.items():
            st.container(border=True).markdown(f"**{title}.** {text}")
    elif isinstance(file.content, Variables):
        st.info("Say what each axis is and fill in the rest. The link SNRs will then show here.")


def design_step(network: Network) -> Complexes | None:
    """The user's beamformers, if there are any and their axes are named."""
    uploads.uploader(DESIGN, "Your beamformers", ARRAY_TYPES, read_variables)
    source, file = uploads.opened(NETWORK), uploads.opened(DESIGN)
    if file is None:
        stations, users, antennas = network.problem.channels.shape
        st.caption(
            f"Complex weights in √W for {stations} × {users} × {antennas} stations, users and antennas, in "
            "any order of axes. A link is on, and charged to the backhaul, wherever its weights are not zero."
        )
        if source and isinstance(source.content, Variables) and len(_candidates(source.content, network)) > 1:
            same = Opened(source.name, source.content)
            st.button("They are in the same file", on_click=uploads.put, args=(DESIGN, same))
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        _title(file)
        st.space("stretch")
        st.button(":material/close: Remove", on_click=uploads.put, args=(DESIGN, None), type="tertiary")
    variables = file.content
    names = list(dict.fromkeys(_candidates(variables, network) + likely_variables(variables)))
    if source and source.content is variables:  # The channels are the right size too, but never the design.
        names.sort(key=lambda name: name == network.variable)
    variable = variable_control(file, names, BEAMFORMERS, "Beamformers (in √W)")
    try:
        sizes = axes_control(file, variable, evident_axes(variables, variable, network.problem))
        if sizes is None:
            return None
        picks = pick_controls(file, sizes, network.picks)
        return designs_from(variables, Description(variable, None, list(sizes), picks), network.problem)[0]
    except ValueError as error:
        st.error(markdown_text(str(error)), icon=":material/error:")
        return None


def _network(file: Opened) -> Network | None:
    match file.content:
        case Variables():
            return channels_form(file)
        case InputFile():
            return layout_form(file)
        case SavedRun() as run:
            return Network(run.problem, run.scenario, run=run)
        case Scenario() as scenario:
            return Network.of_scenario(scenario)
    return Network.of_scenario(state.scenario())


def _offer_explore(scenario: Scenario) -> None:
    backhaul = state.view(scenario).rate(scenario.backhaul_mnats / scenario.bandwidth_mhz)
    floor = f"{scenario.min_sinr_db:g} dB" if math.isfinite(scenario.min_sinr_db) else "none"
    button, caption = st.columns([1, 2], vertical_alignment="center")
    if button.button("Open in Explore", icon=":material/map:", help="Replaces the network there."):
        state.open_in_explore(scenario)
    caption.caption(
        f"Unless a node has its own: power {scenario.power_dbm:g} dBm, backhaul {backhaul}, "
        f"SINR floor {floor}. Change these and the other radio settings in Explore."
    )


def _candidates(variables: Variables, network: Network) -> list[str]:
    size = network.problem.channels.size
    return [name for name in likely_variables(variables) if variables.arrays[name].size % size == 0]


def _title(file: Opened) -> None:
    st.markdown(f":material/draft: **{markdown_text(file.name)}**", width="content")
