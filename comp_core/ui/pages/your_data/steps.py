"""The two steps that take files: the network, and the user's own design."""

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
from comp_core.files.arrays.reader import BEAMFORMERS, likely_variables
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.saved.run import SavedRun
from comp_core.files.source import ChoiceNeeded, InputFile
from comp_core.files.tables import content_of
from comp_core.model.arrays import Complexes
from comp_core.network.scenario import Scenario
from comp_core.network.settings import ALL_CLUSTERS_UP_TO, SETTINGS
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.studies.scoring import FAINT_DB
from comp_core.studies.widening import with_all_stations
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.arrays_form import description_controls, pick_controls
from comp_core.ui.pages.your_data.channels_form import channels_form
from comp_core.ui.pages.your_data.goal_form import with_chosen_goal
from comp_core.ui.pages.your_data.layout_form import TABLE_TYPES, layout_form
from comp_core.ui.pages.your_data.network import ASSUMED, FROM_EXPLORE, FROM_FILE, TYPED, Network, page_words
from comp_core.ui.pages.your_data.questions import with_arrays
from comp_core.ui.pages.your_data.uploads import DESIGN, NETWORK, Opened
from comp_core.ui.session import state

ARRAY_TYPES = [
    "mat",
    "npy",
    "npz",
    "h5",
    "hdf5",
    "nc",
    "nc4",
    "cdf",
    "csv",
    "tsv",
    "txt",
    "dat",
    "xlsx",
    "gz",
]
EXPLAINED_TYPES = ["pt", "pth", "pkl", "html", "py"]
"""These are let in only so that the message can say what to bring instead."""
_TABS = ("Your network", "Your beamformers (optional)")
_FAINT, _FAINT_DB = "data_faint", "data_faint_db"
_OWN_LIMITS = {"power": "power_dbm", "backhaul": "backhaul_mnats", "min_sinr": "min_sinr_db"}


class OwnDesign(NamedTuple):
    beamformers: Complexes | None = None
    """For the problem in view."""
    of_every_draw: Designs | None = None
    off_below_db: float | None = None
    """One threshold, for the draw in view and for the whole data set."""


def input_tabs(column: DeltaGenerator) -> Sequence[DeltaGenerator]:
    """Tabs, not one long form, so that the answer stays in view beside either step."""
    return column.tabs(_TABS, key="data_tab", on_change="rerun")


def turn_to_design() -> None:
    st.session_state["data_tab"] = _TABS[1]


def switch_off_below(decibels: float) -> None:
    st.session_state.update({_FAINT: True, _FAINT_DB: float(decibels)})
    turn_to_design()


def network_step() -> Network | None:
    types = list(dict.fromkeys([*ARRAY_TYPES, *TABLE_TYPES, *EXPLAINED_TYPES]))
    uploads.uploader(NETWORK, "Your network", types, uploads.read_network)
    file = uploads.opened(NETWORK)
    with st.container(horizontal=True, vertical_alignment="center"):
        if file:
            uploads.show_title(NETWORK, file)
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
    if file and file.content is not None and network and network.scenario:
        _offer_explore(network.scenario)
    return network


def design_step(network: Network) -> OwnDesign:
    """The user's beamformers, if there are any and their axes are named."""
    uploads.uploader(DESIGN, "Your beamformers", [*ARRAY_TYPES, *EXPLAINED_TYPES], uploads.read_arrays)
    source, file = uploads.opened(NETWORK), uploads.opened(DESIGN)
    if file is None:
        size = shape_text(network.problem.channels.shape)
        st.caption(
            f"Complex weights in √W for {size} stations, users and antennas, in any order of axes; or "
            "powers, for paired stations. A link is on, and charged to the backhaul, wherever its weights "
            "are not zero."
        )
        has_arrays = source and isinstance(source.content, Variables)
        if source and has_arrays and network.draws and design_names(source.content, network.draws):
            same = Opened(source.name, source.content)
            st.button("They are in the same file", on_click=uploads.put, args=(DESIGN, same))
        return OwnDesign()
    with st.container(horizontal=True, vertical_alignment="center"):
        uploads.show_title(DESIGN, file)
    try:
        own = _own_design(read, network) if (read := with_arrays(file)) else OwnDesign()
    except ValueError as error:
        _show_fault(error)
        return OwnDesign()
    return own if own.beamformers is None else own._replace(off_below_db=_faint_threshold())


