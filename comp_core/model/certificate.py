"""The evidence behind a bound. docs/certificates.md says what it proves and how."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comp_core.model.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Certificate:
    """A tree of splits, with the prices that bound each part. Node 0 is the root.

    An option is a user with a cluster of serving stations. A node's region gives each user a set of
    options and an interval of interference plus noise, in units of that user's noise.
    """

    problem_digest: NDArray[np.uint8]
    """The bytes of `Problem.fingerprint`."""
    gap: Floats
    """One number: the gap that was asked for."""
    option_user: Integers
    option_stations: Flags
    """`[option, station]`. A station that may sleep, and is in no option, serves all while it is awake."""
    prices: Floats
    """`[node, price]`: interference per user, then power per station, then backhaul per station. If the
    problem has those limits, the total power follows, and then the power of each antenna of each station."""
    kept_options: Flags
    """`[node, option]`: what is left of the node's region after reduction. The children divide this."""
    kept_interference: Floats
    """`[node, user, (low, high)]`"""
    children: Integers
    """`[node, (first, second)]`, or -1 for a leaf."""
    split_user: Integers
    split_station: Integers
    """The first child has the user's clusters without this station. -1 splits the interference."""
    split_cut: Floats
    """Where the interference is split. The first child lies below."""
