"""How a page has work done in the background: it asks with `run`, draws the `Job`, and ends with `watch`.

`solve` and `reference` are `run` with a solve as the work.
"""

from comp_core.ui.jobs.best import best_known, offer
from comp_core.ui.jobs.notices import show_errors, show_status, stop_or_resume, waiting_notice
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import Job, current, forget, run, watch
from comp_core.ui.jobs.solving import QUICK_LINKS, reference, solve

__all__ = [
    "QUICK_LINKS",
    "Job",
    "Task",
    "best_known",
    "current",
    "forget",
    "offer",
    "reference",
    "run",
    "show_errors",
    "show_status",
    "solve",
    "stop_or_resume",
    "waiting_notice",
    "watch",
]
