"""Place a network, and see the proved optimum beside a baseline."""

from comp_core.plots.network import network_figure
from comp_core.ui import state
from comp_core.ui.chart import chart
from comp_core.ui.shell import enter_page

enter_page()
chart(network_figure(state.view()), "map", height=420)
