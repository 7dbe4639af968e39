"""The optimisation problem, validated once."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Complexes, Flags, Floats, Integers, checked_numbers, frozen
from comp_core.model.consumption import TRANSMIT_ONLY, Consumption
from comp_core.model.limits import MAX_SNR_DB, check_size
from comp_core.model.objectives import OBJECTIVES, Objective, find_objective

ARRAYS = ("channels", "power", "noise", "backhaul", "min_sinr", "weights", "allowed_links")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Choose beamformers w and links x for the best value of the objective.

    User k receives `sum_b h[b,k] @ w[b,j]` from stream j, with no conjugate, and decodes its own
    stream at `R_k = ln(1 + SINR_k)` nats/s/Hz::

        maximise    sum_k weights[k] * R_k,  or optimise another objective
        subject to  SINR_k >= min_sinr[k]
                    sum_k |w[b,k]|^2 <= power[b]
                    sum_k x[b,k] * R_k <= backhaul[b]
                    w[b,k] = 0 where x[b,k] = 0,  and  x <= allowed_links

    Args:
        channels: Complex amplitude gains `h[station, user, antenna]`.
        power: Watts, positive. A scalar or one per station.
        noise: Watts, positive. A scalar or one per user.
        backhaul: Nats/s/Hz. A scalar or one per station; 0 is allowed, and inf or None is unlimited.
        min_sinr: The linear SINR floor, 0 for none. A scalar or one per user.
        weights: Non-negative, not all zero. A scalar or one per user; None is 1.
        allowed_links: Booleans `[station, user]`; None allows every link.
        objective: "sum_rate"; "max_min", the least R / weight; "proportional_fair", the weighted geometric
            mean of R; "energy_efficiency", the weighted sum rate per watt; or "min_power", the fewest watts.
        consumption: How watts are counted. None counts the transmit power alone.

    Give a station with fewer antennas than the others zero channels on its last ones.
    The attributes hold read-only arrays of full length. `dataclasses.replace` makes a changed copy.
    """

    channels: Complexes
    power: Floats
    noise: Floats
    backhaul: Floats
    min_sinr: Floats
    weights: Floats
    allowed_links: Flags
    objective: str
    consumption: Consumption | None

    def __init__(
        self,
        channels: ArrayLike,
        power: ArrayLike,
        noise: ArrayLike,
        backhaul: ArrayLike | None = None,
        min_sinr: ArrayLike = 0.0,
        weights: ArrayLike | None = None,
        allowed_links: ArrayLike | None = None,
        objective: str = "sum_rate",
        consumption: Consumption | None = None,
    ) -> None:
        gains = _checked_channels(channels)
        stations, users, _ = gains.shape
        checked = {
            "channels": gains,
            "power": _per_node("power", power, stations, "station", positive=True),
            "noise": _per_node("noise", noise, users, "user", positive=True),
            "backhaul": _per_node("backhaul", _none_as_inf(backhaul), stations, "station", finite=False),
            "min_sinr": _per_node("min_sinr", min_sinr, users, "user"),
            "weights": _per_node("weights", 1.0 if weights is None else weights, users, "user"),
            "allowed_links": checked_links("allowed_links", allowed_links, (stations, users)),
            "objective": objective,
            "consumption": consumption,
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not self.weights.any():
            raise ValueError("weights must not all be zero.")
        _check_objective(self)
        with np.errstate(over="ignore", invalid="ignore"):
            plausible = self.link_snr <= 10 ** (MAX_SNR_DB / 10)
        if not plausible.all():
            station, user = np.argwhere(~plausible)[0]
            raise ValueError(
                f"The SNR from station {station} to user {user} is above {MAX_SNR_DB:.0f} dB. "
                "Check the units: channels are amplitude gains, and power and noise are in watts."
            )

    @property
    def n_stations(self) -> int:
        return self.channels.shape[0]

    @property
    def n_users(self) -> int:
        return self.channels.shape[1]

    @property
    def n_antennas(self) -> int:
        return self.channels.shape[2]

    @property
    def goal(self) -> Objective:
        """The definition of `objective`."""
        return OBJECTIVES[self.objective]

    @cached_property
    def antennas(self) -> Integers:
        """Each station's real antennas: the rest, at the end of its channels, are all zero."""
        heard = np.count_nonzero(self.channels, axis=1) > 0
        return frozen(self.n_antennas - heard[:, ::-1].argmax(axis=1), np.int64)

    @cached_property
    def consumption_table(self) -> Floats:
        """`[(efficiency, active, sleep, per_rate), station]`"""
        return frozen((self.consumption or TRANSMIT_ONLY).table(self.n_stations), float)

    @cached_property
    def scaled_channels(self) -> Complexes:
        """The channels in units where every power budget and every noise power is 1."""
        scale = np.sqrt(self.power)[:, None] / np.sqrt(self.noise)[None, :]
        return frozen(self.channels * scale[:, :, None], complex)

    @cached_property
    def link_snr(self) -> Floats:
        """The linear SNR `[station, user]` if the station spent all its power on that user."""
        return frozen((np.abs(self.scaled_channels) ** 2).sum(axis=2), float)

    @cached_property
    def fingerprint(self) -> str:
        """A digest that two problems share only if all their numbers are the same."""
        digest = hashlib.sha256(repr(self.channels.shape).encode())
        for name in ARRAYS:
            digest.update(getattr(self, name).tobytes())
        # Saved certificates name their problem by this digest, so the defaults must add nothing to it.
        if self.objective != "sum_rate" or self.consumption is not None:
            digest.update(self.objective.encode() + self.consumption_table.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"Problem({self.n_stations} stations, {self.n_users} users, {self.n_antennas} antennas)"


def nearly_equal(first: Problem, second: Problem) -> bool:
    """Equal but for rounding: the last digit of a logarithm differs between machines."""
    if first.objective != second.objective or first.channels.shape != second.channels.shape:
        return False
    pairs = ((getattr(first, name), getattr(second, name)) for name in (*ARRAYS, "consumption_table"))
    return all(np.allclose(mine, theirs, rtol=1e-7, atol=0) for mine, theirs in pairs)


def strongest_links(problem: Problem, count: int) -> Flags:
    """Each user's `count` allowed links of highest SNR."""
    strength = np.where(problem.allowed_links, problem.link_snr, -1.0)
    rank = np.argsort(np.argsort(-strength, axis=0, kind="stable"), axis=0)
    return (rank < count) & problem.allowed_links


def checked_links(name: str, links: ArrayLike | None, shape: tuple[int, int]) -> Flags:
    """A `[station, user]` mask from user input; None is every link."""
    if links is None:
        return frozen(np.ones(shape), bool)
    mask = checked_numbers(name, links, float)
    if mask.shape != shape:
        raise ValueError(f"{name} must have shape [station, user] = {shape}, not {mask.shape}.")
    if not ((mask == 0) | (mask == 1)).all():
        raise ValueError(f"{name} must hold only True and False, or 1 and 0.")
    return frozen(mask, bool)


def _check_objective(problem: Problem) -> None:
    find_objective(problem.objective)
    if problem.consumption is not None:
        if not isinstance(problem.consumption, Consumption):
            raise TypeError(f"consumption must be a Consumption, not {type(problem.consumption).__name__}.")
        problem.consumption.table(problem.n_stations)
    if problem.goal.dimension == "rate" or problem.min_sinr.any():
        return
    if problem.objective == "min_power":
        raise ValueError("Least power needs an SINR floor (min_sinr): with none, silence is the answer.")
    _, active, sleep, _ = problem.consumption_table
    if not sleep.any() and not active.all():
        raise ValueError(
            "Energy efficiency needs a consumption with active power above 0, or an SINR floor (min_sinr): "
            "with neither, it keeps rising as the power falls to nothing."
        )


def _checked_channels(channels: ArrayLike) -> Complexes:
    gains = checked_numbers("channels", channels, complex)
    if gains.ndim != 3:
        raise ValueError(f"channels must have 3 axes [station, user, antenna], not shape {gains.shape}.")
    if 0 in gains.shape:
        raise ValueError(f"channels needs at least one station, user and antenna, not shape {gains.shape}.")
    check_size(*gains.shape)
    if not np.isfinite(gains).all():
        where = [int(index) for index in np.argwhere(~np.isfinite(gains))[0]]
        raise ValueError(f"channels must be finite, but channels{where} is NaN or infinite.")
    return gains


def _none_as_inf(backhaul: Any) -> Any:
    if isinstance(backhaul, list | tuple):
        return [np.inf if capacity is None else capacity for capacity in backhaul]
    return np.inf if backhaul is None else backhaul


def _per_node(
    name: str, values: ArrayLike, count: int, node: str, *, positive: bool = False, finite: bool = True
) -> Floats:
    array = checked_numbers(name, values, float)
    if array.shape not in ((), (count,)):
        raise ValueError(
            f"{name} must be a scalar or one value per {node} ({count}), not shape {array.shape}."
        )
    valid = (array > 0 if positive else array >= 0) & (np.isfinite(array) | (not finite))
    if not valid.all():
        requirement = ("positive" if positive else "zero or more") + (" and finite" if finite else "")
        raise ValueError(f"{name} must be {requirement}, not {array[~valid].flat[0]}.")
    return frozen(np.broadcast_to(array, count), float)
