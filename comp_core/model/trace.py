"""A recording of a branch-and-bound run, for replay. A step is one split; the root is bounded at step 0."""

from dataclasses import dataclass
from typing import Literal

from comp_core.model.arrays import Flags

MAX_RECORDED_NODES = 20_000


@dataclass(frozen=True, slots=True)
class TraceNode:
    """One node of the tree. Its number is its place in `Trace.nodes`, after its parent's."""

    parent: int
    """-1 for the root."""
    created: int
    """The step that made it."""
    closed: int | None
    """The step at which it was split or pruned; None if it was open when the recording ended."""
    bound: float
    """No design in the node beats this, in nats/s/Hz; -inf where it holds none."""
    outcome: Literal["split", "pruned", "infeasible", "open"]
    branch: str
    """What sets it apart from its parent, in words. `{user}` and `{station}` stand for names."""
    user: int | None = None
    station: int | None = None
    reason: str = ""
    """Why it was pruned or found infeasible, in words."""
    rate_box: tuple[tuple[float, float], ...] | None = None
    """Each user's lowest and highest rate, for a method that branches on rates."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A new best design."""

    step: int
    objective: float
    links: Flags
    rates: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Trace:
    nodes: tuple[TraceNode, ...]
    incumbents: tuple[Incumbent, ...]
    upper_bounds: tuple[float, ...]
    """The bound on the whole problem after each recorded step, from step 0."""
    truncated: bool
    """Whether the search went on after `MAX_RECORDED_NODES`."""
