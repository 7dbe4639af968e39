"""The two steps that take files: the network, and the user's own design."""

import streamlit as st

from comp_core.files import example
from comp_core.files.arrays.designs import BEAMFORMERS, beamformers_from, evident_axes
from comp_core.files.arrays.reader import likely_variables, read_variables
from comp_core.files.arrays.variables import Variables
from comp_core.files.saved_run import SavedRun
from comp_core.files.source import InputFile
from comp_core.model.arrays import Complexes
from comp_core.network.scenario import Scenario
from comp_core.ui import state
from comp_core.ui.text import markdown_text
from comp_core.ui.your_data import uploads
from comp_core.ui.your_data.arrays_form import axes_control, pick_controls, variable_control
from comp_core.ui.your_data.channels_form import channels_form
from comp_core.ui.your_data.layout_form import TABLE_TYPES, layout_form
from comp_core.ui.your_data.network import Network, show_notes, show_preview
from comp_core.ui.your_data.uploads import DESIGN, NETWORK, Opened

ARRAY_TYPES = ["mat", "npy", "npz"]


def network_step() -> Network | None:
    left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
    with left:
        uploads.uploader(NETWORK, "Your network", [*ARRAY_TYPES, *TABLE_TYPES, "json"], uploads.read_network)
    with right.container(horizontal=True):
        st.button("Try an example", on_click=uploads.open_example, help="Made-up channels and beamformers.")
        st.button(
            "Use the network on Explore",
            on_click=lambda: uploads.put(NETWORK, Opened(uploads.EXPLORE, None)),
            help="To score your own design on it.",
        )
    file = uploads.opened(NETWORK)
    if file is None:
        return None
    controls, preview = st.columns([3, 2], gap="large")
    network = None
    with controls:
        _title(file)
        try:
            network = _network(file)
        except ValueError as error:
            st.error(markdown_text(str(error)), icon=":material/error:")
        else:
            if network:
                show_notes(network)
            elif isinstance(file.content, Variables):
                preview.info("Say what each axis is, or choose a preset. The link SNRs will show here.")
    if network:
        with preview:
            show_preview(network)
        if network.scenario and file.content is not None:
            controls.caption(
                "Power, backhaul, antennas and the other radio settings can be changed on Explore."
            )
            if controls.button("Open in Explore", icon=":material/map:", help="Replaces the network there."):
                state.open_in_explore(network.scenario)
    return network


def design_step(network: Network) -> Complexes | None:
    """The user's beamformers, if there are any and their axes are named."""
    left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
    with left:
        uploads.uploader(DESIGN, "Your beamformers", ARRAY_TYPES, read_variables)
    source, file = uploads.opened(NETWORK), uploads.opened(DESIGN)
    if file is None:
        if source and isinstance(source.content, Variables) and len(_candidates(source.content, network)) > 1:
            same = Opened(source.name, source.content)
            right.button("They are in the same file", on_click=uploads.put, args=(DESIGN, same))
        return None
    right.button("Remove the design", on_click=uploads.put, args=(DESIGN, None))
    with st.columns([3, 2], gap="large")[0]:
        _title(file, with_download=False)
        variables = file.content
        names = list(dict.fromkeys(_candidates(variables, network) + likely_variables(variables)))
        # The channels have the same size as the beamformers, but are never the first choice.
        if source and source.content is variables:
            names.sort(key=lambda name: name == network.variable)
        variable = variable_control(file, names, BEAMFORMERS, "Beamformers (in √W)")
        try:
            sizes = axes_control(file, variable, evident_axes(variables, variable, network.problem))
            if sizes is None:
                return None
            picks = pick_controls(file, sizes, network.picks)
            return beamformers_from(variables, network.problem, variable, list(sizes), picks)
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


def _candidates(variables: Variables, network: Network) -> list[str]:
    size = network.problem.channels.size
    return [name for name in likely_variables(variables) if variables.arrays[name].size % size == 0]


def _title(file: Opened, with_download: bool = True) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/draft: **{markdown_text(file.name)}**", width="content")
        if file.defaults and with_download:
            st.download_button(
                "Download this made-up file",
                example.example_bytes,
                example.NAME,
                type="tertiary",
                icon=":material/download:",
                on_click="ignore",
                help=markdown_text(example.ABOUT),
            )
