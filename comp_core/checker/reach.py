"""The most signal that one unit of money buys, rounded upwards."""

from collections.abc import Callable

import numpy as np

from comp_core.checker.network import Network
from comp_core.model.arrays import Complexes, Flags, Floats, Integers

ROUGH = 1e-11
"""A cost that its allowance for rounding raises by this fraction is added up again, with more digits."""
MATRIX_ENTRIES = 500_000


def reaches(
    network: Network,
    owner: Integers,
    members: Flags,
    options: Flags,
    interference_price: Floats,
    power_price: Floats,
    pause: Callable[[], None],
) -> Floats:
    """`h_k (diag(power price) + sum over j != k of price_j h_j^H h_j)^-1 h_k^H` for each node and option.

    It is the least squared residual of a fit of user k's channel by the other users' channels, so any fit
    overstates it. `power_price` is `[node, station, antenna]`, or `[node, station, 1]` where a station's
    antennas share a price. It is infinite at a station that sleeps.
    """
    users, reach = interference_price.shape[1], np.ones(options.shape)
    rows = short = network.channels.swapaxes(1, 2)
    long_rows = network.long_channels.swapaxes(1, 2)
    if power_price.shape[2] == 1:
        # Turning a station's antennas then changes no length, and leaves at most one row for each user.
        short = np.asarray(np.linalg.qr(rows, mode="r"))
    sizes = members.sum(axis=1)
    for user, size in set(zip(owner.tolist(), sizes.tolist(), strict=True)):
        pairs = np.argwhere(options & (owner == user) & (sizes == size))
        batch = max(1, MATRIX_ENTRIES // (users * (users + size * rows.shape[1])))
        for first in range(0, len(pairs), batch):
            pause()
            node, option = pairs[first : first + batch].T
            cluster = np.nonzero(members[option])[1].reshape(len(node), size)
            scale = 1 / np.sqrt(power_price[node[:, None], cluster])
            penalty = (np.arange(users) != user) / np.sqrt(interference_price[node])
            fit = _best_fit(short[cluster] * scale[..., None], penalty, user)
            cost, allowance = _cost(rows[cluster], scale, penalty, fit)
            if (rough := allowance > ROUGH * cost).any():
                cost[rough] = _cost(long_rows[cluster[rough]], scale[rough], penalty[rough], fit[rough])[0]
            reach[node, option] = cost + 1e-100
    return reach


def _best_fit(signal: Complexes, penalty: Floats, user: int) -> Complexes:
    """About the fit of least `|signal @ fit|^2 + |penalty * fit|^2`. Its entry for `user` is exactly 1."""
    count, stations, antennas, users = signal.shape
    order = [*range(user), *range(user + 1, users), user]
    parts = signal.reshape(count, stations * antennas, users), penalty[:, None] * np.eye(users)
    triangle = np.asarray(np.linalg.qr(np.concatenate(parts, axis=1)[:, :, order], mode="r"))
    fit = np.ones(penalty.shape, complex)
    for row in range(users - 2, -1, -1):
        fit[:, row] = -(triangle[:, row, row + 1 :] * fit[:, row + 1 :]).sum(axis=1) / triangle[:, row, row]
    return fit[:, np.argsort(order)]


def _cost(rows: Complexes, scale: Floats, penalty: Floats, fit: Complexes) -> tuple[Floats, Floats]:
    """At least what a fit costs, and how much of that is the allowance for cancellation in its sums."""
    left = np.abs(np.einsum("nbak,nk->nba", rows, fit)) * scale
    terms = np.einsum("nbak,nk->nba", np.abs(rows), np.abs(fit)) * scale
    error = (fit.shape[1] + 4) * np.finfo(rows.real.dtype).eps * terms
    cost = ((left + error) ** 2).sum(axis=(1, 2)) + (np.abs(penalty * fit) ** 2).sum(axis=1)
    return cost, ((2 * left + error) * error).sum(axis=(1, 2))
