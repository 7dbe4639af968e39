"""How a choice of links did, in words."""

from collections.abc import Sequence

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.bottleneck import Easing, blockage

_LIMITS = {
    "backhaul": ("backhaul", "Full"),
    "power": ("power", "At full power"),
    "floor": ("the SINR floor", "Held at the floor"),
}


def score(
    view: NetworkView, yours: Result | None, best: Result | None, baseline: Result | None
) -> tuple[str, str]:
    """The headline, and a note under it."""
    title, note = _own_score(view, yours, best)
    if best is None or best.lower_bound <= 0 or baseline is None:
        return title, note
    if baseline.design is None:
        return f"{title} The baseline found no design.", note
    return f"{title} The baseline reaches {baseline.lower_bound / best.lower_bound:.1%}.", note


def _own_score(view: NetworkView, yours: Result | None, best: Result | None) -> tuple[str, str]:
    if best is not None and best.status == Status.INFEASIBLE:
        return "No choice of links can work.", "It is proved that this network has no design at all."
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
        note = (
            f"The search for your beamformers ran out of time; they may reach {view.rate(yours.upper_bound)}."
        )
    reached = f"You reach {view.rate(yours.lower_bound)}"
    if best is None or best.lower_bound <= 0:
        return f"{reached}.", note
    share = 100 * yours.lower_bound / best.lower_bound
    if best.status != Status.OPTIMAL:
        return f"{reached}: {share:.1f}% of the best design found.", f"{note} The optimum is not proved."
    if yours.status == Status.OPTIMAL and yours.upper_bound >= best.lower_bound:
        return f"{reached}: you match the optimum.", f"{note} Nobody can beat it by more than the gap."
    return f"{reached}: {share:.1f}% of the optimum.", note


def holding_back(view: NetworkView, found: Sequence[Easing]) -> str:
    """Which limit costs most, where it bites, and nothing about limits that cannot be told apart."""
    leaders = [easing for easing in found if easing.rank == 1]
    if not leaders:
        return "Easing a limit brings no proved gain. What is left is interference and the choice of links."
    named = " and ".join(_LIMITS[easing.limit][0] for easing in leaders)
    sentences = [
        f"You are held back most by {named}."
        if len(leaders) == 1
        else f"You are held back by {named}, too close to rank."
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
    return "The radio is the limit: no beams on these links lift every user to its floor. Try stronger links."
