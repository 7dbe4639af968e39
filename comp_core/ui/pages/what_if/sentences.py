"""What a change or an upgrade does, in words. A difference within the gap gets no sign and no rank."""

import math
from dataclasses import dataclass, replace

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import Result, Status
from comp_core.network.per_station import overriding
from comp_core.network.scenario import Scenario
from comp_core.presentation.messages import plain
from comp_core.presentation.numbers import number, share_text
from comp_core.presentation.scope import in_scope, scope_words, scoped
from comp_core.presentation.verdict import is_sharp
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined, listed
from comp_core.studies.fairness import TOTAL, WORST, Tradeoff, aimed_view, worth
from comp_core.studies.gains import gain
from comp_core.studies.siting import MAP_GAP, SiteMap, with_station
from comp_core.studies.sizing import LEVELLED, POWER_STEP_DB, Sizing, level_text
from comp_core.studies.upgrades import Ranking
from comp_core.ui.widgets.questions.sentences import closing_note, effect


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
    said, before, after = _difference(view, pin, now, gap), pin.result.scope, now.result.scope
    if scope_words(before) == scope_words(after):
        return in_scope(said, after)
    then, since = (scope_words(each) or "over all stations" for each in (before, after))
    return f"{said.removesuffix('.')} ({then} before, and {since} now)."


def _difference(view: NetworkView, pin: Solved, now: Solved, gap: float) -> str:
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
        return (
            f"The goals differ. The design's {view.quantity} is {view.value(after.value)} now, and was {old}."
        )
    ratio = old_view.value_scale / view.value_scale
    change = gain(before, after, gap, ratio)
    if not change.proved:
        return "No difference beyond the gap." if change.closed else "Too close to call: the bounds overlap."
    opening = f"The {view.quantity} {'rises' if (change.found > 0) != view.goal.minimised else 'falls'} by"
    if not change.sharp:
        return f"{opening} at least {view.value(min(abs(change.low), abs(change.high)), -1)}."
    share = f" ({share_text(abs(change.found) / (before.value * ratio))})" if before.value > 0 else ""
    return f"{opening} {view.value(abs(change.found))}{share}."


def upgrade_verdict(view: NetworkView, base: Result, ranking: Ranking, gap: float) -> tuple[str, str]:
    """The headline, and a note under it."""
    leaders, notes = ranking.leaders, []
    complete = len(ranking.outcomes) == ranking.planned
    results = [base, *(each.result for each in ranking.outcomes)]
    if len(leaders) == 1:
        (winner,) = leaders
        claim = "pays most" if complete else "pays most so far"
        title = f"{winner.upgrade.label(view)} {claim}: it {effect(view, winner.gain)}."
    elif leaders:
        title = f"Too close to call: {listed([each.upgrade.name(view) for each in leaders], limit=4)}."
        notes.append("Their gains cannot be told apart.")
    elif not any(each.design for each in results):
        title = "No upgrade tried gave a feasible design."
    elif all(each.proved for each in results):
        title = "No upgrade tried gains more than the gap."
    else:
        title = "Too close to call: the bounds overlap."
    if not complete:
        notes.append(f"Stopped after {len(ranking.outcomes)} of {ranking.planned}: the rest may pay more.")
    notes.append(closing_note(title, results, gap))
    if not all(each.proved for each in results):
        notes.append("A longer time limit narrows the whiskers.")
    if base.status == Status.INFEASIBLE:
        notes.append("It has no service as it stands, so a gain is measured from that.")
    return in_scope(title, base.scope), joined(*notes)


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
            title = in_scope(f"Infeasible even with {at}.", best.scope)
            return title, "Another limit stands in the way. Explore says which."
        return in_scope(f"No design was found even with {at}.", best.scope), "None was ruled out either."
    # A gap too wide to settle the share leaves only a design to measure against.
    whole = "optimum" if sizing.proved else "best design found"
    if sizing.unlimited:
        whole = "the unlimited optimum" if sizing.proved else "the best unlimited design found"
        notes = [
            f"With {at} the {view.quantity} is {'' if is_sharp(best) else 'about '}{view.value(best.value)}."
        ]
        if resource == "power":
            notes.append(
                f"The last {POWER_STEP_DB:g} dB gained under {1 - LEVELLED:.1%}, so that counts as unlimited."
            )
    else:
        whole = f"the {whole} at {at}"
        top = level_text(view, resource, max(sizing.results))
        notes = [f"No ceiling is in sight: it had not levelled off at {top}."]
    if (short := sizing.too_little) is not None:
        notes.append(f"{level_text(view, resource, short, -1)} is proved to be too little.")
    if not all(each.proved for each in sizing.results.values()):
        notes.append("Some solves ended before their gap closed, so less may do.")
    needed = (
        f"A {resource} of {level_text(view, resource, enough, 1)}"
        if enough < math.inf
        else f"Unlimited {resource}"
    )
    return f"{needed} reaches at least {100 * sizing.share:g}% of {scoped(whole, best.scope)}.", " ".join(
        notes
    )


