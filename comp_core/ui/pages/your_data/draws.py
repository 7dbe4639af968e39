"""Sets the panel for a whole data set under the answer, and opens the draw that is clicked there."""

import streamlit as st

from comp_core.files.arrays.axes import DRAW
from comp_core.ui import jobs
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.answer import solve_next
from comp_core.ui.pages.your_data.arrays_form import set_pick
from comp_core.ui.pages.your_data.data_set import SLOT, data_set_panel
from comp_core.ui.pages.your_data.network import Network
from comp_core.ui.pages.your_data.steps import OwnDesign


def forget_data_set() -> None:
    """Its job holds the file's channels."""
    jobs.forget(SLOT)


def data_set_step(network: Network, own: OwnDesign) -> None:
    file, design_file = uploads.opened(uploads.NETWORK), uploads.opened(uploads.DESIGN)
    problems, designs = network.draws, own.of_every_draw
    if file is None or problems is None or len(problems) == 1:
        return

    def open_draw(number: int, method: str) -> None:
        set_pick(file, DRAW, number)
        solve_next(method)
        st.rerun()

    inputs = [file.token, problems.channels.described, problems.first.fingerprint, problems.candidates]
    inputs += [design_file.token, designs.stored.described] if design_file and designs else []
    cut_db = own.off_below_db if designs else None
    with st.container(border=True):
        data_set_panel(problems, designs, key=repr(inputs), open_draw=open_draw, off_below_db=cut_db)
