"""The last step: the optimum, and how the user's design stands beside it."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.verification import check_run
from comp_core.model.arrays import Complexes
from comp_core.model.audit import Violation
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, result_of_design
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.presentation.verdict import effort, verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.studies.scoring import OWN_IS_BEST, OWN_METHOD, Score, mildest_cut_db, score_design
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.pages.your_data.network import Network
from comp_core.ui.pages.your_data.steps import turn_to_design
from comp_core.ui.session import state
from comp_core.ui.widgets.exports import export_menu
from comp_core.ui.widgets.fields import choice, ladder
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline, show_details, show_headline, show_maps

SOLVE, COMPARISON, CHECK, DIAGNOSIS = "data_solve", "data_comparison", "data_check", "data_diagnosis"
MOST_VIOLATIONS_SHOWN = 12
_WANTED, _SOLVE_NEXT, _RIVAL = "data_wanted", "data_solve_next", "data_comparison_method"
_SET_ASIDE = "data_refuted_run"
_RIVALS = [name for name, method in METHODS.items() if not method.exact]
_UNITS = {"Mnats/s": "nats", "Mbit/s": "bits"}
_CONSTRAINTS = {"power": "Power", "backhaul": "Backhaul", "min_sinr": "SINR floors", "link": "Allowed links"}


def answer_step(network: Network, beamformers: Complexes | None, details: DeltaGenerator) -> None:
    """Draws the answer here and its charts in `details`."""
    if network.run and st.session_state.get(_SET_ASIDE) is not network.run:
        _saved_run(network, network.run, beamformers, details)
        return
    settings = state.settings()
    wanted = (network.problem, settings.gap, settings.time_limit)
    actions = st.container(horizontal=True, vertical_alignment="center")
    pressed = actions.button("Solve", type="primary", help="Find the optimum, with its proof.")
    if (asked := st.session_state.pop(_SOLVE_NEXT, None)) in _RIVALS:
        st.session_state[_RIVAL] = asked
    _options(actions)
    if pressed or asked:
        state.keep(_WANTED, wanted)
    if state.kept(_WANTED) != wanted:
        cancel_solve()
        return
    last = jobs.current(SOLVE)
    again = pressed and last is not None and not (last.result and last.result.proved)
    job = jobs.solve(SOLVE, network.problem, again=again, certificate=True, wait=0.3)
    rival = _comparison(network, wanted=beamformers is None, again=again)
    if active := [each for each in (job, rival) if each and each.active]:
        actions.button("Stop", on_click=_stop, args=(active,), help="Keep the best design and bound so far.")
    jobs.show_status(job, rival)
    if not job.place and (notice := jobs.waiting_notice(job)):
        st.info(notice, icon=":material/hourglass_top:")
    if job.latest is None:
        return
    found = [job.latest, *([rival.result] if rival and rival.result else [])]
    results = _show(network, found, beamformers, details, running=job.active)
    if not job.active:
        with actions:
            _downloads(
                SavedRun(network.problem, results, network.scenario, settings.gap, settings.time_limit)
            )


def solve_next(method: str) -> None:
    """As if Solve were pressed in the next run, with `method` to compare with."""
    st.session_state[_SOLVE_NEXT] = method


def chosen_cut_db(problem: Problem, beamformers: Complexes | None) -> float | None:
    is_wanted = st.session_state.get("data_faint")
    return mildest_cut_db(problem, beamformers) if is_wanted and beamformers is not None else None


def cancel_solve() -> None:
    state.keep(_WANTED, None)
    jobs.forget(SOLVE, COMPARISON)


def _options(actions: DeltaGenerator) -> None:
    with actions.popover("Options", icon=":material/tune:"):
        st.selectbox(
            "Compare with",
            _RIVALS,
            None,
            method_label,
            placeholder="No other method",
            help="A built-in method to set beside the optimum, while you have no design of your own there.",
            **state.control(_RIVAL),
        )
        choice("Rates in", "unit", _UNITS, "A nat is 1.44 bits. Channel files give rates per hertz.")
        ladder(
            "Gap", "gap", (1e-4, 1e-3, 0.01, 0.05), lambda gap: f"{100 * gap:g}%", "How close the proof is."
        )
        ladder("Time limit", "time_limit", (10, 60, 180, 600), "{:g} s".format, "Then the best so far shows.")


def _comparison(network: Network, wanted: bool, again: bool) -> Job[Result] | None:
    method = st.session_state.get(_RIVAL)
    if method is None or not wanted:
        jobs.forget(COMPARISON)
        return None
    return jobs.solve(COMPARISON, network.problem, method, again=again)


def _stop(active: list[Job[Result]]) -> None:
    for job in active:
        job.stop()


def _saved_run(
    network: Network, run: SavedRun, beamformers: Complexes | None, details: DeltaGenerator
) -> None:
    """A file's word that a design is optimal is not shown until its proof has been checked."""
    cancel_solve()
    job = jobs.run(CHECK, run, lambda task: check_run(run, task.cancel), wait=0.3)
    jobs.show_status(job)
    if job.result is None:
        if job.active:
            st.info("Checking the run's designs and proof…", icon=":material/hourglass_top:")
        return
    if not job.result.ok:
        reason = str(job.result).removeprefix(f"{run.result.method}: ")
        st.error(markdown_text(f"This run does not verify. {reason}"), icon=":material/error:")
        again = {_SET_ASIDE: run, _SOLVE_NEXT: "optimal"}
        st.button("Solve its problem again", type="primary", on_click=lambda: st.session_state.update(again))
        return
    st.success(markdown_text(f"This run was checked again. {job.result}"), icon=":material/verified:")
    actions = st.container()
    results = _show(network, list(run.results), beamformers, details, running=False)
    with actions:
        _downloads(SavedRun(run.problem, results, run.scenario, run.gap, run.time_limit))


