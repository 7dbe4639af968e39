"""The two steps that take files: the network, and the user's own design."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from comp_core.files import example
from comp_core.files.arrays.axes import DRAW
from comp_core.files.arrays.designs import (
    DESIGN_UNITS,
    Designs,
    design_names,
    designs_from,
    evident_axes,
    likely_layouts,
)
from comp_core.files.arrays.reader import BEAMFORMERS, likely_variables, read_variables
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.saved.run import SavedRun
from comp_core.files.source import ChoiceNeeded, InputFile
from comp_core.model.arrays import Complexes
from comp_core.network.scenario import MAX_CANDIDATES, Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.arrays_form import description_controls, pick_controls
from comp_core.ui.pages.your_data.channels_form import channels_form
from comp_core.ui.pages.your_data.goal_form import with_chosen_goal
from comp_core.ui.pages.your_data.layout_form import TABLE_TYPES, layout_form
from comp_core.ui.pages.your_data.network import Network, show_places_and_notes
from comp_core.ui.pages.your_data.uploads import DESIGN, NETWORK, Opened
from comp_core.ui.session import state

ARRAY_TYPES = ["mat", "npy", "npz", "h5", "hdf5", "csv", "txt", "dat", "gz"]
EXPLAINED_TYPES = ["pt", "pth", "pkl", "html", "py"]
"""These are let in only so that the message can say what to bring instead."""
_TABS = ("Your network", "Your beamformers (optional)")
_GUIDE = {
    "Channels": "A MATLAB, Octave, NumPy or text file, with its axes in any order: one draw, or a whole data "
    "set. Add your own beamformers to see their share of the proved optimum.",
    "A layout": "Sites and users as CSV, xlsx, GeoJSON or KML: in metres, or in latitude and longitude, "
    "such as an OpenCellID export.",
    "A scenario or a run": "A file from the Download menu or the command line. "
    "A run's designs and proof are checked again as it opens.",
}


class OwnDesign(NamedTuple):
    beamformers: Complexes | None = None
    """For the problem in view."""
    of_every_draw: Designs | None = None


def input_tabs(column: DeltaGenerator) -> Sequence[DeltaGenerator]:
    """Tabs, not one long form, so that the answer stays in view beside either step."""
    return column.tabs(_TABS, key="data_tab", on_change="rerun")


def turn_to_design() -> None:
    st.session_state["data_tab"] = _TABS[1]


def network_step() -> Network | None:
    types = list(dict.fromkeys([*ARRAY_TYPES, *TABLE_TYPES, *EXPLAINED_TYPES]))
    uploads.uploader(NETWORK, "Your network", types, uploads.read_network)
    file = uploads.opened(NETWORK)
    with st.container(horizontal=True, vertical_alignment="center"):
        if file:
            _title(file)
            st.space("stretch")
        kind: Literal["tertiary", "secondary"] = "tertiary" if file else "secondary"
        if file and file.defaults:
            label, about = ":material/download: Save this file", markdown_text(file.defaults["about"])
            st.download_button(
                label, file.defaults["bytes"], file.name, type=kind, on_click="ignore", help=about
            )
        open_example = file.name if file and file.defaults else None
        if open_example != example.NAME:
            about = "Made-up channels and beamformers."
            st.button(
                ":material/science: Try an example", on_click=uploads.open_example, type=kind, help=about
            )
        if open_example != example.SET_NAME:
            about = "Made-up draws of a network, on which to compare methods."
            st.button(
                ":material/stacks: Try a data set", on_click=uploads.open_example_set, type=kind, help=about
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
        _show_fault(error)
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
        st.info("Say what the array holds and what each axis is. The link SNRs will then show here.")


def design_step(network: Network) -> OwnDesign:
    """The user's beamformers, if there are any and their axes are named."""
    uploads.uploader(DESIGN, "Your beamformers", [*ARRAY_TYPES, *EXPLAINED_TYPES], read_variables)
    source, file = uploads.opened(NETWORK), uploads.opened(DESIGN)
    if file is None:
        size = shape_text(network.problem.channels.shape)
        st.caption(
            f"Complex weights in √W for {size} stations, users and antennas, in any order of axes; or "
            "powers, for paired stations. A link is on, and charged to the backhaul, wherever its weights "
            "are not zero."
        )
        if source and network.draws and design_names(source.content, network.draws):
            same = Opened(source.name, source.content)
            st.button("They are in the same file", on_click=uploads.put, args=(DESIGN, same))
        return OwnDesign()
    with st.container(horizontal=True, vertical_alignment="center"):
        _title(file)
        st.space("stretch")
        st.button(":material/close: Remove", on_click=uploads.put, args=(DESIGN, None), type="tertiary")
    try:
        return _own_design(file, network)
    except ValueError as error:
        _show_fault(error)
        return OwnDesign()


