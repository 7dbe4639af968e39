"""Advice as a button: one click makes the change that was solved, as one step of Undo."""

from collections.abc import Callable

import streamlit as st

from comp_core.model.design import Design
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.studies.differences import changes
from comp_core.ui import jobs
from comp_core.ui.session import state


def apply_button(label: str, change: Callable[[], Scenario], key: str, design: Design | None = None) -> None:
    """`design` is the one promised. The changed network starts from it, however short its own search."""
    try:
        new = change()
    except ValueError as error:
        st.button(
            markdown_text(label), key=key, disabled=True, help=markdown_text(plain(error, state.view()))
        )
        return

    def apply() -> None:
        state.set_scenario(new)
        if design:
            jobs.offer(new.problem(), design)

    edits = changes(state.scenario(), new, state.settings().unit)
    st.button(
        markdown_text(label),
        key=key,
        icon=":material/check:",
        disabled=not edits,
        on_click=apply,
        help=markdown_text(f"{edits_text(edits)} Undo takes it back." if edits else "It is so already."),
    )


def edits_text(edits: list[str], most: int = 6) -> str:
    return f"{'. '.join(edits[:most])}{f', and {len(edits) - most} more' * (len(edits) > most)}."
