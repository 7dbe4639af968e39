"""Every draw of a file: the built-in methods and the stored designs against the optimum.

Methods come from the registry alone. Nothing that a visitor types or uploads is ever imported.
"""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from comp_core.files.arrays.channels import Problems
from comp_core.plots.distributions import summary_distribution
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.batch_summary import Summary
from comp_core.studies.scoring import OWN_METHOD
from comp_core.sweeps import report
from comp_core.sweeps.comparison import SEARCH, Comparison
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
    if off_below_db is not None:
        st.caption(f"In every draw, your links below {off_below_db:g} dB of the budget are switched off.")
    offered = [name for name in methods_for(problems.first) if not METHODS[name].exact]
    methods = series.pick_methods(
        "Methods to set against the optimum",
        offered,
        DEFAULT_METHODS,
        help="Your beamformers are scored too, once you have opened them.",
        **state.control("data_set_methods"),
    )
    inputs = (key, designs is None, off_below_db, set(methods), settings.gap, settings.time_limit)

    def begin() -> None:
        chosen = [SEARCH, *(name for name in offered if name in methods)]
        stored = None if designs is None else designs[:count]
        options: dict[str, Any] = {"off_below_db": off_below_db, "unit": settings.unit}
        plan = Comparison(problems[:count], chosen, settings.gap, settings.time_limit, stored, **options)
        series.start(SLOT, Series(plan, inputs))

    run = series.current(SLOT)
    is_stale = run is not None and run.inputs != inputs
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button(
            "Compare all draws",
            type="primary" if run is None or is_stale else "secondary",
            on_click=begin,
            help="Each draw's optimum, and each method's share of it. It goes on while you look elsewhere.",
        )
        if run is None:
            return
        series.show_controls(SLOT, "draws", "table.csv")
    with st.container():
        if is_stale:
            st.caption(
                ":orange[These results are for the earlier file or settings. Compare again for the new.]"
            )
        jobs.show_errors(jobs.current(SLOT))
    if run.results:
        summary = series.summary_of(run.plan, run.rows, series.same_draws_control("data_set_same_draws"))
        if dot := _show(summary, can_open=run.inputs[0] == key):
            open_draw(int(dot[0]), str(dot[1]))


def _show(summary: Summary, can_open: bool) -> Sequence[Any] | None:
    """Returns the draw and the method of a dot that was just clicked."""
    headline(_finding(summary), " ".join(report.notes(summary)[:-1]), key="data_set")
    with st.container():
        series.show_warnings(summary)
    title = f"Share of {summary.reference}, over {summary.optima.total():,} draws"
    clicked = chart(
        summary_distribution(summary), "data_set_shares", height=320, clickable=can_open, alt=title
    )
    st.caption(
        f"Each dot is one draw, and further right is better.{' Click one to open it above.' * can_open}"
    )
    series.show_table(summary)
    series.show_unsolved(summary)
    return clicked["customdata"] if clicked else None


def _finding(summary: Summary) -> str:
    """Of the visitor's own design, or else of the best method."""
    tallies = map(summary.tally, [OWN_METHOD] if OWN_METHOD in summary.rivals else summary.rivals)
    lead = max(tallies, key=lambda tally: sum(row.share for row in tally.scored))
    if (share := lead.mean("share")) is None:
        return f"{summary.label(lead.method)} has no share in any draw that is averaged."
    some = f", in {len(lead.scored):,} of {len(lead.rows):,} draws" * (len(lead.scored) < len(lead.rows))
    return f"{summary.label(lead.method)} reaches {share.text(100, '%')} of {summary.reference}{some}."
