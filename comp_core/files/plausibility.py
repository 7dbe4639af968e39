"""What a file was understood to hold, in a form where a mistake stands out."""

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.network.settings import SETTINGS
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView

LOWEST_PLAUSIBLE_DB = -20.0
HIGHEST_PLAUSIBLE_DB = 100.0


def link_snr_db(problem: Problem) -> Floats:
    """`[station, user]`; -inf for a link with no gain."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(problem.link_snr)


def network_summary(problem: Problem) -> str:
    best = link_snr_db(problem).max(axis=0)
    return (
        f"{network_sizes(problem)} "
        f"Each user's best link has an SNR of {best.min():.1f} to {best.max():.1f} dB at full power."
    )


def network_sizes(problem: Problem) -> str:
    counts = problem.antennas.tolist()
    antennas = ", ".join(map(str, counts if len(set(counts)) > 1 else counts[:1]))
    return f"Stations: {problem.n_stations}. Users: {problem.n_users}. Antennas: {antennas}."


def limit_text(problem: Problem, name: str, view: NetworkView) -> str:
    """One of `Problem`'s arguments with its unit, such as "3, 4 nats/s/Hz" or "1 W (30 dBm)"."""
    value = getattr(problem, name)
    if isinstance(value, str):
        return SETTINGS[name].text(value)
    if name == "consumption":
        efficiency, active, sleep, per_rate = map(_values, problem.consumption_table)
        return f"efficiency {efficiency}, awake {active} W, asleep {sleep} W, {per_rate} W per nats/s/Hz"
    if value is None or not np.any(value) or np.isinf(value).all():
        is_limit = name not in ("min_sinr", "channel_error", "allowed_links", "required_links")
        return "none" if not is_limit else "unlimited" if value is None or np.any(value) else "0"
    values = np.ravel(value)
    if values.dtype == bool:
        return "all" if values.all() else f"{values.sum()} of {values.size}"
    if name == "min_sinr":
        return f"{_values(values)} ({_values([round(to_db(each), 9) for each in values])} dB)"
    if name == "backhaul":
        return f"{_values(values * view.scale)} {view.unit}"
    if name == "noise" or name.endswith("power"):
        return f"{_values(values)} W ({_values([round(dbm_from_watts(each), 9) for each in values])} dBm)"
    return _values(values)


def _values(values: Floats | list[float]) -> str:
    def text(value: float) -> str:
        return "none" if np.isinf(value) else f"{value:.4g}" if 0 < abs(value) < 1e-3 else number(value)

    if len(set(values)) == 1:
        return text(values[0])
    return ", ".join(map(text, values)) if len(values) <= 6 else f"{text(min(values))} to {text(max(values))}"


def snr_warnings(problem: Problem, *, from_positions: bool = False) -> list[str]:
    """The median user is judged, since one user may well be out of reach or beside a mast."""
    typical = float(np.median(link_snr_db(problem).max(axis=0)))
    if not from_positions and not problem.channels.imag.any():
        if (problem.channels.real < -20).all():
            return [
                "The channels are all real and negative, as gains in dB are. If so, state their unit. "
                "gain_db is 10 log10 |h|²: take the transmit power off a received power in dBm first."
            ]
        if ((problem.channels.real > 40) & (problem.channels.real < 250)).all():
            return ["The channels are all real and large, as losses in dB are. If so, their unit is loss_db."]
    if LOWEST_PLAUSIBLE_DB <= typical <= HIGHEST_PLAUSIBLE_DB:
        return []
    if from_positions:
        advice = "Check that positions are in metres, and that the users are near the stations."
    elif typical < LOWEST_PLAUSIBLE_DB:
        advice = "Check the units: channels with path loss need the real noise power, such as 4e-14 W."
    else:
        advice = "Check the units: channels that are normalised to the noise need a noise power of 1."
    size = "low" if typical < LOWEST_PLAUSIBLE_DB else "high"
    return [f"The typical user's best SNR is {typical:.0f} dB, which is oddly {size}. {advice}"]
