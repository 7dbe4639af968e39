"""Open your own channels, layout or saved run, and set your own design against the optimum."""

import streamlit as st

from comp_core.ui import jobs
from comp_core.ui.pages.your_data import guide, uploads
from comp_core.ui.pages.your_data.answer import answer_step, forget_answer
from comp_core.ui.pages.your_data.cures import with_cure
from comp_core.ui.pages.your_data.draws import data_set_step, forget_data_set
from comp_core.ui.pages.your_data.network import show_understood
from comp_core.ui.pages.your_data.steps import design_step, input_tabs, network_step
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import offer_imported

enter_page()
st.title("Your data")
inputs, outcome = st.columns(2, gap="large")
details = st.container()
network_tab, design_tab = input_tabs(inputs)

with network_tab:
    network = network_step()
if network:
    with outcome.container():
        network = with_cure(network)
offer_imported(network.problem if network and network.scenario is None else None)

if network is None:
    forget_answer()
    design_tab.info("Open your network first. Your beamformers are then audited against it.")
    if uploads.opened(uploads.NETWORK):
        outcome.info("Say what the file holds. What was read will then show here, to check before you solve.")
    else:
        forget_data_set()
        with network_tab:
            guide.show_inputs()
        with outcome:
            guide.show_outcome()
    jobs.watch()
    st.stop()

with design_tab:
    own = design_step(network)

with outcome.container():
    st.markdown(f"##### {network.title}")
    show_understood(network)
    answer_step(network, own, details)

with outcome.container():
    data_set_step(network, own)

jobs.watch()
