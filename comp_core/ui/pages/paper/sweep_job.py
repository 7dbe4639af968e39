"""A tab's sweep as a background job, which gives up its place on the server after every solve."""

from dataclasses import dataclass, field
from itertools import islice

import streamlit as st

from comp_core.model.result import StopReason
from comp_core.sweeps.plan import Row, Sweep, solve_case
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.scheduler import UNFINISHED, Task

SLOT = "paper_sweep"


@dataclass(frozen=True)
class SweepRun:
    """The rows outlive the job, so that a stopped sweep can go on."""

    sweep: Sweep
    rows: list[Row] = field(default_factory=list)

    def advance(self, task: Task) -> object:
        case = next(islice(self.sweep.cases(), len(self.rows), None))
        row = solve_case(self.sweep, case, task.cancel)
        if row.stop_reason != StopReason.CANCELLED:  # That row would tell of the Stop button, not the method.
            self.rows.append(row)
            task.report(row)
        return UNFINISHED if len(self.rows) < self.sweep.solves else None


def current_run() -> SweepRun | None:
    return st.session_state.get("paper_sweep_run")


def start(run: SweepRun) -> None:
    """Start `run`, or go on with it, in place of any other sweep of this tab."""
    job = slots.current(SLOT)
    is_at_work = run is current_run() and job is not None and job.active  # As after a double click.
    if not is_at_work and len(run.rows) < run.sweep.solves:
        st.session_state["paper_sweep_run"] = run
        slots.run(SLOT, run.sweep, run.advance, again=True, background=True)
