"""What does cooperation buy? The sum rate on six rungs, from no coordination to dirty-paper coding."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from comp_core.model import signal
from comp_core.model.audit import TOLERANCE, audit
from comp_core.model.problem import Problem
from comp_core.model.result import Result, result_of_design, with_best_design
from comp_core.presentation.numbers import number
from comp_core.presentation.scope import in_scope
from comp_core.presentation.verdict import bound_sentence, gap_note, is_sharp, verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined, listed
from comp_core.solvers.run import Options
from comp_core.solvers.sum_capacity import sum_capacity, why_no_bound
from comp_core.solvers.uncoordinated import beams_alone, without_floors
from comp_core.studies.trials import Trials

RUNGS = {
    "No coordination": "Each station serves its own users as if it were alone, and all then interfere.",
    "Coordinated beams": "Each user stays on its strongest station, but all the beams are chosen together.",
    "And the best association": "Each user still has one station, but not always its strongest.",
    "Joint transmission": "Several stations may serve a user at once, as far as their backhaul allows.",
    "With unlimited backhaul": "The same, but the backhaul carries whatever is asked of it.",
    "Dirty-paper coding": "Coding also removes known interference. At these powers no scheme carries more.",
}
ALONE, COORDINATED, ASSOCIATED, JOINT, UNLIMITED, DIRTY_PAPER = RUNGS


@dataclass(frozen=True)
class Rung:
    result: Result
    """What is known of the rung, with every floor."""
    shown: Result
    """The same if that has a design. Otherwise the floors were dropped, so that the rung has a height."""
    under_floor: tuple[int, ...]
    """The users whom the design shown leaves under their floor."""


@dataclass(frozen=True)
class Ladder:
    rungs: dict[str, Rung] = field(default_factory=dict)
    """Those solved so far. The top one is no design, but `capacity`."""
    capacity: float | None = None
    no_capacity: str = ""
    """Why there is none."""


def climb_ladder(network: Problem, trials: Trials) -> Iterator[Ladder]:
    """Whatever the network's objective, the ladder is one of sum rates."""
    # With one station a user, the upper rungs would not be what their names say.
    most = network.max_links if network.most_links.max() > 1 else None
    problem = replace(network, objective="sum_rate", max_links=most, required_links=None)
    unlimited = replace(problem, backhaul=np.full(problem.n_stations, np.inf))
    obstacle = why_no_bound(unlimited)
    ladder = Ladder({}, None if obstacle else sum_capacity(unlimited), obstacle)

    trials.expected = len(RUNGS) - 1
    alone = trials.solve(problem, using=_alone)
    under = _under_floor(problem, alone)
    kept = result_of_design(problem, alone.method, None) if under else replace(alone, problem=problem)
    yield (ladder := replace(ladder, rungs={ALONE: Rung(kept, alone, under)}))

    for name, asked, method in (
        (COORDINATED, problem, "nearest"),
        (ASSOCIATED, replace(problem, max_links=np.ones(problem.n_users, np.int64)), "optimal"),
        (JOINT, problem, "optimal"),
        (UNLIMITED, unlimited, "optimal"),
    ):
        result = shown = _with_lower_rungs(trials.solve(asked, method), ladder, trials.gap)
        if result.design is None and asked.min_sinr.any():
            trials.expected += 1
            shown = _with_lower_rungs(trials.solve(without_floors(asked), method), ladder, trials.gap)
        rung = Rung(result, shown, _under_floor(problem, shown))
        yield (ladder := replace(ladder, rungs=ladder.rungs | {name: rung}))


def _alone(problem: Problem, **options: Any) -> Result:
    """Each station minds its own floors, but the design is audited without them."""
    alone, floorless = beams_alone(problem, Options(**options)), without_floors(problem)
    report = audit(floorless, signal.in_watts(problem, alone.beamformers))
    result = result_of_design(floorless, "uncoordinated", report.design if report.ok else None)
    return replace(result, stop_reason=alone.stop_reason, seconds=alone.seconds)


def _with_lower_rungs(result: Result, ladder: Ladder, gap: float) -> Result:
    """A lower rung's design is open to a higher one too, whose search may have been cut short."""
    assert result.problem is not None
    lower = (rung.shown.design for rung in ladder.rungs.values())
    reports = [audit(result.problem, design.beamformers) for design in lower if design]
    return with_best_design(result, (report.design for report in reports if report.ok), gap)


def _under_floor(problem: Problem, result: Result) -> tuple[int, ...]:
    sinr = result.design.sinr if result.design else np.inf
    return tuple(np.flatnonzero(sinr < problem.min_sinr * (1 - TOLERANCE)).tolist())


def ladder_answer(view: NetworkView, ladder: Ladder, running: bool = False) -> tuple[str, str]:
    """The answer in a sentence, and a note under it."""
    if JOINT not in ladder.rungs:
        return "Solving…" if running else "What does cooperation buy?", ""
    alone, joint = ladder.rungs[ALONE].shown, ladder.rungs[JOINT].result
    searches = [ladder.rungs[name].shown for name in (ASSOCIATED, JOINT, UNLIMITED) if name in ladder.rungs]
    breaking: dict[str, list[str]] = {}
    for name, rung in ladder.rungs.items():
        if rung.under_floor:
            breaking.setdefault(floor_words(view, rung), []).append(f"“{name}”")
    note = joined(
        *(f"{listed(names)} leave{'s' * (len(names) == 1)} {whom}." for whom, names in breaking.items()),
        "" if is_sharp(*searches) else gap_note(*searches),
        ladder.no_capacity,
    )
    if joint.design is None or alone.design is None or alone.value <= 0:
        return verdict(view, joint), note
    subject = "Joint transmission" if joint.proved else "The best joint transmission found"
    values = f"{number(joint.value * view.scale)} against {view.rate(alone.value)}"
    ratio = f"{joint.value / alone.value:.2f} times the {view.quantity} of no coordination"
    return in_scope(f"{subject} gives {ratio}: {values}.", joint.scope), note


def floor_words(view: NetworkView, rung: Rung) -> str:
    """Such as "U1 and U3 under their floors"."""
    names = [view.users[user] for user in rung.under_floor]
    return f"{listed(names, limit=8)} under {'their floors' if len(names) > 1 else 'its floor'}"


def rung_words(view: NetworkView, ladder: Ladder, name: str) -> str:
    """What the rung is, and what is known of it."""
    if name == DIRTY_PAPER:
        return joined(RUNGS[name], ladder.no_capacity or "It is a ceiling, and has no beams to show.")
    rung = ladder.rungs[name]
    if rung.shown.design is None:
        return joined(RUNGS[name], "The search ended before it had beams to show.")
    breaks = f"It leaves {floor_words(view, rung)}." if rung.under_floor else ""
    if rung.result.design is None:
        return joined(
            RUNGS[name], "" if name == ALONE else "Its beams were chosen without the floors.", breaks
        )
    bound = bound_sentence(view, rung.result)
    return joined(RUNGS[name], bound and f"On this rung, {bound[0].lower()}{bound[1:]}")
