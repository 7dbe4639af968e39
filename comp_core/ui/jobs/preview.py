"""The frames that follow a held marker or slider. Each shows one network: its proof and its comparison.

They go round Streamlit, where even a fragment's rerun redraws the whole page, and round the queue of jobs.
"""

import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from comp_core.model.result import Result, StopReason
from comp_core.network.scenario import Scenario
from comp_core.plots.network import carrying, readings
from comp_core.presentation.messages import plain
from comp_core.presentation.scope import hardware_line, scoped
from comp_core.presentation.verdict import bound_sentence
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.solvers.api import solve
from comp_core.solvers.budget import BUDGET
from comp_core.solvers.warmup import kernels_ready
from comp_core.studies.widening import widened
from comp_core.ui.jobs.best import with_better
from comp_core.ui.jobs.memory import MEMORY, Request
from comp_core.ui.jobs.searching import Allowance, tidied
from comp_core.ui.jobs.slots import SCHEDULER
from comp_core.ui.jobs.solving import able_methods, page_request
from comp_core.ui.panels import answer_words, figure_json, label_and_value, panels_of
from comp_core.ui.session.edits import apply_edit
from comp_core.ui.session.tabs import Tab

ADDRESS = "comp_preview"
SOLVE_SECONDS = {"moving": 0.15, "still": 0.5}
"""Of processor time for each solve, so that a busy server is slower but proves as much."""
PREVIEW_SECONDS, FIRST_DESIGN_SECONDS = 0.04, 0.25
"""For a network whose proof does not fit: once it has a design, and until it has one."""
PERIOD, BUSY_PERIOD, RETRY_SECONDS = 0.05, 0.2, 0.3
"""From one request of a tab to its next, at the least."""
HANDS_PER_CORE = 3
"""With more tabs dragging than this, a comparison is made only when the hand is still."""
MISSES, SKIPPED_FRAMES = 2, 10
PROOF_WAIT, COMPARISON_WAIT, POLL_SECONDS = 0.6, 0.15, 0.005
NOT_PROVED = "Not proved. Let go, and the search goes to its end."

Frame = dict[str, Any]


class Ask(NamedTuple):
    edit: Mapping[str, Any]
    hand: str
    """Whether it is "moving", is "still", or has "released" the edit."""
    compare: bool
    panels: Sequence[str]
    """The charts that are in sight."""


@dataclass
class _Record:
    """A solve that has been too slow for a few frames in a row sits out the next few."""

    misses: int = 0
    skips: int = 0

    def is_due(self) -> bool:
        return self.skips <= 0

    def note(self, tried: bool, fitted: bool) -> None:
        self.misses = 0 if fitted else self.misses + tried
        self.skips = 0 if self.misses < MISSES else SKIPPED_FRAMES if tried else self.skips - 1


@dataclass
class _Hand:
    asked_at: float = 0.0
    superseded: threading.Event = field(default_factory=threading.Event)
    proof: _Record = field(default_factory=_Record)
    comparison: _Record = field(default_factory=_Record)


_hands: WeakKeyDictionary[Tab, _Hand] = WeakKeyDictionary()
_hands_lock = threading.Lock()
_turns = threading.Semaphore(BUDGET.cores)


def answer(tab: Tab, ask: Ask) -> dict[str, Any]:
    """A `frame` if one can be made now, and the `period` in seconds from this request to the next."""
    with _hands_lock:
        hand = _hands.setdefault(tab, _Hand())
        hand.superseded.set()
        superseded = hand.superseded = threading.Event()
        hand.asked_at = time.monotonic()
        crowd = sum(hand.asked_at - each.asked_at < 1 for each in _hands.values())
    if ask.hand == "released":
        return {"frame": _awaited(tab, ask, superseded)}
    try:
        scenario = apply_edit(tab, ask.edit)
    except ValueError as error:  # If the edit is let go like this, it is refused with the same message.
        return {"frame": _refusal(error), "period": RETRY_SECONDS}
    compiling = not kernels_ready() and tab.key in SCHEDULER.tabs()
    if compiling or not _turns.acquire(timeout=1):
        return {"frame": None, "period": RETRY_SECONDS}
    try:
        crowded = crowd > HANDS_PER_CORE * BUDGET.cores
        frame = _made(tab, scenario, ask, hand, superseded, crowded)
    except ValueError as error:
        frame = _refusal(error)
    finally:
        _turns.release()
    return {"frame": frame, "period": BUSY_PERIOD if crowded or SCHEDULER.tabs() - {tab.key} else PERIOD}