def own_limits_note(scenario: Scenario, resource: str) -> str:
    """What the level does to the stations that have a limit of their own."""
    if not (own := overriding(scenario, "backhaul_mnats" if resource == "backhaul" else "power_dbm")):
        return ""
    if resource == "backhaul":
        return f"This level replaces the own backhaul of {listed(own)}."
    return f"The level is the strongest station's, and the own power of {listed(own)} moves with it."


def site_verdict(view: NetworkView, base: Result, sites: SiteMap, complete: bool) -> tuple[str, str]:
    """The headline, and a note under it. The map's solves are rough, so nothing here is called proved."""
    title, note = _site_verdict(view, base, sites, complete)
    return in_scope(title, sites.scope), note


def _site_verdict(view: NetworkView, base: Result, sites: SiteMap, complete: bool) -> tuple[str, str]:
    x, y = site = sites.ranked[0]
    value, so_far = sites.values[site], "" if complete else " so far"
    note = f"An estimate from {len(sites.values)} sites, each solved roughly. Place the station for a proof."
    if not math.isfinite(value):
        return f"No site tried{so_far} gave a design.", note
    assert view.user_places is not None
    nearest = int(np.linalg.norm(view.user_places - site, axis=1).argmin())
    opening = f"The best site{so_far} is {math.dist(view.user_places[nearest], site):,.0f} m from "
    opening += view.users[nearest]
    note = f"The star is at ({x:,.0f} m, {y:,.0f} m). {note}"
    if base.design is None:
        return f"{opening}: it gives a design, at about {view.value(value, digits=3)}.", note
    if view.goal.counts_watts and view.goal.sign * (base.value - value) > MAP_GAP * base.value:
        worse = f"{'rises' if view.goal.minimised else 'falls'} by about"
        loss = f"the {view.quantity} {worse} {view.value(abs(value - base.value), digits=2)}"
        note = f"A station draws watts even while it sleeps. {note}"
        return f"No site tried{so_far} pays: even at the best, {loss}.", note
    if not view.goal.better(value, base.bound if base.proved else base.value):
        return f"No site tried{so_far} shows a better {view.quantity}.", note
    verb = "saves" if view.goal.minimised else "gains"
    over = "" if is_sharp(base) else " on the best design found without it"
    return f"{opening}: it {verb} about {view.value(abs(value - base.value), digits=2)}{over}.", note


def placed_verdict(view: NetworkView, before: Solved, now: Solved, gap: float) -> tuple[str, str]:
    """The headline once the new station is placed and solved, and a note under it."""
    new = now.scenario.stations[-1]
    title = f"{new.name} is placed. {difference(view, before, now, gap)}"
    note = f"It is at ({new.x_m:,.0f} m, {new.y_m:,.0f} m). Click another site to move it."
    if before.result.design and now.result.design:
        change = gain(before.result, now.result, gap)
        noun, size = ("loss", -change) if change.high < 0 else ("gain", change)
        note = f"By the bounds, the {noun} is {size.span(view)}. {note}"
    return title, joined(note, closing_note(title, [before.result, now.result], gap))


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
    if math.isfinite(scenario.total_power_dbm):
        notes.append("The limit on the total power stays as it is, and is shared with the new station.")
    if with_station(scenario, (0, 0)).candidates != scenario.candidates:
        notes.append("Any station may serve any user now, and that stays so with the new one.")
    return [
        "Dots mark the sites solved; the rest take the nearest one's colour. A star marks the best.",
        *notes,
    ]


def fairness_verdict(view: NetworkView, found: Tradeoff, gap: float, running: bool) -> tuple[str, str]:
    """The headline, and a note under it."""
    greedy = found.goals.get(TOTAL)
    if isinstance(greedy, Result) and greedy.status == Status.INFEASIBLE:
        return in_scope(
            "Infeasible under every goal.", greedy.scope
        ), "A goal cannot change what is feasible. Explore says why."
    if not found.curve:
        missing = (
            "For one of the two goals, no design was found." if len(found.goals) > 1 and not running else ""
        )
        return "What does fairness cost?", missing or "The network is solved for each goal in turn."
    greedy, fair = found.curve[0], found.curve[-1]
    total, worst = aimed_view(view, TOTAL), aimed_view(view, WORST)
    results = [each for each in found.goals.values() if isinstance(each, Result)]
    notes = [
        f"{OBJECTIVES[name].label}: {plain(why, view)}"
        for name, why in found.goals.items()
        if isinstance(why, str)
    ]
    results += found.curve
    cost = -gain(greedy, fair, gap)
    if cost.low <= 0:
        closed = all(each.proved for each in results)
        title = (
            "Fairness costs nothing beyond the gap." if closed else "Too close to call: the bounds overlap."
        )
    else:
        share = share_text(cost.found / greedy.value)
        title = f"Fairness costs {'' if is_sharp(*results) else 'about '}{share} of the {total.quantity}"
        title += f", and lifts the worst user from {number(worth(greedy, WORST) * view.scale, digits=3)} "
        title += f"to {worst.value(worth(fair, WORST), digits=3)}."
        notes.insert(0, f"The {total.quantity} falls from {view.rate(greedy.value)} by {cost.span(total)}.")
    return in_scope(title, greedy.scope), joined(*notes, closing_note(title, results, gap))
