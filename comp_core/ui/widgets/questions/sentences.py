"""The answers about links, stations and draws, in words. A difference within the gap gets no sign."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from comp_core.model import signal
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.units import to_db
from comp_core.presentation.names import method_label
from comp_core.presentation.numbers import number, share_text
from comp_core.presentation.scope import in_scope, scoped
from comp_core.presentation.verdict import gap_note
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined, listed
from comp_core.studies.bottleneck import power_used
from comp_core.studies.draws import Spread
from comp_core.studies.gains import Gain
from comp_core.studies.link_choice import MORE_POWER, Choice, Switch
from comp_core.studies.upgrades import Outcome

FULL = 0.99
UNUSUAL = 0.9
"""A draw is unusual if it is proved to lie beyond this share of the others."""


def effect(view: NetworkView, change: Gain) -> str:
    """Such as "raises the sum rate by 12 Mnats/s"."""
    if not change.proved:
        return "makes no difference beyond the gap" if change.closed else "is too close to call"
    size = change if change.low > 0 else -change
    if math.isinf(size.low):
        return f"makes the network {'feasible' if change.low > 0 else 'infeasible'}"
    verb = "raises" if (change.low > 0) != view.goal.minimised else "lowers"
    amount = view.value(size.found, digits=3) if change.sharp else f"at least {view.value(size.low, -1, 3)}"
    return f"{verb} the {view.quantity} by {amount}"


def closing_note(title: str, results: Sequence[Result], gap: float) -> str:
    """What "the gap" is, if `title` speaks of it or a solve did not close it."""
    return (
        gap_note(*results, asked=gap)
        if "the gap" in title or not all(each.proved for each in results)
        else ""
    )


def user_answer(view: NetworkView, choice: Choice, user: int) -> str:
    """Who serves the user, and what the solves so far say of that choice."""
    design, switches = choice.best.design, choice.switches
    assert design is not None
    name, serving = view.users[user], [view.stations[each] for each in np.flatnonzero(design.links[:, user])]
    if serving and design.sinr[user] > 0:
        sentences = [f"{name} gets {view.rate(design.rates[user])} from {listed(serving)}."]
    else:
        sentences = [f"{name} gets nothing."]
    level = [each for each in switches if each.change.high >= 0]
    losing = [each for each in switches if each.change.high < 0]
    for words, group in (
        ("Dropping {} would be worse.", [each for each in losing if not each.forced_on]),
        ("Adding {} would be worse.", [each for each in losing if each.forced_on]),
        (
            "With {} on or off, the difference is inside the gap.",
            [each for each in level if each.change.closed],
        ),
        ("Switching {} is too close to call.", [each for each in level if not each.change.closed]),
    ):
        if group:
            sentences.append(words.format(listed([view.stations[each.station] for each in group], "or")))
    return " ".join(sentences)


def reception(problem: Problem, design: Design, user: int, harms: Mapping[str, float]) -> str:
    """`harms` are the powers, by name, of all that the user hears besides its signal."""
    if design.sinr[user] == 0:
        return "It receives no signal."
    at_floor = ", held at its floor" if FULL * design.sinr[user] <= problem.min_sinr[user] else ""
    worst, *rest = sorted(harms, key=lambda name: -harms[name])
    others = listed([name.lower() for name in rest], "or")
    return f"Its SINR is {to_db(design.sinr[user]):z.1f} dB{at_floor}. {worst} hurts it more than {others}."


def switch_sentence(view: NetworkView, problem: Problem, base: Result, user: int, switch: Switch) -> str:
    """What the objective becomes with this link forced, and the limit that is to blame."""
    result = switch.result
    if result.status == Status.INFEASIBLE:
        outcome = f"{scoped('No design', base.scope)} then meets every limit."
    elif result.design is None:
        outcome = "No design was found, and none ruled out."
    else:
        # One that is better by less than tidying costs is not shown, so it must not be quoted either.
        value = base.value if view.goal.better(result.value, base.value) else result.value
        about = "About " * (value != result.value)
        outcome = f"{about}{view.value(value)}, which {effect(view, switch.change)}."
    if switch.change.high >= 0 and result.status != Status.INFEASIBLE:
        return outcome
    assert base.design is not None
    station, name = view.stations[switch.station], view.users[user]
    spare = problem.backhaul[switch.station] - base.design.loads[switch.station]
    room = "is full" if spare <= (1 - FULL) * problem.backhaul[switch.station] else None
    reasons = {
        "max_links": f"{name} has as many links as it may, and would have to give one up.",
        "own backhaul": f"{station}'s backhaul {room or f'has only {view.rate(spare)} to spare'}, "
        f"and would have to carry {name}'s whole rate.",
        "watts": f"{station} would draw more watts, to "
        + (f"carry {name}'s data." if base.design.links[switch.station].any() else "wake up."),
        "backhaul": "Backhaul is to blame: with no limit on it, most of this loss goes.",
        "power": f"Power is to blame: with {MORE_POWER:g} times as much, most of this loss goes.",
        "error": "Channel error is to blame: without it, most of this loss goes.",
        "floor": f"{name}'s SINR floor is to blame: without it, most of this loss goes.",
        "channels": f"No one limit is to blame: the other stations cannot make up for {station}'s antennas.",
    }
    return " ".join([outcome, *(reasons[cause] for cause in switch.causes)])


def station_answer(view: NetworkView, problem: Problem, design: Design, station: int) -> str:
    """What fills the station's backhaul."""
    name, load, capacity = view.stations[station], design.loads[station], problem.backhaul[station]
    users = sorted(np.flatnonzero(design.links[station]), key=lambda user: -design.rates[user])
    if not users:
        return f"{name} serves nobody."
    served = listed([view.users[user] for user in users])
    if problem.compressing[station]:
        noise = to_db(signal.quantisation(problem)[station])
        level = f"{abs(noise):.1f} dB {'under' if noise < 0 else 'over'} them"
        return f"{name}'s backhaul is filled by compressed signals for {served}. That adds noise {level}."
    carried = f"{name} carries {view.rate(load)} for {served}"
    if math.isinf(capacity):
        return f"{carried}, on unlimited backhaul."
    if load >= FULL * capacity:
        return f"{carried}, and its backhaul is full."
    return f"{carried}, {load / capacity:.0%} of its backhaul."


