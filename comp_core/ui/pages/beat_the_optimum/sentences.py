"""How a choice of links did, in words."""

import math
from collections.abc import Sequence

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, relative_gap
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.scope import scoped
from comp_core.presentation.verdict import is_sharp, optimum_name, share_phrase, share_sentence
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.bottleneck import Easing, blockage
from comp_core.studies.link_hint import Hint

_LIMITS = {
    "backhaul": ("backhaul", "Full"),
    "power": ("power", "At full power"),
    "floor": ("the SINR floor", "Held at the floor"),
    "error": ("the channel error", ""),
}


def score(
    view: NetworkView, yours: Result | None, best: Result | None, baseline: Result | None
) -> tuple[str, str]:
    """The headline, and a note under it."""
    title, note = _own_score(view, yours, best)
    return f"{title} {share_sentence(best, baseline, named=True)}".strip(), note


def _own_score(view: NetworkView, yours: Result | None, best: Result | None) -> tuple[str, str]:
    if best is not None and best.status == Status.INFEASIBLE:
        title = f"{scoped('No choice of links', best.scope)} can work."
        return title, f"It is proved that {scoped('no design', best.scope)} meets every limit."
    if yours is None:
        return "Finding the best beamformers for your links…", ""
    if yours.status == Status.INFEASIBLE:
        return "These links cannot work.", "It is proved that no beamformers meet every limit with them."
    if yours.design is None:
        return "No beamformers were found for these links in time.", "None are ruled out either."
    note = "These are the best beamformers for exactly your links"
    if yours.status == Status.OPTIMAL:
        note += f", to within {percent_up(yours.gap)}."
    else:
        note = "The search for your beamformers ran out of time."
        note += f" They may reach {view.bound(yours.bound)}." if math.isfinite(yours.bound) else ""
    reached = f"Your {view.quantity} is {view.value(yours.value)}"
    if best is None or best.design is None or best.value <= 0:
        return f"{reached}.", note
    if view.goal.minimised:
        note += " Less is better here, so a share is the best value over yours."
    if best.status != Status.OPTIMAL:
        note += " The optimum is not proved."
    elif is_sharp(best, yours) and not view.goal.better(best.value, yours.bound):
        beaten = f"{scoped('No design', best.scope)} can beat it by more than the gap."
        return f"{reached}: you match {optimum_name(best)}.", f"{note} {beaten}"
    return f"{reached}: {share_phrase(yours.value, best)}.", note


def advice(view: NetworkView, yours: Result, hint: Hint, best: Result | None) -> str:
    """The single change of links that gains most, or why there is none."""
    if hint.move is None or hint.result is None:
        if not hint.complete:
            return "None of the single changes that there was time to try is proved to gain."
        if yours.design is None:
            return "No single change makes these links work."
        goal, reach = view.goal, yours.value if hint.bound is None else hint.bound
        room = relative_gap(*goal.bracket(yours.value, reach))
        if room == math.inf:
            return f"No single change takes you past {view.bound(reach)}."
        opening = "No single change gains" + (f" more than {percent_up(room)}" if room else "")
        behind = best and goal.better(best.value, yours.bound) and goal.better(best.value, reach)
        return opening + (", so it takes two or more at once." if behind else ".")
    user, on, off = view.users[hint.move.user], hint.move.on, hint.move.off
    if on is not None and off is not None:
        change = f"hand {user} over from {view.stations[off]} to {view.stations[on]}"
    elif on is not None:
        change = f"let {view.stations[on]} serve {user}"
    else:
        change = f"take {user} off {view.stations[off or 0]}"
    opening = "The best single change of links" if hint.complete else "The best change of links found in time"
    worth = f" from {view.value(yours.value)}" if yours.design else ""
    return f"{opening}: {change}. It takes you{worth} to {view.value(hint.result.value)}."


def holding_back(view: NetworkView, found: Sequence[Easing]) -> str:
    """Which limit costs most, where it bites, and nothing about limits that cannot be told apart."""
    leaders = [easing for easing in found if easing.rank == 1]
    if not leaders:
        return "Easing a limit brings no proved gain."
    named = listed([_LIMITS[easing.limit][0] for easing in leaders])
    sentences = [
        f"Of the limits, you are held back most by {named}."
        if len(leaders) == 1
        else f"Of the limits, {named} are too close to rank."
    ]
    for easing in leaders:
        names = view.users if easing.limit == "floor" else view.stations
        if easing.nodes:
            sentences.append(f"{_LIMITS[easing.limit][1]}: {listed([names[node] for node in easing.nodes])}.")
    return " ".join(sentences)


def why_blocked(view: NetworkView, problem: Problem, links: Flags) -> str:
    """Why `links`, proved infeasible, cannot work, and what to try."""
    cause = blockage(problem, links)
    if cause.obstacle == "unserved":
        users = listed([view.users[user] for user in cause.nodes])
        return f"No station serves {users}, so the SINR floor is out of reach. Tick a station."
    if cause.obstacle == "backhaul":
        stations = listed([view.stations[station] for station in cause.nodes])
        return f"The backhaul of {stations} cannot carry its users even at their floors. Take a user off."
    if cause.obstacle == "quantisation":
        return (
            "With the noise that compression adds, no beams on these links lift every user to its floor. "
            "Try stronger links, or more backhaul."
        )
    return "The radio is the limit: no beams on these links lift every user to its floor. Try stronger links."
