"""The optimisation problem, validated once."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model import arguments
from comp_core.model.arrays import Complexes, Flags, Floats, Integers, frozen
from comp_core.model.consumption import TRANSMIT_ONLY, Consumption
from comp_core.model.display import ShowsItself
from comp_core.model.limits import MAX_SNR_DB
from comp_core.model.objectives import OBJECTIVES, Objective, find_objective

ARRAYS = ("channels", "power", "noise", "backhaul", "min_sinr", "weights", "allowed_links")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem(ShowsItself):
    """Choose beamformers w and links x for the best value of the objective.

    User k receives `sum_b h[b,k] @ w[b,j]` from stream j, with no conjugate, and decodes its own
    stream at `R_k = ln(1 + SINR_k)` nats/s/Hz::

        maximise    sum_k weights[k] * R_k,  or optimise another objective
        subject to  SINR_k >= min_sinr[k]
                    sum_k |w[b,k]|^2 <= power[b]
                    sum_k x[b,k] * R_k <= backhaul[b]
                    w[b,k] = 0 where x[b,k] = 0,  and  required_links <= x <= allowed_links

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
        channel_error: `channels` is an estimate, and the true gain of each antenna adds independent zero-mean
            error of this variance. A scalar or `[station, user]`. What arrives through the error is noise.
        transport: "data_sharing", or "compression": the backhaul carries each antenna's quantised signal.
            It limits no rates, but the less of it there is, the more noise the antennas send.
        total_power: Watts, for all stations together.
        antenna_power: Watts, for each antenna. A scalar or one per station.
        max_links: The most stations that may serve a user. A scalar or one per user.
        required_links: Booleans `[station, user]`: links that are on, and charged, in every design.

    Give a station with fewer antennas than the others zero channels on its last ones.
    The attributes hold read-only arrays of full length, but a limit that is absent stays None.
    `dataclasses.replace` makes a changed copy.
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
    channel_error: Floats
    transport: str
    total_power: float | None
    antenna_power: Floats | None
    max_links: Integers | None
    required_links: Flags | None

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
        *,
        channel_error: ArrayLike = 0.0,
        transport: str = "data_sharing",
        total_power: float | None = None,
        antenna_power: ArrayLike | None = None,
        max_links: ArrayLike | None = None,
        required_links: ArrayLike | None = None,
    ) -> None:
        gains = arguments.checked_channels(channels)
        stations, users, _ = gains.shape
        checked = {
            "channels": gains,
            "power": arguments.per_node("power", power, stations, "station", positive=True),
            "noise": arguments.per_node("noise", noise, users, "user", positive=True),
            "backhaul": arguments.per_node(
                "backhaul", arguments.none_as_inf(backhaul), stations, "station", finite=False
            ),
            "min_sinr": arguments.per_node("min_sinr", min_sinr, users, "user"),
            "weights": arguments.per_node("weights", 1.0 if weights is None else weights, users, "user"),
            "allowed_links": arguments.checked_links("allowed_links", allowed_links, (stations, users)),
            "objective": objective,
            "consumption": consumption,
            "channel_error": arguments.checked_error(channel_error, (stations, users)),
            "transport": arguments.checked_transport(transport),
            "total_power": arguments.checked_total(total_power),
            "antenna_power": arguments.optional_limit("antenna_power", antenna_power, stations, "station"),
            "max_links": arguments.checked_max_links(max_links, stations, users),
            "required_links": arguments.checked_required(required_links, (stations, users)),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not self.weights.any():
            raise ValueError("weights must not all be zero.")
        _check_objective(self)
        _check_required(self)
        _check_units(self)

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
    def extras(self) -> dict[str, Any]:
        """The keyword-only arguments that are not at their default. A method must declare each, or refuse."""
        values = ((name, getattr(self, name)) for name in EXTRAS)
        return {name: value for name, value in values if not np.array_equal(value, _DEFAULTS[name])}

    @property
    def compresses(self) -> bool:
        return self.transport == "compression"

    @property
    def compressing(self) -> Flags:
        """The stations that quantise. One with unlimited backhaul need not."""
        return np.isfinite(self.backhaul) & self.compresses

    @property
    def required(self) -> Flags:
        """`required_links`, as a mask even where there are none."""
        return np.zeros_like(self.allowed_links) if self.required_links is None else self.required_links

    @property
    def most_links(self) -> Integers:
        """`max_links`, as a count for each user even where there is no limit."""
        return np.full(self.n_users, self.n_stations) if self.max_links is None else self.max_links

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
        for name, value in self.extras.items():
            digest.update(
                name.encode() + (value.encode() if isinstance(value, str) else np.asarray(value).tobytes())
            )
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"Problem({self.n_stations} stations, {self.n_users} users, {self.n_antennas} antennas)"


_DEFAULTS: dict[str, Any] = Problem.__init__.__kwdefaults__ or {}
EXTRAS = tuple(each.name for each in fields(Problem) if each.name in _DEFAULTS)
"""What the paper's problem does not have."""
HARDWARE = tuple(name for name in EXTRAS if name != "required_links")


def nearly_equal(first: Problem, second: Problem) -> bool:
    """Equal but for rounding: the last digit of a logarithm differs between machines."""
    if first.objective != second.objective or first.channels.shape != second.channels.shape:
        return False
    if first.transport != second.transport or first.extras.keys() != second.extras.keys():
        return False
    numbers = {*ARRAYS, "consumption_table", *first.extras} - {"transport"}
    pairs = ((getattr(first, name), getattr(second, name)) for name in numbers)
    return all(np.allclose(mine, theirs, rtol=1e-7, atol=0) for mine, theirs in pairs)


def strongest_links(problem: Problem, count: int) -> Flags:
    """Each user's `count` allowed links of highest SNR."""
    strength = np.where(problem.allowed_links, problem.link_snr, -1.0)
    rank = np.argsort(np.argsort(-strength, axis=0, kind="stable"), axis=0)
    return (rank < count) & problem.allowed_links


def _check_objective(problem: Problem) -> None:
    find_objective(problem.objective)
    if problem.consumption is not None:
        if not isinstance(problem.consumption, Consumption):
            raise TypeError(f"consumption must be a Consumption, not {type(problem.consumption).__name__}.")
        problem.consumption.table(problem.n_stations)
    if not problem.goal.counts_watts:
        return
    _, active, sleep, per_rate = problem.consumption_table
    if problem.compresses and per_rate[np.isinf(problem.backhaul)].any():
        raise ValueError(
            'With transport="compression" a station fills its backhaul, so an unlimited one would draw '
            "unlimited watts. Give the backhaul a limit, or set the consumption's per_rate to 0."
        )
    if problem.min_sinr.any():
        return
    if problem.goal.minimised:
        raise ValueError("Least power needs an SINR floor (min_sinr): with none, silence is the answer.")
    if not sleep.any() and not active.all():
        raise ValueError(
            "Energy efficiency needs a consumption with active power above 0, or an SINR floor (min_sinr): "
            "with neither, it keeps rising as the power falls to nothing."
        )


def _check_required(problem: Problem) -> None:
    if problem.required_links is None:
        return
    for station, user in np.argwhere(problem.required_links & ~problem.allowed_links):
        raise ValueError(f"required_links[{station}, {user}] is on, but allowed_links forbids it.")
    counts = problem.required_links.sum(axis=0)
    for user in np.flatnonzero(counts > problem.most_links):
        raise ValueError(
            f"required_links gives user {user} {counts[user]} links, "
            f"but max_links is {problem.most_links[user]}."
        )


@np.errstate(over="ignore", invalid="ignore")
def _check_units(problem: Problem) -> None:
    highest = 10 ** (MAX_SNR_DB / 10)
    for station, user in np.argwhere(~(problem.link_snr <= highest)):
        raise ValueError(
            f"The SNR from station {station} to user {user} is above {MAX_SNR_DB:.0f} dB. "
            "Check the units: channels are amplitude gains, and power and noise are in watts."
        )
    if not (problem.channel_error * problem.power[:, None] / problem.noise <= highest).all():
        raise ValueError(
            f"channel_error would arrive over {MAX_SNR_DB:.0f} dB above the noise. "
            "Check the units: it is a variance, in the square of the channels' unit."
        )
