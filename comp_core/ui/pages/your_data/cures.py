"""A cure for infeasible channels. It may change one node's limit or a link, which no control can hold."""

from dataclasses import replace

import numpy as np
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.diagnosis import Cure
from comp_core.ui.pages.your_data.network import ADVISED, LABELS, Network
from comp_core.ui.session import state

_CURED = "data_cured"


def apply_cure(problem: Problem, cure: Cure) -> None:
    state.keep(_CURED, (problem, cure))


def forget_cure() -> None:
    state.keep(_CURED, None)


def with_cure(network: Network) -> Network:
    """The network as the cure changed it, until Undo is pressed or its own limits change."""
    problem, cure = state.kept(_CURED) or (None, None)
    if cure is None or network.problem != problem:
        forget_cure()
        return network
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(markdown_text(f"Applied to the channels in view: {cure.words}."), width="stretch")
        st.button("Undo", icon=":material/undo:", on_click=forget_cure)
    changed = [
        name for name in LABELS if not np.array_equal(getattr(problem, name), getattr(cure.network, name))
    ]
    return replace(
        network, problem=cure.network, run=None, sources=network.sources | dict.fromkeys(changed, ADVISED)
    )
