"""Answers to an edit in progress: a quick design while it is held, and the proof once it is let go."""

import threading
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from comp_core.model.design import Design
from comp_core.network.scenario import Scenario
from comp_core.plots.network import carrying, readings
from comp_core.presentation.verdict import effort, verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.api import solve
from comp_core.solvers.warmup import kernels_ready
from comp_core.ui.jobs.memory import MEMORY, Request
from comp_core.ui.jobs.slots import SCHEDULER
from comp_core.ui.session.edits import apply_gesture, with_setting
from comp_core.ui.session.tabs import Tab

ADDRESS = "comp_preview"
SLIDERS = ("power_dbm", "backhaul_mnats", "min_sinr_db")
TIME_LIMIT = 0.2
"""The last preview may still be running as the search starts, so this is short."""
QUICK_SECONDS = 0.05
"""A quicker preview is followed by a rest of the difference, and a slower one by twice the excess."""
BUSY_REST_SECONDS = 1.0
RETRY_SECONDS = 0.3
PROOF_WAIT_SECONDS = 0.6
PROOF_POLL_SECONDS = 0.01
OPENING = {
    "title": "Preview",
    "note": "A quick design, not proved. Let go, and the search for the optimum starts.",
}

# Previews go round the queue of solves, so the whole server makes only one at a time.
_turn = threading.Lock()


def answer(tab: Tab, edit: Mapping[str, Any]) -> dict[str, Any]:
    """A `preview` if one can be made now, and the seconds to `rest` before the next request."""
    scenario = _edited(tab, edit)
    if not (scenario and kernels_ready() and _turn.acquire(blocking=False)):
        return {"preview": None, "rest": RETRY_SECONDS}
    try:
        began = time.monotonic()
        shown = preview_of(scenario, NetworkView.of_scenario(scenario, tab.settings.unit))
    finally:
        _turn.release()
    busy = bool(SCHEDULER.tabs() - {tab.key})
    return {"preview": shown, "rest": rest_after(time.monotonic() - began, busy)}


def await_proof(tab: Tab, edit: Mapping[str, Any]) -> dict[str, Any]:
    """What the page's own search proves, if it does so soon. This is quicker than the page's redraw."""
    scenario, settings = _edited(tab, edit), tab.settings
    # An optimum over fewer stations must come with the page's caveat.
    if not scenario or scenario.candidates_per_user < len(scenario.stations):
        return {"preview": None}
    try:
        request = Request(scenario.problem(), settings.method, settings.gap)
    except ValueError:
        return {"preview": None}
    deadline = time.monotonic() + PROOF_WAIT_SECONDS
    while time.monotonic() < deadline:
        # The edit reaches the tab by another way, and others may be ahead of it.
        if tab.scenario == scenario and (result := MEMORY.recall(request)) and result.proved:
            view = NetworkView.of_scenario(scenario, settings.unit)
            words = {"title": verdict(view, result), "note": effort(view, result), "proved": True}
            return {"preview": _picture(view, result.design) | words}
        time.sleep(PROOF_POLL_SECONDS)
    return {"preview": None}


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
    return max(QUICK_SECONDS - seconds, 2 * (seconds - QUICK_SECONDS)) + BUSY_REST_SECONDS * busy


def _picture(view: NetworkView, design: Design | None) -> dict[str, Any]:
    return {
        "links": np.argwhere(carrying(design)).tolist() if design else [],
        "asleep": np.flatnonzero(~design.links.any(axis=1)).tolist() if design else [],
        "readings": readings(view, design),
    }


def _edited(tab: Tab, edit: Mapping[str, Any]) -> Scenario | None:
    try:
        match edit:
            case {"action": "slide", "field": str(field), "step": int(step)} if field in SLIDERS:
                steps = tab.steps.get(field, [])
                return with_setting(tab.scenario, field, steps[step]) if 0 <= step < len(steps) else None
            case {"action": "move"}:
                return apply_gesture(tab.scenario, edit)
    except ValueError:
        pass  # If the edit is let go like this, it is refused with a message.
    return None
