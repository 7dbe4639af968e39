"""Both figures of the paper, computed live, and a test of its claim about the baseline."""

import streamlit as st

from comp_core.ui import jobs
from comp_core.ui.pages.paper.convergence import leave_convergence, show_convergence
from comp_core.ui.pages.paper.sweep_view import show_sweep
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.fields import switch

FIGURES = ("Figure 1: convergence", "Figure 2: average sum rate")

enter_page()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("The paper", width="content")
    figure = switch("Figure", FIGURES, label_visibility="collapsed", **state.control("paper_figure"))
if figure == FIGURES[0]:
    show_convergence()
else:
    leave_convergence()
    show_sweep()
st.caption(
    "Nguyen, Vu, Juntti and Tran, *Globally Optimal Beamforming Design for Downlink CoMP Transmission with "
    "Limited Backhaul Capacity*. Its figures are computed here, on draws of our own."
)
jobs.watch(every=1.0)
