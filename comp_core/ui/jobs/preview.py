"""The frames that follow a held marker or slider. Each shows one network: its proof and its comparison.

They go round Streamlit, where even a fragment's rerun redraws the whole page, and round the queue of jobs.
"""

import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, StopReason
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
from comp_core.studies.tidy import tidy
from comp_core.studies.widening import widened
from comp_core.ui.jobs.memory import MEMORY, Request
from comp_core.ui.jobs.slots import SCHEDULER
from comp_core.ui.jobs.solving import TIDY_SECONDS, able_methods, page_request, with_better
from comp_core.ui.panels import answer_words, figure_json, label_and_value, panels_of
from comp_core.ui.session.edits import apply_edit
from comp_core.ui.session.tabs import Tab

ADDRESS = "comp_preview"
SOLVE_SECONDS = {"moving": 0.1, "still": 0.5}
"""Of processor time for each solve, so that a busy server is slower but proves as much."""
FIRST_DESIGN_SECONDS = 0.25
PERIOD, BUSY_PERIOD, RETRY_SECONDS = 0.05, 0.2, 0.3
"""From one request of a tab to its next, at the least."""
HANDS_PER_CORE = 3
"""With more tabs dragging than this, a comparison is made only when the hand is still."""
MISSES, SKIPPED_FRAMES = 2, 10
"""A comparison that is too slow for so many frames in a row sits out the next few."""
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
class _Hand:
    asked_at: float = 0.0
    superseded: threading.Event = field(default_factory=threading.Event)
    misses: int = 0
    skips: int = 0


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
    settings, still = tab.settings, ask.hand == "still"

    def solved(problem: Problem, method: str, needs_design: bool) -> Result:
        request = Request(problem, method, settings.gap)
        if result := MEMORY.recall(request):
            return result
        clock = _Clock(superseded, SOLVE_SECONDS[ask.hand], needs_design)
        result = solve(problem, method, gap=settings.gap, progress=clock.note, cancel=clock)
        MEMORY.glimpse(request, result)
        return result

    best, other = solved(problem := scenario.problem(), "optimal", True), None
    if (wider := widened(scenario, best)) is not scenario:
        best = solved(problem := wider.problem(), "optimal", True)
    if still and best.proved:
        best = MEMORY.recall(request := page_request(problem, "optimal", settings.gap)) or tidy(
            best, settings.gap, time_limit=TIDY_SECONDS, cancel=superseded
        )
        if not superseded.is_set():
            MEMORY.glimpse(request, best)
    hand.skips -= 1
    if ask.compare and best.design and (still or (best.proved and not crowded and hand.skips < 0)):
        other = solved(problem, able_methods(settings, problem)[1], False)
        if other.stop_reason == StopReason.CANCELLED:  # A heuristic's early designs would misstate its share.
            other = None
        if not still:
            hand.misses = 0 if other else hand.misses + 1
            hand.skips = SKIPPED_FRAMES * (hand.misses >= MISSES)
    return None if superseded.is_set() else frame_of(tab, scenario, best, other, ask.panels)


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
    best = with_better(best, other and other.design, tab.settings.gap)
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


class _Clock:
    """A cancel flag that is set once the frame's time is used up, or a later frame is asked for."""

    def __init__(self, superseded: threading.Event, seconds: float, needs_design: bool) -> None:
        self._superseded, self._seconds, self._needs_design = superseded, seconds, needs_design
        self._began = time.thread_time()

    def note(self, now: Progress) -> None:
        self._needs_design &= now.design is None

    def is_set(self) -> bool:
        allowed = max(self._seconds, FIRST_DESIGN_SECONDS * self._needs_design)
        return self._superseded.is_set() or time.thread_time() - self._began > allowed
