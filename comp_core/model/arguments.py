"""Each argument of `Problem` from user input: checked, with errors that name it, and made read-only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Complexes, Flags, Floats, Integers, checked_numbers, frozen
from comp_core.model.limits import MAX_STATIONS, check_size

TRANSPORTS = ("data_sharing", "compression")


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


def checked_error(error: ArrayLike | None, shape: tuple[int, int]) -> Floats:
    variance = checked_numbers("channel_error", 0.0 if error is None else error, float)
    if variance.shape not in ((), shape):
        raise ValueError(
            f"channel_error must be a scalar or have shape [station, user] = {shape}, not {variance.shape}."
        )
    if not (valid := (variance >= 0) & np.isfinite(variance)).all():
        raise ValueError(f"channel_error must be zero or more and finite, not {variance[~valid].flat[0]}.")
    # A default has no shape, so that `replace` can still change the size of the network.
    return frozen(np.broadcast_to(variance, shape) if variance.any() else 0.0, float)


def checked_transport(transport: object) -> str:
    if not isinstance(transport, str) or transport not in TRANSPORTS:
        raise ValueError(f"transport must be {' or '.join(map(repr, TRANSPORTS))}, not {transport!r:.40}.")
    return str(transport)


def checked_total(total_power: float | None) -> float | None:
    watts = checked_numbers("total_power", np.inf if total_power is None else total_power, float)
    if watts.ndim or not watts > 0:
        raise ValueError(f"total_power must be one positive number of watts, not {total_power!r:.40}.")
    return float(watts) if np.isfinite(watts) else None


def optional_limit(name: str, values: ArrayLike | None, count: int, node: str) -> Floats | None:
    limits = per_node(name, none_as_inf(values), count, node, positive=True, finite=False)
    return limits if np.isfinite(limits).any() else None


def checked_max_links(max_links: ArrayLike | None, stations: int, users: int) -> Integers | None:
    counts = optional_limit("max_links", max_links, users, "user")
    if counts is None:
        return None
    if isinstance(max_links, bool) or (counts != np.floor(counts)).any():
        raise ValueError(f"max_links must be whole numbers of at least 1, not {max_links!r:.40}.")
    return frozen(np.where(counts > MAX_STATIONS, stations, counts), np.int64)


def checked_required(links: ArrayLike | None, shape: tuple[int, int]) -> Flags | None:
    if links is None:
        return None
    mask = checked_links("required_links", links, shape)
    return mask if mask.any() else None


def checked_channels(channels: ArrayLike) -> Complexes:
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


def none_as_inf(limits: Any) -> Any:
    if isinstance(limits, list | tuple):
        return [np.inf if limit is None else limit for limit in limits]
    return np.inf if limits is None else limits


def per_node(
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
