"""The last step: the optimum, and how the user's design stands beside it."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from comp_core.files.saved.consistency import title
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.verification import check_run
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, result_of_design
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import violation_text
from comp_core.presentation.names import method_label
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import effort, share_sentence, unchecked_claim, verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.diagnosis import Cure
from comp_core.studies.scoring import OWN_IS_BEST, OWN_METHOD, Score, mildest_cut_db, score_design
from comp_core.studies.widening import WIDENED, widened
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.cures import apply_cure, forget_cure
from comp_core.ui.pages.your_data.network import LABELS, Network
from comp_core.ui.pages.your_data.steps import OwnDesign, switch_off_below, turn_to_design
from comp_core.ui.session import state
from comp_core.ui.widgets.exports import export_menu
from comp_core.ui.widgets.fields import choice, setting_control
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline, show_details, show_maps

SOLVE, WIDER, COMPARISON = "data_solve", "data_solve_wider", "data_comparison"
CHECK, DIAGNOSIS = "data_check", "data_diagnosis"
MOST_VIOLATIONS_SHOWN = 12
_WANTED, _SOLVE_NEXT, _RIVAL = "data_wanted", "data_solve_next", "data_comparison_method"
_SET_ASIDE, _DESIGN_SEEN = "data_refuted_run", "data_design_seen"
_UNITS = {"Mnats/s": "nats", "Mbit/s": "bits"}


def answer_step(network: Network, own: OwnDesign, details: DeltaGenerator) -> None:
    """Draws the answer here and its charts in `details`."""
    if network.run and st.session_state.get(_SET_ASIDE) is not network.run:
        _saved_run(network, network.run, own, details)
        return
    settings = state.settings()
    wanted = (network.problem, settings.gap, settings.time_limit)
    actions = st.container(horizontal=True, vertical_alignment="center")
    pressed = actions.button("Solve", type="primary", help="Find the optimum, with its proof.")
    asked = st.session_state.pop(_SOLVE_NEXT, None)
    method = _options(actions, network.problem, asked, has_design=own.beamformers is not None)
    if pressed or asked:
        state.keep(_WANTED, wanted)
    if state.kept(_WANTED) != wanted:
        _cancel_solve()
        return
    job = _solve(SOLVE, network.problem, pressed, certificate=True, wait=0.3)
    note = ""
    if network.scenario and (wider := widened(network.scenario, job.result)) is not network.scenario:
        network, note = replace(network, problem=wider.problem(), scenario=wider), WIDENED
        job = _solve(WIDER, network.problem, pressed, certificate=True, wait=0.3)
    rival = _solve(COMPARISON, network.problem, pressed, method=method) if method else None
    jobs.forget(*[COMPARISON] * (rival is None), *[WIDER] * (not note))
    if active := [each for each in (job, rival) if each and each.active]:
        actions.button("Stop", on_click=_stop, args=(active,), help="Keep the best design and bound so far.")
    if rival and own.beamformers is not None:
        actions.button("Back to your design", on_click=solve_next, args=(OWN_METHOD,))
    jobs.show_status(job, rival)
    if not job.place and (notice := jobs.waiting_notice(job)):
        st.info(notice, icon=":material/hourglass_top:")
    if job.latest is None:
        return
    found = [job.latest, *([rival.result] if rival and rival.result else [])]
    results = _show(network, found, OwnDesign() if rival else own, details, job.active, note)
    if not job.active:
        with actions:
            _downloads(
                SavedRun(network.problem, results, network.scenario, settings.gap, settings.time_limit)
            )


def solve_next(method: str) -> None:
    """As if Solve were pressed in the next run, with `method` to compare with, or the user's own design."""
    st.session_state[_SOLVE_NEXT] = method


def forget_answer() -> None:
    """With all that holds the network."""
    _cancel_solve()
    forget_cure()
    jobs.forget(CHECK, DIAGNOSIS)
    st.session_state.pop(_SET_ASIDE, None)


def _cancel_solve() -> None:
    state.keep(_WANTED, None)
    jobs.forget(SOLVE, WIDER, COMPARISON)


def _solve(slot: str, problem: Problem, pressed: bool, **options: Any) -> Job[Result]:
    last = jobs.current(slot)
    again = pressed and last is not None and not (last.result and last.result.proved)
    return jobs.solve(slot, problem, again=again, **options)


def _options(actions: DeltaGenerator, problem: Problem, asked: str | None, has_design: bool) -> str | None:
    """Returns the method to compare with. The user's design takes its place as it is opened."""
    rivals = [name for name in methods_for(problem) if not METHODS[name].exact]
    design = uploads.opened(uploads.DESIGN) if has_design else None
    token = design.token if design else None
    is_new = token is not None and st.session_state.get(_DESIGN_SEEN) != token
    st.session_state[_DESIGN_SEEN] = token or st.session_state.get(_DESIGN_SEEN)
    if asked or is_new or st.session_state.get(_RIVAL) not in (None, *rivals):
        st.session_state[_RIVAL] = asked if asked in rivals else None
    with actions.popover("Options", icon=":material/tune:"):
        method = st.selectbox(
            "Compare with",
            rivals,
            None,
            method_label,
            placeholder="Your design" if has_design else "No other method",
            help="A built-in method to set beside the optimum. Only those that suit this problem are listed.",
            **state.control(_RIVAL),
        )
        choice("Rates in", "unit", _UNITS, "A nat is 1.44 bits. Channel files give rates per hertz.")
        setting_control("gap")
        setting_control("time_limit")
    return method


