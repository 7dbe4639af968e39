"""What a change or an upgrade does, in words. A difference within the gap gets no sign and no rank."""

import math
from dataclasses import dataclass, replace

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.presentation.numbers import number, share_text
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.fairness import TOTAL, WORST, Tradeoff, aimed_view, worth
from comp_core.studies.gains import gain
from comp_core.studies.siting import MAP_GAP, SiteMap
from comp_core.studies.sizing import LEVELLED, POWER_STEP_DB, Sizing, level_text
from comp_core.studies.upgrades import Ranking
from comp_core.ui.widgets.questions.sentences import effect


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    result: Result

    def watts(self, other: Scenario) -> Floats:
        """What each station draws in the design. With no consumption of its own, it borrows `other`'s."""
        design, consumption = self.result.design, self.scenario.consumption or other.consumption
        assert design is not None
        counted = replace(self.scenario, consumption=consumption).problem().consumption or TRANSMIT_ONLY
        return np.sum(counted.watts(design.powers, design.links, design.loads), axis=0)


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
        weights = np.array([user.weight for user in pin.scenario.users])
        rates = before.design.rates * old_view.scale / view.scale
        old = view.value(view.goal.value(weights, rates, float(pin.watts(now.scenario).sum())))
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


def sizing_verdict(view: NetworkView, sizing: Sizing) -> tuple[str, str]:
    """The headline, and a note under it."""
    best, enough, resource = sizing.reference, sizing.enough, sizing.resource
    if best is None or sizing.reference_level is None:
        return "There is no answer yet.", ""
    at = (
        "unlimited backhaul" if resource == "backhaul" else level_text(view, resource, sizing.reference_level)
    )
    if enough is None:
        if best.status == Status.INFEASIBLE:
            return f"Infeasible even with {at}.", "Another limit stands in the way. Explore says which."
        return f"No design was found even with {at}.", "None was ruled out either."
    if sizing.unlimited:
        whole = "the unlimited optimum" if best.proved else "the best unlimited design found"
        notes = [f"With {at} the {view.quantity} is {view.value(best.value)}."]
        if resource == "power":
            notes.append(
                f"The last {POWER_STEP_DB:g} dB gained under {1 - LEVELLED:.1%}, so that counts as unlimited."
            )
    else:
        whole = f"the {'optimum' if best.proved else 'best design found'} at {at}"
        top = level_text(view, resource, max(sizing.results))
        notes = [f"No unlimited optimum is in sight: it had not levelled off at {top}."]
    if (short := sizing.too_little) is not None:
        notes.append(f"{level_text(view, resource, short, -1)} is proved to be too little.")
    if best.proved and not sizing.proved:
        notes.append("The share is inside the gap, so it is of the best design found.")
    if not all(each.proved for each in sizing.results.values()):
        notes.append("Some solves ended before their gap closed, so less may do.")
    needed = f"A {resource} of {level_text(view, resource, enough, 1)}"
    return f"{needed} reaches at least {100 * sizing.share:g}% of {whole}.", " ".join(notes)


def site_verdict(view: NetworkView, base: Result, sites: SiteMap, complete: bool) -> tuple[str, str]:
    """The headline, and a note under it. The map's solves are rough, so nothing here is called proved."""
    x, y = site = sites.ranked[0]
    value, so_far = sites.values[site], "" if complete else " so far"
    note = f"An estimate from {len(sites.values)} sites, each solved roughly. Place the station for a proof."
    if not math.isfinite(value):
        return f"No site tried{so_far} gives a feasible design.", note
    assert view.user_places is not None
    nearest = int(np.linalg.norm(view.user_places - site, axis=1).argmin())
    opening = f"The best site{so_far} is {math.dist(view.user_places[nearest], site):,.0f} m from "
    opening += view.users[nearest]
    note = f"The star is at ({x:,.0f} m, {y:,.0f} m). {note}"
    if base.design is None:
        return f"{opening}: it gives a design, at about {view.value(value, digits=3)}.", note
    if view.goal.dimension != "rate" and view.goal.sign * (base.value - value) > MAP_GAP * base.value:
        worse = f"{'rises' if view.goal.minimised else 'falls'} by about"
        loss = f"the {view.quantity} {worse} {view.value(abs(value - base.value), digits=2)}"
        note = f"A station draws watts even while it sleeps. {note}"
        return f"No site tried{so_far} pays: even at the best, {loss}.", note
    if not view.goal.better(value, base.bound if base.proved else base.value):
        return f"No site tried{so_far} improves the {view.quantity} by more than the gap.", note
    verb = "saves" if view.goal.minimised else "gains"
    return f"{opening}: it {verb} about {view.value(abs(value - base.value), digits=2)}.", note


