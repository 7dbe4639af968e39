"""Every draw of a file: the built-in methods and the stored designs against the optimum.

Methods come from the registry alone. Nothing that a visitor types or uploads is ever imported.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import streamlit as st

from comp_core.files.arrays.channels import Problems
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.studies.scoring import OWN_METHOD
from comp_core.sweeps.comparison.figures import distribution_figure
from comp_core.sweeps.comparison.plan import Comparison
from comp_core.sweeps.comparison.scoring import REFERENCE
from comp_core.sweeps.comparison.summary import VALID, Summary, outcome
from comp_core.sweeps.comparison.table import ComparisonTable
from comp_core.ui import jobs
from comp_core.ui.session import state
from comp_core.ui.widgets import series
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.result_view import headline
from comp_core.ui.widgets.series import Series

SLOT = "data_set"
MAX_DRAWS = 2000
"""What a page can chart and a shared server should bear. The command line has room for more."""
DEFAULT_METHODS = ("mrt", "zero_forcing", "rzf")


class Plan(NamedTuple):
    inputs: tuple[Any, ...]
    comparison: Comparison


def data_set_panel(
    problems: Problems,
    designs: Sequence[Any] | None,
    *,
    key: str,
    open_draw: Callable[[int, str], None],
    off_below_db: float | None = None,
) -> None:
    """`key` changes with the file and its settings."""
    count, settings = min(len(problems), MAX_DRAWS), state.settings()
    st.markdown(
        f"##### All {count:,} draws" if count == len(problems) else f"##### The first {count:,} draws"
    )
    if count < len(problems):
        st.caption(f"For all {len(problems):,}, use the command line: `comp-explorer compare --help`.")
    methods = st.pills(
        "Methods to set against the optimum",
        [name for name, method in METHODS.items() if not method.exact],
        selection_mode="multi",
        default=DEFAULT_METHODS,
        format_func=method_label,
        wrap=True,
        help="Your beamformers are scored too, once you have opened them.",
        **state.control("data_set_methods"),
    )
    inputs = (key, designs is None, off_below_db, set(methods), settings.gap, settings.time_limit)

    def begin() -> None:
        chosen = [REFERENCE, *(name for name in METHODS if name in methods)]
        stored = None if designs is None else designs[:count]
        comparison = Comparison(
            problems[:count], chosen, settings.gap, settings.time_limit, stored, off_below_db
        )
        series.start(SLOT, Series(Plan(inputs, comparison), count, comparison.score))

    run = series.current(SLOT)
    is_stale = run is not None and run.plan.inputs != inputs
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button(
            "Compare all draws",
            type="primary" if run is None or is_stale else "secondary",
            on_click=begin,
            help="Each draw's optimum, and each method's share of it. It goes on while you look elsewhere.",
        )
        if run is None:
            return
        series.show_controls(
            SLOT, "draws", "table.csv", lambda: ComparisonTable(run.plan.comparison).content(_rows(run))
        )
    with st.container():
        if is_stale:
            st.caption(
                ":orange[These results are for the earlier file or settings. Compare again for the new.]"
            )
        jobs.show_errors(jobs.current(SLOT))
    if run.results:
        summary = Summary(run.plan.comparison, _rows(run), [settings.unit])
        if dot := _show(summary, can_open=run.plan.inputs[0] == key):
            open_draw(int(dot[0]), str(dot[1]))


def _rows(run: Series) -> list[Any]:
    return [row for rows in list(run.results) for row in rows]


def _show(summary: Summary, can_open: bool) -> Sequence[Any] | None:
    """Returns the draw and the method of a dot that was just clicked."""
    headline(_finding(summary), " ".join(summary.notes()), key="data_set")
    for warning in summary.warnings():
        st.warning(markdown_text(warning), icon=":material/filter_alt:")
    title = f"Share of {summary.reference}, over {summary.optima.total():,} draws"
    clicked = chart(
        distribution_figure(summary), "data_set_shares", height=320, clickable=can_open, alt=title
    )
    st.caption(
        f"Each dot is one draw, and further right is better.{' Click one to open it above.' * can_open}"
    )
    st.dataframe(summary.table(), hide_index=True)
    st.download_button(
        "Download LaTeX table", summary.latex, "table.tex", on_click="ignore", help="The table above."
    )
    if left_out := [row for row in summary.rows if outcome(row) != VALID]:
        with st.expander(f"The rows that are in no mean ({len(left_out):,})"):
            lines = [
                {
                    "Draw": row.draw,
                    "Method": method_label(row.method),
                    "Outcome": outcome(row),
                    "Why": row.message,
                }
                for row in left_out
            ]
            st.dataframe(lines, hide_index=True)
    return clicked["customdata"] if clicked else None


def _finding(summary: Summary) -> str:
    """Of the visitor's own design, or else of the best method."""
    own = [tally for tally in summary.rivals if tally.method == OWN_METHOD]
    lead = max(own or summary.rivals, key=lambda tally: sum(row.share for row in tally.scored))
    if lead.share is None:
        return f"{lead.label} has no share of the optimum in any draw."
    some = f", in {len(lead.scored):,} of {len(lead.rows):,} draws" * (len(lead.scored) < len(lead.rows))
    return f"{lead.label} reaches {lead.share.text(100, '%')} of {summary.reference}{some}."