def _own_design(file: Opened, network: Network) -> OwnDesign:
    variables, draws = file.content, network.draws
    target = draws or network.problem
    sized = set(design_names(variables, target))
    names = sorted(likely_variables(variables, BEAMFORMERS), key=lambda name: name not in sized)
    found = description_controls(
        file,
        "Beamformers (in √W)",
        names,
        DESIGN_UNITS,
        lambda name: evident_axes(variables, name, target),
        lambda array: likely_layouts(array, target),
    )
    if found is None:
        return OwnDesign()
    described, sizes = found
    theirs = draws.channels.sizes if draws else {}
    picks = pick_controls(
        file, {name: size for name, size in sizes.items() if theirs.get(name) != size}, first=None
    )
    if None in picks.values():
        return OwnDesign()
    described = replace(described, pick=picks)
    if draws is None:
        return OwnDesign(designs_from(variables, described, network.problem)[0])
    if len(draws) > 1 and sizes.get(DRAW) == len(draws):
        st.caption("Each draw's design is scored on that draw's channels.")
        designs = designs_from(variables, described, draws)
        return OwnDesign(designs[network.draw], designs)
    return OwnDesign(designs_from(variables, described, draws[network.draw : network.draw + 1])[0])


def _show_fault(error: ValueError) -> None:
    """Without the advice in Python's words: the page has controls for that."""
    text = error.reason if isinstance(error, ChoiceNeeded) else str(error)
    if isinstance(error, ChoiceNeeded) and "paired" in error.choices:
        text += " Pair the stations and users, under Advanced in Your network."
    st.error(markdown_text(text.replace("`", "")), icon=":material/error:")


def _network(file: Opened) -> Network | None:
    match file.content:
        case Variables():
            return channels_form(file)
        case SavedRun() as run:
            return Network(run.problem, run.scenario, run=run)
        case InputFile():
            network = layout_form(file)
            if network is None or network.scenario is None:
                return None
            scenario = with_chosen_goal(file, network.scenario)
            return replace(network, problem=scenario.problem(), scenario=scenario)
    scenario = with_chosen_goal(file, file.content or state.scenario())
    if uploads.opened(DESIGN) and scenario.candidates is None:  # The user's design may use any station.
        scenario = replace(scenario, candidates=MAX_CANDIDATES)
    return Network.of_scenario(scenario)


def _offer_explore(scenario: Scenario) -> None:
    backhaul = state.view(scenario).rate(scenario.backhaul_mnats / scenario.bandwidth_mhz)
    floor = f"{scenario.min_sinr_db:g} dB" if math.isfinite(scenario.min_sinr_db) else "none"
    button, caption = st.columns([1, 2], vertical_alignment="center")
    if button.button("Open in Explore", icon=":material/map:", help="Replaces the network there."):
        state.open_in_explore(scenario)
    caption.caption(
        f"Unless a row has its own: power {scenario.power_dbm:g} dBm, backhaul {backhaul}, "
        f"SINR floor {floor}. Change these and the other radio settings in Explore."
    )


def _title(file: Opened) -> None:
    st.markdown(f":material/draft: **{markdown_text(file.name)}**", width="content")
