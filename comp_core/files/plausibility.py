"""Link SNRs, and what they suggest about a file's units."""

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem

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


def snr_warnings(problem: Problem, *, from_positions: bool = False) -> list[str]:
    """The median user is judged, since one user may well be out of reach or beside a mast."""
    typical = float(np.median(link_snr_db(problem).max(axis=0)))
    if not from_positions and not problem.channels.imag.any():
        if (problem.channels.real < -20).all():
            return [
                "The channels are all real and negative, as gains in dB are. If so, their unit is gain_db."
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