def _show(
    network: Network,
    results: list[Result],
    beamformers: Complexes | None,
    details: DeltaGenerator,
    running: bool,
) -> list[Result]:
    view, search = network.view, results[0]
    others = [result for result in results[1:] if beamformers is None or result.method != OWN_METHOD]
    score = None
    if beamformers is not None:
        cut_db = chosen_cut_db(network.problem, beamformers)
        score = score_design(network.problem, beamformers, search, off_below_db=cut_db)
        others[:0] = [result_of_design(network.problem, OWN_METHOD, score.design)] if score.ok else []
    best = jobs.best_known(search, *others) or search
    results = [best, *others]
    if score is None or beamformers is None:
        show_headline(view, best, others[0] if others else None, key="data", running=running)
        if best.design and all(result.method != OWN_METHOD for result in results):
            st.button("Score your own beamformers", on_click=turn_to_design, icon=":material/percent:")
    else:
        note = f"Yours: {view.value(score.design.objective)}. {verdict(view, best, running)}"
        note += f" {OWN_IS_BEST}" * (best.design is score.design)
        headline(str(score), f"{note} {effort(view, best, running)} {best.message}", key="data")
        _show_audit(view, score, mildest_cut_db(network.problem, beamformers))
    if best.status == Status.INFEASIBLE:
        show_diagnosis(view, network.problem, DIAGNOSIS)
        return results
    other = results[1] if len(results) > 1 else None
    show_maps(view, best, other, key="data", height=320 if network.scenario else 280)
    if not network.scenario:
        st.caption("Channels have no positions, so this is a diagram: stations below, users above.")
    with details:
        show_details(view, network.problem, best, other, key="data")
    return results


def _show_audit(view: NetworkView, score: Score, cut_db: float | None) -> None:
    broken = {violation.constraint for violation in score.violations}
    marks = {True: ":red-badge[:material/close: {}]", False: ":green-badge[:material/check: {}]"}
    st.markdown(" ".join(marks[name in broken].format(label) for name, label in _CONSTRAINTS.items()))
    if score.violations:
        lines = [_named(view, violation) for violation in score.violations[:MOST_VIOLATIONS_SHOWN]]
        if len(score.violations) > len(lines):
            lines.append(f"and {len(score.violations) - len(lines)} more")
        st.error("\n".join(f"- {markdown_text(line)}" for line in lines))
    for hint in score.hints:
        st.info(markdown_text(hint), icon=":material/lightbulb:")
    if cut_db is not None:
        st.toggle(
            "Switch off faint links",
            help=f"Zeroes each beamformer that is {-cut_db:.0f} dB or more below its station's budget.",
            **state.control("data_faint"),
        )


def _named(view: NetworkView, violation: Violation) -> str:
    nodes = ((view.stations, violation.station), (view.users, violation.user))
    return " to ".join(names[index] for names, index in nodes if index is not None) + f": {violation.detail}"


def _downloads(run: SavedRun) -> None:
    options: dict[str, Any] = {"scenario": run.scenario, "gap": run.gap, "time_limit": run.time_limit}
    export_menu(run.problem, run.results, key="data_export", **options)
