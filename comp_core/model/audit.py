"""The one feasibility check that every design passes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model import signal
from comp_core.model.arguments import checked_links
from comp_core.model.arrays import Flags, Floats, Integers, checked_numbers, frozen
from comp_core.model.design import Design
from comp_core.model.problem import Problem

TOLERANCE = 1e-6
"""How far a limit may be passed, relative to that limit."""

Constraint = Literal["power", "total_power", "antenna_power", "backhaul", "min_sinr", "max_links", "link"]
_DETAILS = {
    "power": "power {} W is over the budget of {} W",
    "total_power": "the total power {} W is over the budget of {} W",
    "antenna_power": "an antenna's power {} W is over the budget of {} W",
    "backhaul": "backhaul load {} is over the capacity of {} nats/s/Hz",
    "min_sinr": "SINR {} is under the floor of {}",
    "max_links": "{} links are more than the limit of {}",
}


@dataclass(frozen=True)
class Violation:
    """One broken constraint. Stations and users count from 0."""

    constraint: Constraint
    station: int | None
    user: int | None
    detail: str
    value: float = field(default=math.nan, compare=False)
    """What the design has, in the problem's units. NaN for a "link"."""
    limit: float = field(default=math.nan, compare=False)

    def __str__(self) -> str:
        nodes = (("station", self.station), ("user", self.user))
        where = ", ".join(f"{kind} {index}" for kind, index in nodes if index is not None)
        return f"{where}: {self.detail}" if where else self.detail


@dataclass(frozen=True)
class Audit:
    """What a set of beamformers achieves, and each constraint that it breaks."""

    design: Design
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        return not self.violations


@np.errstate(over="ignore", invalid="ignore")  # An overflow is reported as a violation.
def audit(problem: Problem, beamformers: ArrayLike, links: ArrayLike | None = None) -> Audit:
    """Recompute rates, loads and powers from `beamformers[station, user, antenna]` and check every limit.

    `links[station, user]` says which links are charged to the backhaul. By default they are those
    with a non-zero beamformer, and any that the problem requires.
    """
    beams = checked_numbers("beamformers", beamformers, complex)
    if beams.shape != problem.channels.shape:
        raise ValueError(
            f"beamformers must have shape [station, user, antenna] = {problem.channels.shape}, "
            f"not {beams.shape}."
        )
    if not np.isfinite(beams).all():
        raise ValueError("beamformers must be finite, but they hold NaN or infinity.")
    radiating = np.count_nonzero(beams, axis=2) > 0
    chosen = checked_links("links", radiating | problem.required if links is None else links, radiating.shape)
    sinr = signal.sinr(problem, beams)
    rates = np.log1p(sinr)
    loads, powers = frozen(signal.loads(problem, chosen, rates), float), signal.station_powers(problem, beams)
    watts = float(np.sum(problem.consumption.watts(powers, chosen, loads) if problem.consumption else powers))
    design = Design(
        beamformers=beams,
        links=chosen,
        sinr=frozen(sinr, float),
        rates=frozen(rates, float),
        loads=loads,
        powers=frozen(powers, float),
        objective=problem.goal.value(problem.weights, rates, watts),
        watts=watts,
    )
    return Audit(design, tuple(_violations(problem, design, radiating)))


def leeway(problem: Problem, design: Design | None) -> float:
    """How much of the objective, near this design, can be owed to the audit's tolerance alone.

    A bound is proved for the exact limits. Without floors, a hair off every rate meets those, and costs a
    hair of the value. With floors that fill a limit, the hair may be all that some other user gets.
    """
    if design is None or not problem.min_sinr.any():
        return 0.0
    floored = problem.min_sinr > 0
    excess = max(
        0.0,
        (design.powers / problem.power).max() - 1,
        1 - (design.sinr[floored] / problem.min_sinr[floored]).min(),
    )
    # A beam at its best can turn by the square root of the SINR that it may lose.
    hair = TOLERANCE + math.sqrt(excess)
    slack = hair * design.rates.sum() + np.log1p(excess * problem.link_snr.sum(axis=0))
    high = problem.goal.value(problem.weights, design.rates + slack, design.watts * (1 - hair))
    low = problem.goal.value(problem.weights, np.maximum(design.rates - slack, 0), design.watts * (1 + hair))
    return abs(high - low)


def _violations(problem: Problem, design: Design, radiating: Flags) -> Iterator[Violation]:
    for station in _over(design.powers, problem.power):
        yield _broken("power", station, None, design.powers[station], problem.power[station])
    if problem.total_power is not None and _over(design.powers.sum(keepdims=True), problem.total_power):
        yield _broken("total_power", None, None, design.powers.sum(), problem.total_power)
    if problem.antenna_power is not None:
        loudest = signal.antenna_powers(problem, design.beamformers).max(axis=1)
        for station in _over(loudest, problem.antenna_power):
            yield _broken("antenna_power", station, None, loudest[station], problem.antenna_power[station])
    for station in _over(design.loads, problem.backhaul):
        yield _broken("backhaul", station, None, design.loads[station], problem.backhaul[station])
    for user in np.flatnonzero(~(design.sinr >= problem.min_sinr * (1 - TOLERANCE))).tolist():
        yield _broken("min_sinr", None, user, design.sinr[user], problem.min_sinr[user])
    if problem.max_links is not None:
        counts = design.links.sum(axis=0)
        for user in _over(counts, problem.max_links):
            yield _broken("max_links", None, user, counts[user], problem.max_links[user])
    for broken, detail in (
        (radiating & ~design.links, "the link is off but its beamformer is not zero"),
        (design.links & ~problem.allowed_links, "the link is not allowed"),
        (problem.required & ~design.links, "the link is required but off"),
    ):
        for station, user in zip(*broken.nonzero(), strict=True):
            yield Violation("link", int(station), int(user), detail)


def _broken(
    constraint: Constraint, station: int | None, user: int | None, value: float, limit: float
) -> Violation:
    detail = _DETAILS[constraint].format(f"{value:.7g}", f"{limit:.7g}")
    return Violation(constraint, station, user, detail, float(value), float(limit))


def _over(values: Floats, limits: Floats | Integers | float) -> list[int]:
    """The test says "within the limit", so that a NaN from an overflow fails it."""
    return (~(values <= limits * (1 + TOLERANCE))).nonzero()[0].tolist()
