"""What a change or an upgrade does, in words. A difference within the gap gets no sign and no rank."""

from dataclasses import dataclass

from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.gains import gain
from comp_core.studies.upgrades import Ranking, Upgrade


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    result: Result


def difference(view: NetworkView, pin: Solved, now: Solved, gap: float) -> str:
    """The change in the optimum, in one sentence."""
    before, after = pin.result, now.result
    if Status.UNKNOWN in (before.status, after.status):
        return "No comparison: one solve found no design, and ruled none out."
    if after.status == Status.INFEASIBLE:
        return "Still infeasible." if before.design is None else "The change makes the network infeasible."
    if before.design is None:
        return f"The change makes the network feasible, at {view.rate(after.lower_bound)}."
    ratio = pin.scenario.bandwidth_mhz / now.scenario.bandwidth_mhz
    change = gain(before, after, gap, ratio)
    both_optimal = before.status == after.status == Status.OPTIMAL
    if not change.proved:
        return "No difference beyond the gap." if both_optimal else "Too close to call: the bounds overlap."
    opening = f"The optimum {'rises' if change.found > 0 else 'falls'} by"
    if not both_optimal:
        return f"{opening} at least {view.rate(min(abs(change.low), abs(change.high)))}."
    share = f" ({abs(change.found) / (before.lower_bound * ratio):.1%})" if before.lower_bound > 0 else ""
    return f"{opening} {view.rate(abs(change.found))}{share}."


def upgrade_label(view: NetworkView, upgrade: Upgrade) -> str:
    amount = view.rate(upgrade.amount) if upgrade.resource == "backhaul" else f"{upgrade.amount:g} dB"
    return f"{view.stations[upgrade.station]} {upgrade.resource} +{amount}"


def upgrade_verdict(view: NetworkView, base: Result, ranking: Ranking) -> tuple[str, str]:
    """The headline, and a note under it."""
    leaders, notes = ranking.leaders, []
    complete = len(ranking.outcomes) == ranking.planned
    if len(leaders) == 1:
        (winner,) = leaders
        claim = "pays most" if complete else "pays most so far"
        title = f"{upgrade_label(view, winner.upgrade)} {claim}: it gains {view.rate(winner.gain.found)}."
    elif len(leaders) > 1:
        names = [f"{view.stations[each.upgrade.station]} {each.upgrade.resource}" for each in leaders]
        title = f"Too close to call: {listed(names, limit=4)}."
        notes.append("Within the gap, their gains cannot be told apart.")
    elif base.status == Status.INFEASIBLE:
        title = "No upgrade tried gave a feasible design."
    else:
        title = "No upgrade is proved to gain more than the gap."
    if not complete:
        notes.append(f"Stopped after {len(ranking.outcomes)} of {ranking.planned}: the rest may pay more.")
    if {base.status, *(each.status for each in ranking.outcomes)} & {Status.FEASIBLE, Status.UNKNOWN}:
        notes.append("Some solves ended before their gap closed. A longer time limit narrows the whiskers.")
    if base.status == Status.INFEASIBLE:
        notes.append("The network is infeasible as it stands, so a gain is the whole sum rate.")
    return title, " ".join(notes)
