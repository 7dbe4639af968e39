"""Choose the links by hand, and see how near the optimum they come."""

import streamlit as st

from comp_core.model.result import Status
from comp_core.network.scenario import Scenario
from comp_core.plots.network import network_figure
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import is_sharp
from comp_core.presentation.wording import joined
from comp_core.studies.widening import WIDENED, with_all_stations
from comp_core.ui import jobs
from comp_core.ui.pages.beat_the_optimum.attempt import attempt_job
from comp_core.ui.pages.beat_the_optimum.link_picker import pick_links
from comp_core.ui.pages.beat_the_optimum.panels import (
    link_caption,
    show_hint,
    show_limit,
    show_loads,
    show_shares,
)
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
scenario = network if isinstance(network, Scenario) else None
optimum = jobs.reference(network)
if is_widened := optimum.key[0] != problem:
    problem, scenario = optimum.key[0], scenario and with_all_stations(scenario)
top = st.container()
choosing, mapped, scored = st.columns((3, 4, 4), gap="medium")
with choosing:
    st.markdown("**Tick the stations that serve each user**")
    links = pick_links(view, problem)
    reveal = st.toggle(
        "Show the optimum's links", help="Draw them beside yours, with the differences dashed.", wrap=True
    )

yours = attempt_job(problem, links)
attempt = yours.latest
infeasible = bool(optimum.latest and optimum.latest.status == Status.INFEASIBLE)
# One after the other, so that the next tick never has to queue behind both.
baseline = None
if not (optimum.active or infeasible):
    baseline = jobs.solve("beat_baseline", problem, "sparse_wmmse", start="drawn")
result, rival = attempt.result if attempt else None, baseline.result if baseline else None
hinted = attempt.hint.result if attempt and attempt.hint else None
best = jobs.best_known(optimum.latest, result, rival, hinted)
design, revealed = result.design if result else None, best.design if reveal and best else None

with top:
    title, note = score(view, result, best, rival)
    note = joined(
        note if attempt else jobs.waiting_notice(yours),
        hardware_line(problem, scenario),
        caveats(problem),
        WIDENED * is_widened,
    )
    headline(title, note, key="beat")
    jobs.show_errors(yours, optimum, baseline)
with choosing:
    if not infeasible:
        show_hint(view, attempt, best)
    jobs.stop_or_resume(optimum)
with mapped.container(gap="xsmall"):
    st.markdown("**Your links**")
    chart(network_figure(view, design or links, revealed), "beat_map", height=MAP_HEIGHT, alt="Your links")
    st.caption(link_caption(problem))
with scored.container(gap="xsmall"):
    if best and revealed:
        st.markdown("**The optimum's links**" if is_sharp(best) else "**The best links found**")
        chart(network_figure(view, revealed, links), "beat_answer", height=MAP_HEIGHT, alt="The best links")
    show_shares(view, result, baseline, best)
    show_limit(view, problem, links, attempt, infeasible, scenario)
if design:
    show_loads(view, problem, design, best if revealed else None)

jobs.watch(every=1.5)
