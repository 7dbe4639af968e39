"""What the checker derives from the problem's statement. docs/certificates.md proves each step."""

from typing import Any, NamedTuple

import numpy as np

from comp_core.checker.network import Network
from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem

TOLERANCE = 1e-7
"""How far a recomputed bound may pass the claimed one, relative to it."""


class Rejected(ValueError):
    """Why a certificate proves nothing."""


class Incomplete(Rejected):
    """The certificate does not cover the whole problem."""


class Stopped(Rejected):
    """The check was cancelled, so nothing is known."""


def require(condition: object, failure: str) -> None:
    if not np.all(np.asarray(condition)):
        raise Rejected(failure)


def check_arrays(proof: object, **forms: tuple[Any, ...]) -> None:
    """Each form is the array's kind of number, and then its shape."""
    for name, (kind, *shape) in forms.items():
        array = getattr(proof, name)
        well_formed = array.size and list(array.shape) == shape and array.dtype.kind == kind
        require(well_formed and np.isfinite(array), f"The certificate's {name} is malformed.")
        require(kind != "f" or array.dtype == float, f"The certificate's {name} is not in double precision.")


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
    """Every design can be matched by one whose clusters hold all of `required`, any of `optional`, and as
    many of `free` as `max_links` lets them.
    """

    required: Flags
    free: Flags
    optional: Flags
    on_call: Flags
    """Links that no option lists. They count as on, and cost nothing, unless their station sleeps."""
    may_be_empty: Flags
    """Per user. Any other user's cluster can be taken to hold a station, if one is there to be had."""


def needed_links(problem: Problem, network: Network, question: Question, listed: Flags) -> Links:
    """`listed` marks the stations that some option of the certificate names."""
    required = problem.required
    # A zero channel is not enough to drop a link: its station could cancel the stream at another user.
    transmits = (problem.channels != 0).any(axis=(1, 2)) & (problem.backhaul > 0)
    usable = problem.allowed_links & transmits[:, None] & ~required
    may_sleep = (network.waking > 0) & ~required.any(axis=1)
    counts_watts = problem.objective in ("energy_efficiency", "min_power")
    # Where `max_links` bites, a station may be in no option only because no user has room for it.
    crowded = (usable | required).sum(axis=0) > problem.most_links
    on_call = usable & (counts_watts & may_sleep & ~listed & ~(usable @ crowded))[:, None]
    usable &= ~on_call

    most_rates = np.log1p(network.amplitudes.sum(axis=0) ** 2).sum()
    never_binds = network.capacity >= most_rates * (1 + 1e-9)
    costs_watts = question.watt_price > 0
    free = usable & (never_binds & ~(costs_watts & (may_sleep | (network.per_rate > 0))))[:, None]
    may_be_empty = on_call.any(axis=0) | ((problem.min_sinr == 0) & costs_watts & may_sleep.any())
    return Links(required, free, usable & ~free, on_call, may_be_empty)
