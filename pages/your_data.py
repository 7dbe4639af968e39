"""Open your own channels, layout or saved run, and set your own design against the optimum."""

import streamlit as st

from comp_core.ui import jobs
from comp_core.ui.shell import enter_page
from comp_core.ui.your_data import uploads
from comp_core.ui.your_data.answer import answer_step, cancel_solve
from comp_core.ui.your_data.steps import design_step, network_step

enter_page()
st.title("Your data")

st.subheader("1. Open a network")
network = network_step()
if network is None:
    cancel_solve()
    if uploads.opened(uploads.NETWORK) is None:
        channels, layouts, saved = st.columns(3, border=True)
        channels.markdown(
            "**Channels**\n\nA MATLAB or NumPy file of complex gains, in any order of axes. "
            "Add your own beamformers to see their share of the proved optimum."
        )
        layouts.markdown(
            "**A layout**\n\nCSV or xlsx with the columns `kind,name,x_m,y_m`, or lists of sites and users "
            "in latitude and longitude, such as an OpenCellID export."
        )
        saved.markdown(
            "**A scenario or a run**\n\nA file from the Download menu or the command line. "
            "A run's designs and proof are checked again as it opens."
        )
    st.stop()

st.subheader("2. Add your own design :gray[(optional)]")
beamformers = design_step(network)

st.subheader("3. Compare" if beamformers is not None else "3. See the optimum")
jobs.watch(*answer_step(network, beamformers))
