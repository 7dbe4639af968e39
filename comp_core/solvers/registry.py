"""The methods that `solve`, the pages, the command line and the sweeps offer."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from comp_core.model.result import Result
from comp_core.solvers.run import Run


@dataclass(frozen=True)
class Method:
    label: str
    summary: str
    entry: str
    """`module:function` under `comp_core.solvers`. Imported on first use: numba and cvxpy load slowly."""
    exact: bool = False
    """Whether it closes the gap, given time. An exact method can record its search."""
    aims_at_sum_rate: bool = False
    """Whether it ignores the problem's objective. Its design is scored on that objective all the same."""
    certifies: bool = False
    """Whether it can keep a proof."""
    supports: tuple[str, ...] = ()
    """Which of `Problem.extras` it honours. It is never given a problem with any other."""
    practical_links: int | None = None
    """The most links at which it finishes in the time that a page can wait."""
    subject: str = ""
    """How it opens a sentence, where its label would not do."""

    def load(self) -> Callable[[Run], Result]:
        return resolve_name(f"comp_core.solvers.{self.entry}")


_HARDWARE = ("channel_error", "transport", "total_power", "antenna_power", "max_links")
"""Spelt out, so that every method refuses a new field of `Problem` until it is added here."""
_ON_PRICES = (*_HARDWARE, "required_links")

METHODS = {
    "optimal": Method(
        "Optimum",
        "Branch and bound on dual prices, with a proof.",
        "optimal:search",
        subject="The dual-bound search",
        exact=True,
        certifies=True,
        supports=_ON_PRICES,
    ),
    "dbrb": Method(
        "DBRB",
        "The paper's global search. It finishes up to about 3 stations and 3 users, not the paper's size.",
        "dbrb.search:search",
        exact=True,
        aims_at_sum_rate=True,
        practical_links=9,
    ),
    "sparse_wmmse": Method(
        "Dai-Yu baseline",
        "Reweighted ℓ1 with WMMSE, adapted to the SINR floor.",
        "sparse_wmmse.method:iterate",
        subject="The baseline",
        aims_at_sum_rate=True,
        supports=_HARDWARE,
    ),
    "fast": Method(
        "Fast heuristic",
        "A dive on the dual prices, then single link changes.",
        "fast:improve",
        supports=_ON_PRICES,
        subject="The fast heuristic",
    ),
    "nearest": Method(
        "Nearest station",
        "Each user is served by its strongest station only.",
        "fixed_links:nearest",
        supports=_ON_PRICES,
        subject="Nearest-station service",
    ),
    "full_cooperation": Method(
        "Full cooperation", "Every allowed link is on.", "fixed_links:full_cooperation", supports=_ON_PRICES
    ),
    "mrt": Method(
        "MRT",
        "Maximum ratio transmission: each beam points at its user, and ignores the others.",
        "precoders.methods:mrt",
        supports=_HARDWARE,
    ),
    "zero_forcing": Method(
        "Zero forcing",
        "Each beam has a null at every other served user.",
        "precoders.methods:zero_forcing",
        supports=_HARDWARE,
    ),
    "rzf": Method(
        "RZF",
        "Regularised zero forcing: each beam weighs its interference against the noise.",
        "precoders.methods:rzf",
        supports=_HARDWARE,
    ),
    "uncoordinated": Method(
        "No coordination",
        "Each station serves its own users as if it were alone, and all then interfere.",
        "uncoordinated:serve_alone",
        supports=_HARDWARE,
        subject="Uncoordinated service",
    ),
}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {name!r}.")
    return METHODS[name]