def _made(
    tab: Tab, scenario: Scenario, ask: Ask, hand: _Hand, superseded: threading.Event, crowded: bool
) -> Frame | None:
    gap, still, problem = tab.settings.gap, ask.hand == "still", scenario.problem()

    def solved(method: str, seconds: float, first_design_seconds: float = 0) -> Result:
        request = Request(problem, method, gap)
        if result := MEMORY.recall(request):
            return result
        allowance = Allowance(superseded, seconds, first_design_seconds)
        result = solve(problem, method, gap=gap, progress=allowance.note, cancel=allowance)
        MEMORY.glimpse(request, result)
        return result

    seconds, proving = SOLVE_SECONDS[ask.hand], still or hand.proof.is_due()
    comparing = ask.compare and (still or (not crowded and hand.comparison.is_due()))
    with ThreadPoolExecutor(1) as beside:  # The search leaves the interpreter free.
        rival = beside.submit(solved, able_methods(tab.settings, problem)[1], seconds) if comparing else None
        best = solved("optimal", seconds if proving else PREVIEW_SECONDS, FIRST_DESIGN_SECONDS)
    if (wider := widened(scenario, best)) is not scenario:
        return _made(tab, wider, ask, hand, superseded, crowded)
    other = rival.result() if rival else None
    if other and other.stop_reason == StopReason.CANCELLED:  # Its early designs would misstate its share.
        other = None
    if not still:
        hand.proof.note(proving, best.proved)
        hand.comparison.note(comparing, other is not None)
    elif best.proved:
        request = page_request(problem, "optimal", gap)
        best = MEMORY.recall(request) or tidied(best, gap, superseded)
        if not superseded.is_set():
            MEMORY.glimpse(request, best)
    return (
        None
        if superseded.is_set()
        else frame_of(tab, scenario, best, other if best.design else None, ask.panels)
    )


def _awaited(tab: Tab, ask: Ask, superseded: threading.Event) -> Frame | None:
    """What the page's own jobs prove, if they do so soon. This is quicker than the page's redraw."""
    settings = tab.settings
    try:
        scenario = apply_edit(tab, ask.edit)
        problem = scenario.problem()
    except ValueError:
        return None
    requests = [page_request(problem, method, settings.gap) for method in able_methods(settings, problem)]

    def awaited(request: Request, seconds: float) -> Result | None:
        deadline = time.monotonic() + seconds
        # The edit reaches the tab by another way, and others may be ahead of it.
        while not (result := tab.scenario == scenario and MEMORY.recall(request)):
            if superseded.wait(POLL_SECONDS) or time.monotonic() > deadline:
                return None
        return result

    best = awaited(requests[0], PROOF_WAIT)
    if not (best and best.proved) or widened(scenario, best) is not scenario:
        return None
    other = awaited(requests[1], COMPARISON_WAIT) if ask.compare and best.design else None
    return frame_of(tab, scenario, best, other, ask.panels)


def frame_of(
    tab: Tab, scenario: Scenario, best: Result, other: Result | None, panels: Sequence[str]
) -> Frame:
    """The headline, what each map shows, and these charts. Only a proof is called more than a preview."""
    assert best.problem is not None
    problem, view = best.problem, NetworkView.of_scenario(scenario, tab.settings.unit)
    best = with_better(best, other.design if other else None, tab.settings.gap)
    title, note = answer_words(view, best, other, scenario=scenario)
    if not best.proved:
        found = f"{scoped(view.quantity, best.scope)} {view.value(best.value)}" if best.design else ""
        title = f"Preview: {found or 'no design found yet'}."
        note = joined(hardware_line(problem, scenario), NOT_PROVED, bound_sentence(view, best))
    return {
        "title": title,
        "note": note,
        "proved": best.proved,
        "maps": {"main": _map(view, best, other), "other": other and _map(view, other, best)},
        "figures": {
            name: figure_json(panel.figure)
            for name, panel in panels_of(view, problem, best, other, panels).items()
        },
    }


def _map(view: NetworkView, result: Result, rival: Result | None) -> dict[str, Any]:
    design, (label, value) = result.design, label_and_value(view, result.method, result)
    shown = {"label": label, "value": value, "readings": readings(view, design), "links": [], "asleep": []}
    if design is None:
        return shown
    links = carrying(design)
    shared = carrying(rival.design) if rival and rival.design else links
    return shown | {
        "links": [[*link, not shared[*link]] for link in np.argwhere(links).tolist()],
        "asleep": np.flatnonzero(~design.links.any(axis=1)).tolist(),
    }


def _refusal(error: ValueError) -> Frame:
    return {"title": "Preview: this cannot be solved.", "note": plain(error), "maps": {}, "figures": {}}
