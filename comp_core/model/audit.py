"""The one feasibility check that every design passes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Complexes, Flags, Floats, checked_numbers, frozen
from comp_core.model.design import Design
from comp_core.model.problem import Problem, checked_links

TOLERANCE = 1e-6
"""How far a limit may be passed, relative to that limit."""


@dataclass(frozen=True)
class Violation:
    """One broken constraint. Stations and users count from 0."""

    constraint: Literal["power", "backhaul", "min_sinr", "link"]
    station: int | None
    user: int | None
    detail: str

    def __str__(self) -> str:
        nodes = (("station", self.station), ("user", self.user))
        return ", ".join(f"{kind} {index}" for kind, index in nodes if index is not None) + f": {self.detail}"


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
    with a non-zero beamformer.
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
    chosen = checked_links("links", radiating if links is None else links, radiating.shape)
    sinr = achieved_sinr(problem.channels, beams, problem.noise)
    rates = np.log1p(sinr)
    loads, powers = frozen(chosen @ rates, float), (np.abs(beams) ** 2).sum(axis=(1, 2))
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


def achieved_sinr(channels: Complexes, beamformers: Complexes, noise: Floats | float) -> Floats:
    received = np.abs(np.einsum("bkm,bjm->kj", channels, beamformers)) ** 2
    signal = received.diagonal().copy()
    # Summing the other streams, not subtracting the signal, keeps the digits at a high SINR.
    np.fill_diagonal(received, 0.0)
    return signal / (noise + received.sum(axis=1))


def _violations(problem: Problem, design: Design, radiating: Flags) -> list[Violation]:
    found = []
    for station in _failing(design.powers <= problem.power * (1 + TOLERANCE)):
        detail = f"power {design.powers[station]:.7g} W is over the budget of {problem.power[station]:.7g} W"
        found.append(Violation("power", station, None, detail))
    for station in _failing(design.loads <= problem.backhaul * (1 + TOLERANCE)):
        load, capacity = design.loads[station], problem.backhaul[station]
        detail = f"backhaul load {load:.7g} is over the capacity of {capacity:.7g} nats/s/Hz"
        found.append(Violation("backhaul", station, None, detail))
    for user in _failing(design.sinr >= problem.min_sinr * (1 - TOLERANCE)):
        detail = f"SINR {design.sinr[user]:.7g} is under the floor of {problem.min_sinr[user]:.7g}"
        found.append(Violation("min_sinr", None, user, detail))
    for broken, detail in (
        (radiating & ~design.links, "the link is off but its beamformer is not zero"),
        (design.links & ~problem.allowed_links, "the link is not allowed"),
    ):
        for station, user in zip(*broken.nonzero(), strict=True):
            found.append(Violation("link", int(station), int(user), detail))
    return found


def _failing(within_limit: Flags) -> list[int]:
    """Each test says "within the limit", so that a NaN from an overflow fails it."""
    return (~within_limit).nonzero()[0].tolist()
