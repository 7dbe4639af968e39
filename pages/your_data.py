"""Open your own channels, layout or saved run, and set your own design against the optimum."""

import streamlit as st

from comp_core.ui import jobs
from comp_core.ui.pages.your_data.answer import answer_step, cancel_solve
from comp_core.ui.pages.your_data.draws import data_set_step
from comp_core.ui.pages.your_data.network import show_link_snrs
from comp_core.ui.pages.your_data.steps import design_step, input_tabs, network_step, show_guide
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import offer_imported

enter_page()
st.title("Your data")
inputs, outcome = st.columns(2, gap="large")
details = st.container()
network_tab, design_tab = input_tabs(inputs)

with network_tab:
    network = network_step()
offer_imported(network.problem if network and network.scenario is None else None)

if network is None:
    cancel_solve()
    design_tab.info("Open your network first. Your beamformers are then audited against it.")
    with outcome:
        show_guide()
    st.stop()

with design_tab:
    own = design_step(network)

with outcome.container():
    st.markdown(f"##### {network.title}")
    show_link_snrs(network)
    answer_step(network, own.beamformers, details)

with outcome.container():
    data_set_step(network, own)

jobs.watch()