def _stop(active: list[Job[Result]]) -> None:
    for job in active:
        job.stop()


def _saved_run(network: Network, run: SavedRun, own: OwnDesign, details: DeltaGenerator) -> None:
    """Of what a file claims, only what has been checked is shown."""
    _cancel_solve()
    again = bool(st.session_state.get("data_check_again"))
    job = jobs.run(CHECK, run, lambda task: check_run(run, task.cancel, task.report), again=again, wait=0.3)
    jobs.show_status(job)
    if job.active:
        done = float(job.progress or 0)
        st.progress(done, f"Checking the run's designs and proof… {done:.0%}")
        st.button("Stop", on_click=job.stop, help="The run's claims then stay unchecked.")
        return
    report, notice = job.result, st.container()
    actions = st.container(horizontal=True, vertical_alignment="center")
    if not (report and report.ok and not report.unchecked):
        afresh = {_SET_ASIDE: run, _SOLVE_NEXT: OWN_METHOD}
        actions.button(
            "Solve its problem again", type="primary", on_click=lambda: st.session_state.update(afresh)
        )
    if job.stopped and not (report and report.ok):
        notice.warning("The check was stopped, so what this run claims is not shown.", icon=":material/stop:")
        actions.button("Check again", key="data_check_again")
        return
    if report is None:
        return
    if not report.ok:
        reason = str(report).removeprefix(f"{title(run.result)}: ")
        notice.error(markdown_text(f"This run does not verify. {reason}"), icon=":material/error:")
        return
    if report.unchecked:
        claim = unchecked_claim(network.view, run.result)
        notice.warning(markdown_text(f"This run has no certificate. {claim}"), icon=":material/warning:")
    else:
        notice.success(markdown_text(f"This run was checked again. {report}"), icon=":material/verified:")
    results = _show(network, list(report.results), own, details, running=False)
    with actions:
        _downloads(replace(run, results=results))


def _show(
    network: Network,
    results: list[Result],
    own: OwnDesign,
    details: DeltaGenerator,
    running: bool,
    note: str = "",
) -> list[Result]:
    view, problem, search = network.view, network.problem, results[0]
    others = [result for result in results[1:] if own.beamformers is None or result.method != OWN_METHOD]
    score = None
    if own.beamformers is not None:
        score = score_design(problem, own.beamformers, search, off_below_db=own.off_below_db)
        others[:0] = [result_of_design(problem, OWN_METHOD, score.design)] if score.ok else []
    best = jobs.best_known(search, *others) or search
    other = others[0] if others else None
    note = joined(note, hardware_line(problem, network.scenario), effort(view, best, running), best.message)
    if score is None:
        headline(joined(verdict(view, best, running), share_sentence(best, other)), note, key="data")
        is_scored = uploads.opened(uploads.DESIGN) or any(each.method == OWN_METHOD for each in others)
        if best.design and not is_scored:
            st.button("Score your own beamformers", on_click=turn_to_design, icon=":material/percent:")
    else:
        yours = f"Yours: {view.value(score.design.objective)}."
        is_best = OWN_IS_BEST * (best.design is score.design)
        headline(str(score), joined(yours, verdict(view, best, running), is_best, note), key="data")
        _show_audit(view, problem, score)
    if best.status == Status.INFEASIBLE:
        show_diagnosis(view, best.problem or problem, DIAGNOSIS, network.scenario, partial(_apply, problem))
        return [best, *others]
    show_maps(view, best, other, key="data", height=320 if network.scenario else 280)
    if not network.scenario:
        st.caption("Channels have no positions, so this is a diagram: stations below, users above.")
    with details:
        show_details(view, problem, best, other, key="data")
    return [best, *others]


def _apply(problem: Problem, cure: Cure) -> None:
    apply_cure(problem, cure)
    solve_next(OWN_METHOD)


def _show_audit(view: NetworkView, problem: Problem, score: Score) -> None:
    broken = {"allowed_links" if each.constraint == "link" else each.constraint for each in score.violations}
    limits = ("power", "backhaul", "min_sinr", "allowed_links", *problem.extras, *broken)
    marks = {True: ":red-badge[:material/close: {}]", False: ":green-badge[:material/check: {}]"}
    checked = (name for name in LABELS if name in limits and name not in ("channel_error", "transport"))
    st.markdown(" ".join(marks[name in broken].format(LABELS[name]) for name in checked))
    if score.violations:
        lines = [violation_text(view, violation) for violation in score.violations[:MOST_VIOLATIONS_SHOWN]]
        if len(score.violations) > len(lines):
            lines.append(f"and {len(score.violations) - len(lines)} more")
        st.error("\n".join(f"- {markdown_text(line)}" for line in lines))
    for hint in score.hints:
        st.info(markdown_text(hint), icon=":material/lightbulb:")
    if (cut_db := mildest_cut_db(problem, score.design.beamformers)) is not None:
        st.button(f"Switch off the links below {cut_db:g} dB", on_click=switch_off_below, args=(cut_db,))


def _downloads(run: SavedRun) -> None:
    options = {name: getattr(run, name) for name in ("scenario", "gap", "time_limit", "made_by")}
    export_menu(run.problem, run.results, key="data_export", **options)