def placed_verdict(view: NetworkView, before: Solved, now: Solved, gap: float) -> tuple[str, str]:
    """The headline once the new station is placed and solved, and a note under it."""
    new = now.scenario.stations[-1]
    title = f"{new.name} is placed. {difference(view, before, now, gap)}"
    note = f"It is at ({new.x_m:,.0f} m, {new.y_m:,.0f} m). Click another site to move it."
    if before.result.design and now.result.design:
        change = gain(before.result, now.result, gap)
        noun, size = ("loss", -change) if change.high < 0 else ("gain", change)
        note = f"The {noun} is proved to be {size.span(view)}. {note}"
    return title, note


def site_notes(scenario: Scenario) -> list[str]:
    """What the map of sites assumes."""
    notes = ["The new station has the network's shared power, backhaul and antennas."]
    if math.isinf(scenario.k_factor):
        notes.append("A pure line of sight has no shadowing, so the map is all geometry.")
    else:
        notes.append(
            "Its shadowing and fading to each user are one draw, the same at every site and the one that a "
            "click gets; only the geometry changes. Real shadowing differs from site to site, so press New "
            "fading in Explore to see whether the best site holds."
        )
    larger = scenario.add_station(0, 0)
    if larger.candidates_per_user < len(larger.stations):
        notes.append(f"With it, each user may use only its strongest {larger.candidates_per_user}.")
    return [
        "Dots mark the sites solved; the rest take the nearest one's colour. A star marks the best.",
        *notes,
    ]


def fairness_verdict(view: NetworkView, found: Tradeoff, gap: float, running: bool) -> tuple[str, str]:
    """The headline, and a note under it."""
    greedy = found.goals.get(TOTAL)
    if isinstance(greedy, Result) and greedy.status == Status.INFEASIBLE:
        return "Infeasible under every goal.", "A goal cannot change what is feasible. Explore says why."
    if not found.curve:
        missing = "One of the two goals has no design." if len(found.goals) > 1 and not running else ""
        return "What does fairness cost?", missing or "The network is solved for each goal in turn."
    greedy, fair = found.curve[0], found.curve[-1]
    total, worst = aimed_view(view, TOTAL), aimed_view(view, WORST)
    results = [each for each in found.goals.values() if isinstance(each, Result)]
    notes = [f"{OBJECTIVES[name].label}: {why}" for name, why in found.goals.items() if isinstance(why, str)]
    exact = all(each.proved for each in (*results, *found.curve))
    if not exact:
        notes.append("Some solves ended before their gap closed, and show the best design found.")
    cost = -gain(greedy, fair, gap)
    if cost.low <= 0:
        title = (
            "Fairness costs nothing beyond the gap." if exact else "Too close to call: the bounds overlap."
        )
    else:
        share = share_text(cost.found / greedy.value)
        title = f"Fairness costs {'' if exact else 'about '}{share} of the {total.quantity}"
        title += f", and lifts the worst user from {number(worth(greedy, WORST) * view.scale, digits=3)} "
        title += f"to {worst.value(worth(fair, WORST), digits=3)}."
        notes.insert(0, f"The {total.quantity} falls from {view.rate(greedy.value)} by {cost.span(total)}.")
    return title, " ".join(notes)
