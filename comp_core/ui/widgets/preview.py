"""A quick design for an edit that is still in progress: a marker or a slider that is being held."""

import threading
import time
from typing import Any

import numpy as np
import streamlit as st

from comp_core.model.design import Design
from comp_core.network.scenario import Scenario
from comp_core.plots.network import readings
from comp_core.presentation.view import NetworkView
from comp_core.solvers.api import solve
from comp_core.solvers.warmup import kernels_ready
from comp_core.ui.jobs import slots
from comp_core.ui.session import state
from comp_core.ui.session.edits import apply_gesture, with_setting
from comp_core.ui.widgets.chart import asset_text
from comp_core.ui.widgets.fields import ladder_value

SLIDERS = ("power_dbm", "backhaul_mnats", "min_sinr_db")
TIME_LIMIT = 0.2
"""The edit that ends a drag waits behind the last preview, so this is short."""
QUICK_SECONDS = 0.05
"""A preview that takes longer is followed by a rest of twice the excess."""
BUSY_REST_SECONDS = 1.0
RETRY_SECONDS = 0.3
OPENING = {
    "title": "Preview",
    "note": "A quick design, not proved. Let go, and the search for the optimum starts.",
}

_component = st.components.v2.component("comp_preview", js=asset_text("preview.js"), isolate_styles=False)
# Previews go round the queue of solves, so the whole server makes only one at a time.
_turn = threading.Lock()


@st.fragment
def live_preview() -> None:
    """Call inside a headline, which the preview covers. A request reruns this function alone."""
    data = {
        "answer": st.session_state.get("preview_answer"),
        "edition": str(hash(state.scenario())),
        "sliders": SLIDERS,
        "opening": OPENING,
    }
    _component(key="preview", data=data, on_request_change=_answer_request)


def preview_of(scenario: Scenario, view: NetworkView) -> dict[str, Any]:
    """The headline, links and readings of a quick design. `view` gives the names, the goal and the unit."""
    try:
        design = solve(scenario.problem(), "fast", time_limit=TIME_LIMIT).design
    except ValueError as error:
        return _picture(view, None) | {"title": "Preview: this cannot be solved.", "note": str(error)}
    found = f"{view.quantity} {view.value(design.objective)}" if design else "no design found yet"
    return _picture(view, design) | OPENING | {"title": f"Preview: {found}."}


def rest_after(seconds: float, busy: bool) -> float:
    """How long the browser waits before it asks again, after a preview that took `seconds`."""
    return 2 * max(seconds - QUICK_SECONDS, 0) + BUSY_REST_SECONDS * busy


def _picture(view: NetworkView, design: Design | None) -> dict[str, Any]:
    return {
        "links": np.argwhere(design.links).tolist() if design else [],
        "asleep": np.flatnonzero(~design.links.any(axis=1)).tolist() if design else [],
        "readings": readings(view, design),
    }


def _answer_request() -> None:
    request = st.session_state["preview"].get("request")
    if not isinstance(request, dict):
        return
    answer = {"id": request.get("id"), "preview": None, "rest": RETRY_SECONDS}
    scenario, view = _edited(request.get("edit")), state.view()
    if scenario and kernels_ready() and _turn.acquire(blocking=False):
        try:
            began = time.monotonic()
            answer["preview"] = preview_of(scenario, view)
            answer["rest"] = rest_after(time.monotonic() - began, slots.server_is_busy())
        finally:
            _turn.release()
    st.session_state["preview_answer"] = answer


def _edited(edit: object) -> Scenario | None:
    try:
        match edit:
            case {"action": "slide", "field": str(field), "step": int(step)} if field in SLIDERS:
                return with_setting(state.scenario(), field, ladder_value(field, step))
            case {"action": "move"} if isinstance(edit, dict):
                return apply_gesture(state.scenario(), edit)
    except ValueError:
        pass  # If the edit is let go like this, it is refused with a message.
    return None
