"""The opening screen: what can be dropped on the page, and what comes out."""

import streamlit as st

from comp_core.files import example
from comp_core.presentation.view import NetworkView
from comp_core.ui import jobs
from comp_core.ui.session import state
from comp_core.ui.widgets.result_view import show_headline, show_maps

SLOTS = ("data_example", "data_example_rival")
_INPUTS = (
    (
        "**Channels**: one draw or a whole data set, with the axes in any order. "
        ":gray[.mat, .npy, .npz, HDF5, NetCDF, CSV or xlsx]",
        "H  4×12  users × antennas\nW  12×4  your beamformers, if any",
    ),
    (
        "**Sites and users**, in degrees, metres or a map's own grid. :gray[CSV, xlsx, GeoJSON or KML]",
        "name,lat,lon\nMill,52.0983,17.9937\nTower,52.0995,18.0071",
    ),
    ("**A saved scenario or run**. A run's designs and proof are checked again. :gray[.json]", ""),
)


def show_inputs() -> None:
    st.markdown("##### What you can drop here")
    for about, sample in _INPUTS:
        with st.container(gap="xsmall"):
            st.markdown(about)
            if sample:
                st.code(sample, language=None)


def show_outcome() -> None:
    """A real answer, for the example's channels."""
    problem = example.SCENARIO.problem()
    view = NetworkView.of_problem(problem, state.settings().unit)
    best, other = (
        jobs.solve(slot, problem, method, wait=0.2).result
        for slot, method in zip(SLOTS, ("optimal", example.METHOD), strict=True)
    )
    with st.container(border=True):
        st.markdown("##### What comes out &nbsp; :gray-badge[example, on made-up channels]")
        if best and other:
            show_headline(view, best, other, key="data_example")
            show_maps(view, best, other, key="data_example", height=260)
        st.caption(
            "Your own beamformers take the place of zero forcing, and are checked against every limit. "
            "Loads, rates and powers follow as charts, and it can all be downloaded."
        )
