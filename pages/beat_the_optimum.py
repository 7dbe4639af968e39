"""Choose the links by hand, and see how near the optimum they come."""

import streamlit as st

from comp_core.model.result import Status
from comp_core.plots.network import network_figure
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.reference import reference_job, stop_or_resume
from comp_core.ui.jobs.solving import best_known, waiting_notice
from comp_core.ui.pages.beat_the_optimum.attempt import attempt_job
from comp_core.ui.pages.beat_the_optimum.link_picker import pick_links
from comp_core.ui.pages.beat_the_optimum.panels import show_hint, show_limit, show_loads, show_shares
from comp_core.ui.pages.beat_the_optimum.sentences import score
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.network_choice import caveats, pick_network, require_problem
from comp_core.ui.widgets.result_view import headline

MAP_HEIGHT = 400

enter_page()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("Beat the optimum")
    network = pick_network("beat_network")
problem, view = require_problem(network)
top = st.container()
choosing, mapped, scored = st.columns((3, 4, 4), gap="medium")
with choosing:
    st.markdown("**Tick the stations that serve each user**")
    links = pick_links(view, problem)
    reveal = st.toggle(
        "Show the optimum's links", help="Draw them beside yours, with the differences dashed."
    )

yours = attempt_job(problem, links).wait(0.3)
optimum = reference_job(problem)
attempt = yours.latest
infeasible = bool(optimum.latest and optimum.latest.status == Status.INFEASIBLE)
# One after the other, so that the next tick never has to queue behind both.
baseline = None if optimum.active or infeasible else reference_job(problem, "sparse_wmmse", start=False)
result, rival = attempt.result if attempt else None, baseline.result if baseline else None
best = best_known(optimum.latest, result, rival, attempt.hint.result if attempt and attempt.hint else None)
design, revealed = result.design if result else None, best.design if reveal and best else None

with top:
    title, note = score(view, result, best, rival)
    note = f"{note if attempt else waiting_notice(yours)} {caveats(problem)}"
    headline(title, note, key="beat")
    slots.show_status(*(job for job in (yours, optimum, baseline) if job and job.error))
with choosing:
    if not infeasible:
        show_hint(view, attempt, best)
    stop_or_resume(optimum)
with mapped.container(gap="xsmall"):
    st.markdown("**Your links**")
    chart(network_figure(view, design or links, revealed), "beat_map", height=MAP_HEIGHT, alt="Your links")
    st.caption("Each extra link adds signal, but charges the user's whole rate to one more backhaul.")
with scored.container(gap="xsmall"):
    if best and revealed:
        st.markdown(
            "**The optimum's links**" if best.status == Status.OPTIMAL else "**The best links found**"
        )
        chart(network_figure(view, revealed, links), "beat_answer", height=MAP_HEIGHT, alt="The best links")
    show_shares(view, result, baseline, best)
    diagnosis = show_limit(view, problem, links, attempt, infeasible)
if design:
    show_loads(view, problem, design, best if revealed else None)

if baseline:
    baseline.start()  # Once the page is drawn: cvxpy holds the interpreter as it compiles.
slots.watch(yours, optimum, baseline, diagnosis, every=1.5)
