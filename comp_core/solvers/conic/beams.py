"""Complex beamformers as real cvxpy variables, in units where noise and power budgets are 1."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import coordinates


class Beams:
    """One vector with the real and imaginary parts of each of `links`, in the order of `array[links]`."""

    def __init__(self, problem: Problem, links: Flags) -> None:
        self._links = links
        self._shape = problem.channels.shape
        self._basis, channels = coordinates(problem)
        self.stations, self.users = np.nonzero(links)
        self._channels = channels[self.stations]
        self.width = 2 * self._basis.shape[1]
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
        return _columns(entries, np.repeat(self.stations, self.width), self._shape[0])

    def by_coordinate(self) -> cp.Expression:
        """The same of `variable`, with a column for each coordinate of each station in turn."""
        count = self.width // 2
        owners = count * self.stations[:, None] + np.arange(self.width) % count
        return _columns(self.variable, owners.ravel(), count * self._shape[0])

    def beamformers(self, entries: Floats) -> Complexes:
        """A value of `variable` as `[station, user, antenna]`."""
        real, imaginary = np.split(entries.reshape(-1, self.width).T, 2)
        reduced = np.zeros((*self._links.shape, len(real)), complex)
        reduced[self._links] = (real + 1j * imaginary).T
        return reduced @ self._basis

    def _matrix(self, values: Floats, rows: np.ndarray, rows_per_user: int) -> sparse.csc_array:
        """`values[link, i, entry]` goes to row `rows[link, i]`, in the column of that link's entry."""
        columns = np.arange(self.variable.size).reshape(len(self.users), 1, -1)
        places = [np.broadcast_to(index, values.shape).ravel() for index in (rows[:, :, None], columns)]
        shape = (rows_per_user * self._shape[1], self.variable.size)
        matrix = sparse.csc_array((values.ravel(), tuple(places)), shape=shape)
        matrix.eliminate_zeros()
        return matrix


def _columns(entries: cp.Expression, owners: np.ndarray, count: int) -> cp.Expression:
    order = np.argsort(owners, kind="stable")
    place = np.arange(len(owners)) - np.searchsorted(owners[order], owners[order])
    shape = (place.max() + 1, count)
    rows = owners[order] * shape[0] + place
    matrix = sparse.csc_array((np.ones(len(rows)), (rows, order)), shape=(np.prod(shape), len(rows)))
    return cp.reshape(matrix @ entries, shape, order="F")
