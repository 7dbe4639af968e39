"""A sweep or a comparison as a background job, with its Stop, Continue and download, and its summary."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.presentation.names import method_label
from comp_core.studies.batch_rows import Outcome, Row
from comp_core.studies.batch_summary import Summary
from comp_core.sweeps import report
from comp_core.sweeps.csv_format import Table
from comp_core.sweeps.formats import table_of
from comp_core.sweeps.plan import Plan
from comp_core.ui import jobs
from comp_core.ui.session import internals, state

P = TypeVar("P", bound=Plan)
KEPT_DOWNLOADS = 8
"""A click may come from a page that is several polls old."""
KEPT_BYTES = 2**21
"""Fewer are kept, where they would hold more than this."""


@dataclass(frozen=True, eq=False)
class Series(Generic[P]):
    """The results outlive the job, so that a stopped series can go on."""

    plan: P
    inputs: Any = None
    """What the page made the plan of."""
    results: list[tuple[list[Row], bytes]] = field(default_factory=list)
    """Each step's rows, and their lines of the file."""

    def advance(self, task: jobs.Task) -> Iterator[int]:
        while (index := len(self.results)) < self.plan.steps and not task.cancel.is_set():
            rows = self.plan.step(index, task.cancel)
            if not task.cancel.is_set():  # Those rows would tell of the Stop button, not the method.
                # A duplicated tab may have taken the same step.
                self.results[index : index + 1] = [(rows, self.table.encode(rows))]
            yield len(self.results)

    @cached_property
    def table(self) -> Table:
        return table_of(self.plan)

    @property
    def rows(self) -> list[Row]:
        return [row for rows, _ in list(self.results) for row in rows]


def current(slot: str) -> Series | None:
    return job.key if (job := jobs.current(slot)) else None


def start(slot: str, series: Series) -> None:
    """Start `series`, or go on with it, in place of any other in this slot."""
    job = jobs.current(slot)
    jobs.run(slot, series, series.advance, again=not (job and job.active), background=True)


def show_controls(slot: str, noun: str, name: str) -> None:
    """Stop or Continue, the download of the CSV file `name`, and the progress in `noun`."""
    if (job := jobs.current(slot)) is None:
        return
    series, results, steps = job.key, list(job.key.results), job.key.plan.steps
    done = len(results)
    if job.active or done == steps:
        st.button(
            "Stop",
            on_click=job.stop,
            disabled=not job.active,
            key=f"{slot}_stop",
            help="Keep what is solved.",
        )
    else:
        st.button("Continue", on_click=start, args=(slot, series), help="Go on from where it stopped.")
    content = series.table.header + b"".join(lines for _, lines in results)
    about = "One line for each solve so far, as the command line writes it."
    _download("Download CSV", content, name, "text/csv", disabled=not done, help=about)
    ended = "Finished." if done == steps else "Stopped."
    word = jobs.waiting_notice(job) or "Solving…" if job.active else ended
    st.progress(done / steps, f"{done} of {steps} {noun}. {word}")


def summary_of(plan: Plan, rows: list[Row], same_draws: bool) -> Summary:
    return plan.summary(rows, same_draws=same_draws, unit=state.settings().unit)


def pick_methods(label: str, offered: list[str], usual: Iterable[str], **more: Any) -> list[str]:
    first = [name for name in usual if name in offered]
    return st.pills(
        label, offered, selection_mode="multi", default=first, format_func=method_label, wrap=True, **more
    )


def same_draws_control(key: str) -> bool:
    about = "Average only the draws that every method solved, so that the means can be set side by side."
    return st.toggle("Same draws in every mean", True, help=about, **state.control(key))


def show_warnings(summary: Summary) -> None:
    if found := report.warnings(summary, plain):
        st.warning("  \n".join(map(markdown_text, found)), icon=":material/filter_alt:")


def show_table(summary: Summary) -> None:
    st.dataframe(report.lines(summary), hide_index=True)
    st.caption(markdown_text(" ".join(report.notes(summary))))
    latex = report.latex(summary, [summary.unit]).encode()
    _download(
        "Download LaTeX table", latex, "table.tex", "text/x-tex", help="The table above, with its notes."
    )


def show_unsolved(summary: Summary) -> None:
    lines = [
        {
            "Draw": row.draw,
            **{axis.title: axis.tick(value) for axis, value in zip(summary.axes, row.point, strict=True)},
            "Method": summary.label(row.method),
            "Outcome": f"{outcome} {row.scope * (outcome == Outcome.INFEASIBLE)}".strip(),
            "Why": plain(row.message),
        }
        for row in summary.rows
        if (outcome := summary.outcome(row)) != Outcome.SOLVED
    ]
    if lines:
        with st.expander(f"The solves that are in no mean ({len(lines):,})"):
            st.dataframe(lines, hide_index=True)


def _download(label: str, content: bytes, name: str, mime: str, **options: Any) -> None:
    """Streamlit forgets a button's file soon after a poll has replaced it, so the last few are held here."""
    st.download_button(label, content, name, mime, on_click="ignore", **options)
    key = f"downloads_{name}"
    earlier = [each for each in st.session_state.get(key, []) if each != content]
    count = min(KEPT_DOWNLOADS, 1 + KEPT_BYTES // len(content))
    st.session_state[key] = held = [*earlier, content][-count:]
    for index, each in enumerate(held):
        internals.hold_download(each, mime, name, f"{key}.{index}")
