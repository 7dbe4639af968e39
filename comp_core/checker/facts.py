"""What the checker derives from the problem's statement. docs/certificates.md proves each step."""

from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem

TOLERANCE = 1e-7
"""How far a recomputed bound may pass the claimed one, relative to it."""


class Rejected(Exception):
    """Why a certificate proves nothing."""


class Incomplete(Rejected):
    """The certificate does not cover the whole problem."""


def require(condition: object, failure: str) -> None:
    if not np.all(np.asarray(condition)):
        raise Rejected(failure)


def unit_channels(problem: Problem) -> Complexes:
    """In units where every power budget and every noise is 1."""
    return problem.channels * np.sqrt(problem.power)[:, None, None] / np.sqrt(problem.noise)[:, None]


def amplitudes(problem: Problem) -> Floats:
    """`[station, user]`: the most that a station can add to the amplitude that a user receives."""
    return np.linalg.norm(unit_channels(problem), axis=2)


class Question(NamedTuple):
    """A claim, as: no design that meets `floors` has a worth above `target`.

    Its worth is `linear @ rates + logarithmic @ ln(rates) - watt_price * watts`.
    """

    floors: Floats
    linear: Floats
    logarithmic: Floats
    watt_price: float
    target: float
    void_if: str = ""
    """The claim is true of a region in which "any" or "all" of the weighted users can receive no signal."""


def infeasibility(problem: Problem) -> Question:
    """Every design's sum rate is at least that of the floors, so a bound below that leaves none."""
    floors = np.log1p(problem.min_sinr)
    least = problem.weights @ floors
    target = least - TOLERANCE * (least + problem.weights.max())
    return Question(floors, problem.weights, np.zeros_like(floors), 0.0, target)


def unbeaten(problem: Problem, bound: float) -> Question:
    """That no design is better than `bound`, which is zero or more, under the problem's objective."""
    floors, weights, none = np.log1p(problem.min_sinr), problem.weights, np.zeros(problem.n_users)
    most, least = bound * (1 + TOLERANCE), bound * (1 - TOLERANCE)
    with np.errstate(divide="ignore"):
        return {
            "sum_rate": Question(floors, weights, none, 0.0, most, "all"),
            "max_min": Question(np.maximum(floors, weights * most), none, none, 0.0, -1e-300, "any"),
            "proportional_fair": Question(floors, none, weights, 0.0, weights.sum() * np.log(most), "any"),
            "energy_efficiency": Question(floors, weights, none, most, 0.0, "all"),
            "min_power": Question(floors, none, none, 1.0, -least),
        }[problem.objective]


class Links(NamedTuple):
    """Every design can be matched by one whose clusters hold all of `free` and any of `optional`."""

    free: Flags
    optional: Flags
    may_be_empty: Flags
    """Per user. Any other user's cluster can be taken to hold a station, if one is there to be had."""


def needed_links(problem: Problem, question: Question) -> Links:
    _, active, sleep, per_rate = problem.consumption_table
    # A zero channel is not enough to drop a link: its station could cancel the stream at another user.
    transmits = (problem.channels != 0).any(axis=(1, 2)) & (problem.backhaul > 0)
    usable = problem.allowed_links & transmits[:, None]
    most_rates = np.log1p(amplitudes(problem).sum(axis=0) ** 2).sum()
    costs_watts = (problem.objective in ("energy_efficiency", "min_power")) & (question.watt_price > 0)
    never_binds = problem.backhaul >= most_rates * (1 + 1e-9)
    free = usable & (never_binds & ~(costs_watts & ((active > sleep) | (per_rate > 0))))[:, None]
    return Links(free, usable & ~free, (problem.min_sinr == 0) & costs_watts & (active > sleep).any())
