"""The evidence behind a bound in power control. docs/power-control.md says what it proves and how."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comp_core.model.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class PairedCertificate:
    """A tree of boxes of powers. Node 0 is the root, where each power runs from 0 to its budget.

    It says only where to cut: the checker works out every box and every bound.
    """

    problem_digest: NDArray[np.uint8]
    """The bytes of `Problem.fingerprint`."""
    gap: Floats
    """One number: the gap that was asked for."""
    rounds: NDArray[np.uint8]
    """How often to narrow each node's box before it is bounded and split."""
    first_child: Integers
    """The half below the cut, or -1 for a leaf. The other half is the node after it."""
    split_user: Integers
    split_cut: Floats
    """Where that user's power is split, as a share of its station's budget."""
