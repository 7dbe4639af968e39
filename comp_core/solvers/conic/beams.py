"""Complex beamformers as real cvxpy variables, in units where noise and power budgets are 1."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem

MAX_LINKS = 800
MAX_ENTRIES = 1_100_000
"""The most channel coefficients in one program."""


def usable_links(problem: Problem) -> Flags:
    """The allowed links whose station has backhaul for the user's floor and is heard by someone.

    A link with a zero channel stays: it can cancel its stream's interference at other users.
    """
    floors = np.log1p(problem.min_sinr)
    carries = (problem.backhaul[:, None] > 0) & (problem.backhaul[:, None] >= floors * (1 - 1e-12))
    return problem.allowed_links & carries & problem.link_snr.any(axis=1, keepdims=True)


def affordable_links(problem: Problem, entries: int = MAX_ENTRIES) -> int:
    """How many links a program may hold. By default, one per user fits at every size that is allowed."""
    entries_per_link = 4 * problem.n_users * min(problem.n_antennas, problem.n_users)
    return min(MAX_LINKS, entries // entries_per_link)


class Beams:
    """One vector with the real and imaginary parts of each of `links`, in the order of `array[links]`."""

    def __init__(self, problem: Problem, links: Flags) -> None:
        self._links = links
        self._shape = problem.channels.shape
        # Power outside the span of a station's channels reaches no one, so K dimensions are enough.
        self._basis, triangle = np.linalg.qr(problem.scaled_channels.conj().transpose(0, 2, 1))
        self.stations, self.users = np.nonzero(links)
        self._channels = triangle.conj().transpose(0, 2, 1)[self.stations]
        self.width = 2 * self._basis.shape[2]
        self.variable = cp.Variable(self.width * len(self.users))

    def times(self, per_link: cp.Parameter) -> cp.Expression:
        return cp.multiply(per_link[np.repeat(np.arange(per_link.size), self.width)], self.variable)

    def per_entry(self, per_link: Floats | Flags) -> Floats:
        return np.repeat(per_link, self.width).astype(float)

    def signal(self) -> cp.Expression:
        """The real part of `h_k w_k`, per user. A stream's phase is free, so nothing is lost."""
        own = self._channels[np.arange(len(self.users)), self.users]
        return self._matrix(np.hstack([own.real, -own.imag])[:, None], self.users[:, None], 1) @ self.variable

    def interference(self) -> cp.Expression:
        """Column k holds the real and imaginary parts of `h_k w_j`, with zeros for j = k."""
        count = self._shape[1]
        gains = self._channels * (np.arange(count) != self.users[:, None])[:, :, None]
        parts = np.block([[gains.real, -gains.imag], [gains.imag, gains.real]])
        real_rows = 2 * count * np.arange(count) + 2 * self.users[:, None]
        matrix = self._matrix(parts, np.hstack([real_rows, real_rows + 1]), 2 * count)
        return cp.reshape(matrix @ self.variable, (2 * count, count), order="F")

    def by_station(self, entries: cp.Expression) -> cp.Expression:
        """Column b holds station b's part of `entries`, padded with zeros, so one constraint covers all.

        The memory that cvxpy needs to compile grows as variables × parameters × constraints.
        """
        owners = np.repeat(self.stations, self.width)
        columns = np.arange(len(owners))
        place = columns - np.searchsorted(owners, owners)
        shape = (place.max() + 1, self._shape[0])
        rows = owners * shape[0] + place
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(np.prod(shape), len(rows)))
        return cp.reshape(matrix @ entries, shape, order="F")

    def beamformers(self, entries: Floats) -> Complexes:
        """A value of `variable` as `[station, user, antenna]`."""
        real, imaginary = np.split(entries.reshape(-1, self.width).T, 2)
        reduced = np.zeros((*self._links.shape, len(real)), complex)
        reduced[self._links] = (real + 1j * imaginary).T
        return reduced @ self._basis.transpose(0, 2, 1)

    def _matrix(self, values: Floats, rows: np.ndarray, rows_per_user: int) -> sparse.csc_array:
        """`values[link, i, entry]` goes to row `rows[link, i]`, in the column of that link's entry."""
        columns = np.arange(self.variable.size).reshape(len(self.users), 1, -1)
        places = [np.broadcast_to(index, values.shape).ravel() for index in (rows[:, :, None], columns)]
        shape = (rows_per_user * self._shape[1], self.variable.size)
        matrix = sparse.csc_array((values.ravel(), tuple(places)), shape=shape)
        matrix.eliminate_zeros()
        return matrix
