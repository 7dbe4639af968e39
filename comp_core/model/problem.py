"""The optimisation problem, validated once."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Complexes, Flags, Floats, frozen
from comp_core.model.limits import MAX_SNR_DB, check_size


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Choose beamformers w and links x to maximise the weighted sum rate.

    User k receives `sum_b h[b,k] @ w[b,j]` from stream j, with no conjugate, and decodes its own
    stream at `R_k = ln(1 + SINR_k)` nats/s/Hz::

        maximise    sum_k weights[k] * R_k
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

    The attributes hold read-only arrays of full length. `dataclasses.replace` makes a changed copy.
    """

    channels: Complexes
    power: Floats
    noise: Floats
    backhaul: Floats
    min_sinr: Floats
    weights: Floats
    allowed_links: Flags

    def __init__(
        self,
        channels: ArrayLike,
        power: ArrayLike,
        noise: ArrayLike,
        backhaul: ArrayLike | None = None,
        min_sinr: ArrayLike = 0.0,
        weights: ArrayLike | None = None,
        allowed_links: ArrayLike | None = None,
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
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not self.weights.any():
            raise ValueError("weights must not all be zero.")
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
        for field in fields(self):
            digest.update(getattr(self, field.name).tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"Problem({self.n_stations} stations, {self.n_users} users, {self.n_antennas} antennas)"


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


def checked_numbers(name: str, values: Any, dtype: type) -> np.ndarray:
    """A read-only array from user input."""
    try:
        if dtype is float and np.iscomplexobj(values):
            raise TypeError("they are complex")
        return frozen(values, dtype)
    except (TypeError, ValueError, OverflowError) as error:
        kind = "real numbers" if dtype is float else "numbers"
        raise ValueError(f"{name} must be {kind} in a regular array: {error}.") from None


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
