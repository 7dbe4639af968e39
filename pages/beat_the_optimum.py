"""Choose the links by hand, and see how near the optimum they come."""

from functools import partial

import streamlit as st

from comp_core.model.result import Status
from comp_core.plots.gains import gains_figure, shares_figure
from comp_core.plots.loads import backhaul_figure, rate_figure
from comp_core.plots.network import network_figure
from comp_core.ui import jobs, state
from comp_core.ui.beat_the_optimum.attempt import EASING_LABELS, holding_back, score, try_links, why_blocked
from comp_core.ui.beat_the_optimum.link_picker import pick_links
from comp_core.ui.chart import chart
from comp_core.ui.network_choice import require_problem
from comp_core.ui.result_view import headline
from comp_core.ui.shell import enter_page
from comp_core.ui.solving import solve_job, waiting_notice
from comp_core.ui.text import markdown_text

enter_page()
st.title("Beat the optimum")
problem, view = require_problem(state.scenario())
settings = state.settings()
top = st.container()
choosing, mapped, scored = st.columns((3, 4, 4), gap="medium")
with choosing:
    st.markdown("**Which stations serve each user?**")
    links = pick_links(view, problem)
    reveal = st.toggle(
        "Show the optimum's links", help="Draw them beside yours, with the differences dashed."
    )

work = partial(try_links, problem, links, settings.gap, settings.time_limit)
yours = jobs.run("beat_yours", (problem, links.tobytes(), settings.gap, settings.time_limit), work).wait(0.3)
optimum = solve_job("beat_optimum", problem)
baseline = solve_job("beat_baseline", problem, "sparse_wmmse")
attempt, best = yours.latest, optimum.latest
result = attempt.result if attempt else None
design = result.design if result else None

with top:
    title, note = score(view, result, best)
    headline(title, waiting_notice(yours) or note, key="beat")
    jobs.show_status(yours, optimum, baseline)
    if best and best.status == Status.INFEASIBLE:
        st.warning("No choice of links works on this network. Explore says why, and what to change.")

with mapped:
    revealed = best.design if reveal and best else None
    st.markdown("**Your links**")
    chart(network_figure(view, design or links, revealed), "beat_map", height=400, alt="Your links")
    st.caption("Each extra link adds signal, but charges the user's whole rate to one more backhaul.")

with scored:
    if revealed:
        st.markdown(
            "**The optimum's links**" if best.status == Status.OPTIMAL else "**The best links found**"
        )
        chart(network_figure(view, revealed, links), "beat_answer", height=400, alt="The optimum's links")
    if best and best.lower_bound > 0:
        proved = best.status == Status.OPTIMAL
        st.markdown("**Share of the optimum**" if proved else "**Share of the best design found**")
        entries = {
            "You": result,
            "sparse_wmmse": baseline.result,
            "optimal" if proved else "Best found": best,
        }
        values = {name: entry.lower_bound for name, entry in entries.items() if entry}
        chart(shares_figure(view, values, best.lower_bound), "beat_shares", height=140, alt="Shares")
    with st.container(key="beat_limit"):
        if result and result.status == Status.INFEASIBLE:
            st.warning(markdown_text(why_blocked(view, problem, links)))
        elif attempt and attempt.easings:
            st.markdown(f"**What holds you back**  \n{markdown_text(holding_back(view, attempt.easings))}")
            rows = [(EASING_LABELS[each.limit], each.gain, each.rank) for each in attempt.easings]
            chart(gains_figure(view, rows), "beat_limits", height=160, alt="Gain from easing each limit")
            st.caption("Your links, solved again with one limit eased. Whiskers span the gap.")

if design:
    designs = {"You": design} | ({"optimal": revealed} if revealed else {})
    loads, rates = st.columns(2)
    with loads:
        chart(backhaul_figure(view, problem, designs), "beat_loads", height=280, alt="Backhaul per station")
        st.caption("Move users off a full station, and let one with room to spare help.")
    with rates:
        chart(rate_figure(view, problem, designs), "beat_rates", height=280, alt="Rate per user")
        st.caption("A user at its floor is cheap to serve from several stations.")
jobs.watch(yours, optimum, baseline, every=1.5)
