"""Figure 2: starting and stopping a sweep, its charts and its counts."""

from typing import Any

import streamlit as st

from comp_core.files.saved.storage import scenario_bytes
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.figures import clicked_case, share_figure, sum_rate_figure
from comp_core.sweeps.plan import PARAMETERS, Case, Row, Sweep
from comp_core.sweeps.summary import CONFIDENCE, Outcome, Summary
from comp_core.sweeps.table import HEADER, encode_rows
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import waiting_notice
from comp_core.ui.pages.paper import sweep_text
from comp_core.ui.pages.paper.controls import kept
from comp_core.ui.pages.paper.sweep_form import sweep_form
from comp_core.ui.pages.paper.sweep_job import SLOT, SweepRun, current_run, start
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.result_view import headline

CHART_HEIGHT = 380


def show_sweep() -> list[Job[Any]]:
    """Returns the sweep's job, if there is one, for `slots.watch`."""
    planned, obstacle = None, ""
    with st.sidebar:
        try:
            planned = sweep_form()
        except ValueError as error:
            obstacle = str(error)
        common_draws = st.toggle(
            "Same draws in every mean",
            **kept("common", "Average only the draws that every method solved. It needs no new sweep."),
        )
    job, run = slots.current(SLOT), current_run()
    rows = list(run.rows) if run else []
    _buttons(planned, run, job, rows)
    with st.container():
        if obstacle:
            st.warning(markdown_text(obstacle), icon=":material/edit:")
        elif run and run.sweep != planned:
            st.caption(
                ":orange[These results are for the earlier settings, named under the charts. "
                "Press Run sweep for the new ones.]"
            )
        slots.show_status(job if job and job.error else None)
    if sweep := (run.sweep if run else planned):
        summary = Summary(sweep, rows, common_draws=common_draws)
        invitation = "Does the baseline reach 70 to 90% of the optimum?", "Press Run sweep to find out."
        headline(*(sweep_text.finding(summary) if run else invitation), key="sweep")
        _charts(summary)
        _accounts(summary, rows)
    return [job] if job else []


def _buttons(planned: Sweep | None, run: SweepRun | None, job: Job[Any] | None, rows: list[Row]) -> None:
    active = bool(job and job.active)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button(
            "Run sweep",
            type="secondary" if run and run.sweep == planned else "primary",
            on_click=lambda: start(SweepRun(planned)) if planned else None,
            disabled=planned is None,
            help="Start afresh with the settings on the left. It goes on while you visit other pages.",
        )
        if run is None or job is None:
            return
        total = run.sweep.solves
        if active or len(rows) == total:
            st.button(
                "Stop", on_click=job.stop, disabled=not active, help="Keep what has been solved so far."
            )
        else:
            st.button("Continue", on_click=start, args=(run,), help="Go on from where the sweep stopped.")
        st.download_button(
            "Download CSV",
            lambda: HEADER + encode_rows(run.sweep, list(run.rows)),
            "sweep.csv",
            "text/csv",
            on_click="ignore",
            disabled=not rows,
            help="One line for each solve so far, as the command line writes it.",
        )
        word = (
            waiting_notice(job) or "Solving…" if active else "Finished." if len(rows) == total else "Stopped."
        )
        st.progress(len(rows) / total, f"{len(rows)} of {total} solves. {word}")


def _charts(summary: Summary) -> None:
    rates, shares = st.columns(2, gap="medium")
    options: dict[str, Any] = {"height": CHART_HEIGHT, "clickable": True}
    with rates:
        mean = chart(sum_rate_figure(summary), "sweep_rates", alt="Average sum rate by method", **options)
        st.caption(
            f"Means with {CONFIDENCE:.0%} confidence bands. A hollow point lacks draws that the method did "
            "not solve, which may flatter it. Click a point to open the draw nearest to it in Explore."
        )
    with shares:
        dot = chart(share_figure(summary), "sweep_shares", alt="Share of the optimum by draw", **options)
        st.caption(
            "Each dot is one draw, and a box holds the middle half. The paper puts the Dai-Yu baseline in "
            "the grey band. Click a dot to open that case in Explore."
        )
    if (clicked := mean or dot) and clicked["customdata"]:
        _open(summary.sweep, clicked_case(summary.sweep, clicked["customdata"]))


def _accounts(summary: Summary, rows: list[Row]) -> None:
    sweep, parameter = summary.sweep, PARAMETERS[summary.sweep.parameter]
    with st.container(key="sweep_counts"):
        if missing := sweep_text.left_out(summary):
            st.info(missing, icon=":material/filter_alt:")
        elif summary.samples:
            st.markdown("No draw was infeasible, no method failed and no run hit a limit.")
        st.caption(sweep_text.description(sweep))
    with st.expander("Means and counts at each value"):
        st.dataframe(
            summary.table(method_label),
            hide_index=True,
            column_config={"Value": f"{parameter.label} ({parameter.unit})"},
        )
    with st.expander("Open any case in Explore"):
        _case_picker(summary, rows)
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


def _case_picker(summary: Summary, rows: list[Row]) -> None:
    """The way in by keyboard, and to the cases that have no point to click."""
    sweep, parameter = summary.sweep, PARAMETERS[summary.sweep.parameter]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        case = Case(
            st.number_input("Draw", 0, sweep.draws - 1, help="Draws are numbered from 0."),
            st.selectbox(parameter.label, sweep.values, format_func=parameter.text, help="The swept value."),
            st.selectbox(
                "Method", sweep.methods, format_func=method_label, help="To set beside the optimum."
            ),
        )
        if st.button("Open in Explore", help="It replaces the network there; Undo brings that back."):
            _open(sweep, case)
    messages = {row.case: row.message for row in rows}
    if unsolved := [sample for sample in summary.samples if sample.outcome != Outcome.SOLVED]:
        st.caption("The solves that are in no average:")
        st.dataframe(
            [
                {
                    "Draw": sample.case.draw,
                    parameter.label: parameter.text(sample.case.value),
                    "Method": method_label(sample.case.method),
                    "Outcome": sample.outcome.capitalize(),
                    "Message": messages[sample.case],
                }
                for sample in unsolved
            ],
            hide_index=True,
        )


def _open(sweep: Sweep, case: Case) -> None:
    method = {"method": case.method} if METHODS[case.method].exact else {"comparison": case.method}
    state.change_settings(**{"method": "optimal"} | method, gap=sweep.gap, time_limit=sweep.time_limit)
    state.open_in_explore(sweep.scenario(case.draw, case.value))
