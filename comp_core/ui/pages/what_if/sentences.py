"""What a change or an upgrade does, in words. A difference within the gap gets no sign and no rank."""

from dataclasses import dataclass

import numpy as np

from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.presentation.numbers import share_text
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.gains import gain
from comp_core.studies.upgrades import Ranking
from comp_core.ui.widgets.questions.sentences import effect


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    result: Result


def difference(view: NetworkView, pin: Solved, now: Solved, gap: float) -> str:
    """The change in the optimum, in one sentence. `view` is of the network as it is now."""
    before, after = pin.result, now.result
    if Status.UNKNOWN in (before.status, after.status):
        return "No comparison: one solve found no design, and ruled none out."
    if after.status == Status.INFEASIBLE:
        return "Still infeasible." if before.design is None else "The change makes the network infeasible."
    if before.design is None:
        return f"The change makes the network feasible, at {view.value(after.value)}."
    old_view = NetworkView.of_scenario(pin.scenario, view.unit)
    if before.goal != after.goal:
        assert after.design is not None
        weights = np.array([user.weight for user in pin.scenario.users])
        rates = before.design.rates * old_view.scale / view.scale
        old = view.value(after.goal.value(weights, rates, before.design.watts))
        # Watts that were counted in another way say nothing.
        if view.goal.dimension != "rate" and not _same_watts(pin.scenario, now.scenario):
            return f"The goals differ: {old_view.quantity} then, and {view.quantity} now."
        return f"The goals differ. The {view.quantity} is {view.value(after.value)} now, and was {old}."
    ratio = old_view.value_scale / view.value_scale
    change = gain(before, after, gap, ratio)
    both_optimal = before.status == after.status == Status.OPTIMAL
    if not change.proved:
        return "No difference beyond the gap." if both_optimal else "Too close to call: the bounds overlap."
    opening = f"The {view.quantity} {'rises' if (change.found > 0) != view.goal.minimised else 'falls'} by"
    if not both_optimal:
        return f"{opening} at least {view.value(min(abs(change.low), abs(change.high)), -1)}."
    share = f" ({share_text(abs(change.found) / (before.value * ratio))})" if before.value > 0 else ""
    return f"{opening} {view.value(abs(change.found))}{share}."


def _same_watts(before: Scenario, after: Scenario) -> bool:
    models = [
        {station.consumption or each.consumption for station in each.stations} for each in (before, after)
    ]
    return models[0] == models[1]


def upgrade_verdict(view: NetworkView, base: Result, ranking: Ranking) -> tuple[str, str]:
    """The headline, and a note under it."""
    leaders, notes = ranking.leaders, []
    complete = len(ranking.outcomes) == ranking.planned
    if len(leaders) == 1:
        (winner,) = leaders
        claim = "pays most" if complete else "pays most so far"
        outcome = effect(view, winner.gain, base.proved and winner.status == Status.OPTIMAL)
        title = f"{winner.upgrade.label(view)} {claim}: it {outcome}."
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
        notes.append("The network is infeasible as it stands, so a gain is measured from having no service.")
    return title, " ".join(notes)
