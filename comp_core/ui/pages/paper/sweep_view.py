"""Figure 2: starting and stopping a sweep, its charts and its counts."""

from typing import Any

import streamlit as st

from comp_core.files.saved.storage import scenario_bytes
from comp_core.plots.curves import summary_curves
from comp_core.plots.distributions import spread_figure, summary_distribution
from comp_core.plots.lines import clicked_solve
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.studies.batch_rows import Solve
from comp_core.studies.batch_summary import CONFIDENCE, Summary
from comp_core.sweeps import report
from comp_core.sweeps.comparison import SEARCH
from comp_core.sweeps.sweep import PAPER_BAND, Sweep
from comp_core.ui import jobs
from comp_core.ui.pages.paper import sweep_text
from comp_core.ui.pages.paper.controls import kept
from comp_core.ui.pages.paper.sweep_form import sweep_form
from comp_core.ui.session import state
from comp_core.ui.widgets import series
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.fields import fault_text
from comp_core.ui.widgets.result_view import headline
from comp_core.ui.widgets.series import Series

SLOT = "paper_sweep"
CHART_HEIGHT = 380


def show_sweep() -> None:
    planned, obstacle = None, ""
    with st.sidebar:
        try:
            planned = sweep_form()
        except ValueError as error:
            obstacle = fault_text(error)
        same_draws = series.same_draws_control("paper_same_draws")
    run = series.current(SLOT)
    rows = run.rows if run else []
    _buttons(planned, run)
    with st.container():
        if obstacle:
            st.warning(markdown_text(obstacle), icon=":material/edit:")
        elif run and run.plan != planned:
            st.caption(
                ":orange[These results are for the earlier settings, named under the charts. "
                "Press Run sweep for the new ones.]"
            )
        jobs.show_errors(jobs.current(SLOT))
    if sweep := (run.plan if run else planned):
        summary = series.summary_of(sweep, rows, same_draws)
        is_papers = sweep.first.goal.is_sum_rate
        claim = "Does the baseline reach 70 to 90% of" if is_papers else "How near is each method to"
        invitation = f"{claim} the optimum?", "Press Run sweep to find out."
        headline(*(sweep_text.finding(summary) if run else invitation), key="sweep")
        if (clicked := _charts(summary)) and clicked["customdata"]:
            _open(sweep, clicked_solve(summary, clicked["customdata"]))
        _accounts(sweep, summary)


def _buttons(planned: Sweep | None, run: Series[Sweep] | None) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button(
            "Run sweep",
            type="secondary" if run and run.plan == planned else "primary",
            on_click=series.start,
            args=(SLOT, planned and Series(planned)),
            disabled=planned is None,
            help="Start afresh with the settings on the left. It goes on while you visit other pages.",
        )
        series.show_controls(SLOT, "solves", "sweep.csv")


def _charts(summary: Summary) -> dict[str, Any] | None:
    """Returns the point that was just clicked."""
    left, right = st.columns(2, gap="medium")
    options: dict[str, Any] = {"height": CHART_HEIGHT, "clickable": True}
    view, (axis,) = summary.view(), summary.axes
    with left:
        mean = chart(
            summary_curves(summary), "sweep_rates", alt=f"Average {view.quantity} by method", **options
        )
        st.caption(
            f"Means with {CONFIDENCE:.0%} confidence bands. A hollow point lacks draws that may have a "
            "design. Click a point to open the draw nearest to it in Explore."
        )
    with right:
        place = st.container()
        with st.container(horizontal=True, vertical_alignment="center"):
            rates = st.toggle(
                "Users' rates", **kept("users_rates", "How the rates are spread over the users.")
            )
            if rates:
                value = st.selectbox(
                    axis.title, axis.values, format_func=axis.text, label_visibility="collapsed"
                )
    with place:
        if rates:
            figure = summary_distribution(summary, "rates", (value,))
            chart(figure, "sweep_users", height=CHART_HEIGHT, alt="Distribution of the users' rates")
            st.caption(
                "Every user of every draw. The worst-off are on the left, and further right is better."
            )
            return mean
        figure = spread_figure(summary, PAPER_BAND if view.goal.is_sum_rate else None)
        dot = chart(figure, "sweep_shares", alt=f"Share of {summary.reference} by draw", **options)
        st.caption(
            "Each dot is one draw, and a box holds the middle half. "
            + "The paper puts the Dai-Yu baseline in the grey band. " * view.goal.is_sum_rate
            + "Click a dot to open that case in Explore."
        )
    return mean or dot


def _accounts(sweep: Sweep, summary: Summary) -> None:
    with st.container(key="sweep_counts"):
        series.show_warnings(summary)
        proofs = report.notes(summary)[:-1]
        st.caption(markdown_text(" ".join([*proofs, sweep_text.description(sweep, summary.unit)])))
    with st.expander("Means and counts at each value"):
        series.show_table(summary)
    with st.container():
        series.show_unsolved(summary)
    with st.expander("Open any case in Explore"):
        _case_picker(sweep, summary)
    with st.expander("Run it from the command line"):
        st.code(sweep_text.command_line(sweep), "bash", wrap_lines=True)
        st.caption("It uses every core. Beside a downloaded sweep.csv, it solves only what is missing.")
        if not sweep.random_users:
            st.download_button(
                "Download scenario.json",
                scenario_bytes(sweep.network),
                "scenario.json",
                on_click="ignore",
                help="The network of this sweep, which the command reads.",
            )


def _case_picker(sweep: Sweep, summary: Summary) -> None:
    """The way in by keyboard, and to the cases that have no point to click."""
    (axis,) = summary.axes
    with st.container(horizontal=True, vertical_alignment="bottom"):
        solve = Solve(
            st.number_input("Draw", 0, sweep.draws - 1, help="Draws are numbered from 0."),
            (st.selectbox(axis.title, axis.values, format_func=axis.tick, help="The swept value."),),
            st.selectbox(
                "Method", sweep.methods, format_func=method_label, help="To set beside the optimum."
            ),
        )
        if st.button("Open in Explore", help="It replaces the network there; Undo brings that back."):
            _open(sweep, solve)


def _open(sweep: Sweep, solve: Solve) -> None:
    method = {"method": solve.method} if METHODS[solve.method].exact else {"comparison": solve.method}
    settings: dict[str, Any] = {"method": SEARCH, "gap": sweep.gap, "time_limit": sweep.time_limit} | method
    state.open_in_explore(sweep.source(solve.draw, solve.point), **settings)