def power_note(problem: Problem, design: Design, station: int) -> str:
    own = design.powers[station] / problem.power[station]
    if own >= FULL or power_used(problem, design)[station] < FULL:
        return f"It sends {own:.0%} of its power."
    total = design.powers.sum() >= FULL * (problem.total_power or math.inf)
    return f"It sends {own:.0%} of its power, and {'the network' if total else 'an antenna'} is at its limit."


def upgrade_effect(view: NetworkView, base: Result, outcome: Outcome) -> str:
    upgrade = outcome.upgrade
    return in_scope(f"{upgrade.size(view)} more {upgrade.resource} {effect(view, outcome.gain)}.", base.scope)


def typical_answer(view: NetworkView, spread: Spread, method: str) -> tuple[str, str]:
    """The answer, and a note under it."""
    (worse, better), count, own = spread.standing, len(spread.fresh), spread.own
    draws = (own, *spread.fresh)
    unproved = sum(not draw.best.proved for draw in draws)
    undecided = count - worse - better
    if max(worse, better) >= UNUSUAL * count:
        opening = f"No, it is unusually {'good' if worse > better else 'bad'}"
    elif unproved and max(worse, better) + undecided >= UNUSUAL * count:
        opening = "Too close to call"
    else:
        opening = "Yes, it is typical"
    level = f", with {undecided} {'undecided' if unproved else 'level to within the gap'}" * bool(undecided)
    answer = f"{opening}: of {count} fresh draws, {worse} are worse and {better} better{level}."

    notes = []
    if values := [draw.best.value for draw in spread.fresh if draw.best.design]:
        low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
        here = view.value(own.best.value) if own.best.design else "missing"
        notes.append(
            f"The {view.quantity} is {here} here. Its median is {view.value(middle)}, and eight in ten lie "
            f"from {number(low * view.value_scale)} to {view.value(high)}."
        )
    if infeasible := sum(draw.best.status == Status.INFEASIBLE for draw in spread.fresh):
        scope = next(draw.best.scope for draw in spread.fresh if draw.best.status == Status.INFEASIBLE)
        notes.append(f"{scoped('Infeasible draws', scope)}: {infeasible}.")
    if widened := sum(draw.best.scope.whole for draw in draws) * (
        not all(draw.best.scope.whole for draw in draws)
    ):
        notes.append(f"Draws that needed all stations, and were given them: {widened}.")
    if shares := [draw.share for draw in spread.fresh if draw.share is not None]:
        here = "none found" if own.share is None else share_text(own.share)
        notes.append(f"{method_label(method)}: {here} here, and a median of {share_text(np.median(shares))}.")
    if missed := sum(
        bool(draw.best.design and draw.other and not draw.other.design) for draw in spread.fresh
    ):
        notes.append(f"Feasible draws in which {method_label(method)} found no design: {missed}.")
    if unproved:
        notes.append(f"Draws that ended before their gap closed, and show the best found: {unproved}.")
    scope = next((draw.best.scope for draw in draws if not draw.best.scope.whole), own.best.scope)
    closing = "" if unproved else closing_note(answer, [draw.best for draw in draws], spread.gap)
    return in_scope(answer, scope), joined(*notes, closing)