def _faint_threshold() -> float | None:
    first, second = st.columns(2, vertical_alignment="bottom")
    about = "A link that is faint but not zero is charged to the backhaul. This zeroes them in every draw."
    is_on = first.toggle("Switch off faint links", help=about, **state.control(_FAINT))
    st.session_state.setdefault(_FAINT_DB, FAINT_DB)
    decibels = second.number_input(
        "Faint is below (dB of the budget)", -400.0, 0.0, step=10.0, format="%g", **state.control(_FAINT_DB)
    )
    return decibels if is_on else None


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
    text = error.reason if isinstance(error, ChoiceNeeded) else str(error)
    if isinstance(error, ChoiceNeeded) and "paired" in error.choices:
        text += " Pair the stations and users, under Advanced in Your network."
    st.error(page_words(plain(text)), icon=":material/error:")


def _network(file: Opened) -> Network | None:
    if isinstance(run := file.content, SavedRun):
        return Network(run.problem, run.scenario, run=run, source=FROM_FILE)
    if not isinstance(file.content, Variables | InputFile):
        return _of_scenario(
            file, file.content or state.scenario(), [], FROM_FILE if file.content else FROM_EXPLORE
        )
    if (content := _content(file)) == "places":
        found = layout_form(file)
        return _of_scenario(file, *found, ASSUMED) if found else None
    arrays = with_arrays(file) if content else None
    return channels_form(arrays) if arrays else None


def _content(file: Opened) -> str | None:
    """Channels or places. Where a table could be either, its first lines are shown and the user says."""
    if isinstance(file.content, Variables):
        return "channels"
    if "content" not in file.cache:
        file.cache["content"] = content_of(file.content)
    if file.cache["content"] != "either":
        return file.cache["content"]
    if file.content.kind == "text":
        lines = file.content.data[:2000].replace(b"\0", b"").decode(errors="ignore").splitlines()
        st.code("\n".join(line[:100] for line in lines[:4]), language=None)
    return st.segmented_control(
        "This table holds",
        ("channels", "places"),
        format_func={"channels": "Channels", "places": "Sites"}.__getitem__,
        help="Its headings do not say. Channels are a matrix of gains; sites are a row each.",
        on_change=lambda: file.cache.pop("asked", None),
        **file.widget("content"),
    )


def _of_scenario(file: Opened, given: Scenario, notes: list[str], source: str) -> Network:
    scenario = with_chosen_goal(file, given)
    if len(scenario.stations) > ALL_CLUSTERS_UP_TO:
        row = SETTINGS["candidates"]
        counts = {row.text(each): each for each in (given.candidates, *row.words, *map(int, row.steps))}
        label = st.selectbox(row.label, counts, help=row.help, **file.widget(f"candidates{given.candidates}"))
        scenario = replace(scenario, candidates=counts[label])
    if uploads.opened(DESIGN):  # The user's design may use any station.
        scenario = with_all_stations(scenario)
    nodes = (*given.stations, *given.users)
    own = [
        name
        for name, setting in _OWN_LIMITS.items()
        if any(getattr(each, setting, None) is not None for each in nodes)
    ]
    sources = dict.fromkeys([*own, "weights"], FROM_FILE) if source == ASSUMED else {}
    if scenario.candidates is None:
        sources["allowed_links"] = ASSUMED
    elif scenario.candidates != given.candidates:
        sources["allowed_links"] = TYPED
    if (
        scenario.objective != given.objective
        or scenario.consumption_by_station() != given.consumption_by_station()
    ):
        sources |= dict.fromkeys(("objective", "consumption"), TYPED)
    return Network(scenario.problem(), scenario, notes, sources=sources, source=source)


def _offer_explore(scenario: Scenario) -> None:
    button, caption = st.columns([1, 2], vertical_alignment="center")
    if button.button("Open in Explore", icon=":material/map:", help="Replaces the network there."):
        state.open_in_explore(scenario)
    caption.caption("Change the limits, the hardware and the other radio settings there.")
