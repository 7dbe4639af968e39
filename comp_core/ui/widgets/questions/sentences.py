"""The answers about links, stations and draws, in words. A difference within the gap gets no sign."""

import math
from collections.abc import Sequence

import numpy as np

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.units import to_db
from comp_core.presentation.names import method_label
from comp_core.presentation.numbers import number, share_text
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.draws import Spread
from comp_core.studies.gains import Gain
from comp_core.studies.link_choice import MORE_POWER, Switch
from comp_core.studies.upgrades import Outcome

FULL = 0.99
UNUSUAL = 0.9
"""A draw is unusual if it is proved to lie beyond this share of the others."""


def effect(view: NetworkView, change: Gain, exact: bool) -> str:
    """Such as "raises the sum rate by 12 Mnats/s". `exact` says that both solves closed their gaps."""
    if not change.proved:
        return (
            "makes no difference beyond the gap" if exact else "is too close to call, as the bounds overlap"
        )
    size = change if change.low > 0 else -change
    if math.isinf(size.low):
        return f"makes the network {'feasible' if change.low > 0 else 'infeasible'}"
    verb = "raises" if (change.low > 0) != view.goal.minimised else "lowers"
    amount = view.value(size.found, digits=3) if exact else f"at least {view.value(size.low, -1, 3)}"
    return f"{verb} the {view.quantity} by {amount}"


def user_answer(view: NetworkView, design: Design, user: int, switches: Sequence[Switch]) -> str:
    """Who serves the user, and what the solves so far say of that choice."""
    name, serving = view.users[user], [view.stations[each] for each in np.flatnonzero(design.links[:, user])]
    if serving and design.sinr[user] > 0:
        sentences = [f"{name} gets {view.rate(design.rates[user])} from {listed(serving)}."]
    else:
        sentences = [f"{name} gets nothing."]
    for forced_on, words in ((False, "Dropping"), (True, "Adding")):
        losing = [each for each in switches if each.forced_on == forced_on and each.change.high < 0]
        if losing:
            names = listed([view.stations[each.station] for each in losing], "or")
            sentences.append(f"{words} {names} would be worse.")
    if better := [view.stations[each.station] for each in switches if each.change.low > 0]:
        sentences.append(f"Switching {listed(better, 'or')} would be better.")
    if level := [view.stations[each.station] for each in switches if not each.change.proved]:
        sentences.append(f"With {listed(level, 'or')} on or off, the difference is inside the gap.")
    return " ".join(sentences)


def reception(problem: Problem, design: Design, user: int, interference: float) -> str:
    """`interference` is over the noise."""
    if design.sinr[user] == 0:
        return "It receives no signal."
    at_floor = ", held at its floor" if FULL * design.sinr[user] <= problem.min_sinr[user] else ""
    larger, smaller = ("Interference", "noise") if interference > 1 else ("Noise", "interference")
    return f"Its SINR is {to_db(design.sinr[user]):z.1f} dB{at_floor}. {larger} hurts it more than {smaller}."


def switch_sentence(view: NetworkView, problem: Problem, base: Result, user: int, switch: Switch) -> str:
    """What the objective becomes with this link forced, and the limit that is to blame."""
    result = switch.result
    if result.design is None:
        proved = result.status == Status.INFEASIBLE
        outcome = "No design meets every limit." if proved else "No design was found, and none ruled out."
    else:
        change = effect(view, switch.change, base.proved and result.proved)
        outcome = f"{view.value(result.value)}, which {change}."
    if switch.change.high >= 0 and result.status != Status.INFEASIBLE:
        return outcome
    assert base.design is not None
    station, name = view.stations[switch.station], view.users[user]
    spare = problem.backhaul[switch.station] - base.design.loads[switch.station]
    room = "is full" if spare <= (1 - FULL) * problem.backhaul[switch.station] else None
    reasons = {
        "own backhaul": f"{station}'s backhaul {room or f'has only {view.rate(spare)} to spare'}, "
        f"and would have to carry {name}'s whole rate.",
        "watts": f"{station} would draw more watts, to "
        + (f"carry {name}'s data." if base.design.links[switch.station].any() else "wake up."),
        "backhaul": "Backhaul is to blame: with no limit on it, most of this loss goes.",
        "power": f"Power is to blame: with {MORE_POWER:g} times as much, most of this loss goes.",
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
    carried = f"{name} carries {view.rate(load)} for {listed([view.users[user] for user in users])}"
    if math.isinf(capacity):
        return f"{carried}, on unlimited backhaul."
    if load >= FULL * capacity:
        return f"{carried}, and its backhaul is full."
    return f"{carried}, {load / capacity:.0%} of its backhaul."


def upgrade_effect(view: NetworkView, base: Result, outcome: Outcome) -> str:
    upgrade = outcome.upgrade
    amount = view.rate(upgrade.amount) if upgrade.resource == "backhaul" else f"{upgrade.amount:g} dB"
    exact = base.status == outcome.status == Status.OPTIMAL
    return f"{amount} more {upgrade.resource} {effect(view, outcome.gain, exact)}."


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
        notes.append(f"Infeasible draws: {infeasible}.")
    if shares := [draw.share for draw in spread.fresh if draw.share is not None]:
        here = "no design" if own.share is None else share_text(own.share)
        notes.append(f"{method_label(method)}: {here} here, and a median of {share_text(np.median(shares))}.")
    if missed := sum(
        bool(draw.best.design and draw.other and not draw.other.design) for draw in spread.fresh
    ):
        notes.append(f"Feasible draws in which {method_label(method)} found no design: {missed}.")
    if unproved:
        notes.append(f"Draws that ended before their gap closed, and show the best found: {unproved}.")
    return answer, " ".join(notes)
