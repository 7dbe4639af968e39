"""Channels and problems from array files."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from comp_core.files.arrays.axes import KEPT, Axes, Pick, arrange, example_axes
from comp_core.files.arrays.reader import choose_variable, read_variables
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.plausibility import snr_warnings
from comp_core.files.source import ChoiceNeeded, Source, reading
from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem, strongest_links
from comp_core.network.scenario import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES

CHANNELS = "channels"
LIMITS = ("power", "noise", "backhaul", "min_sinr", "weights", "allowed_links")


def list_variables(source: Source) -> dict[str, tuple[int, ...]]:
    """The name and shape of each array of numbers in a .mat, .npy or .npz file."""
    return {name: array.shape for name, array in read_variables(source).arrays.items()}


def load_problem(
    source: Source,
    *,
    variable: str | None = None,
    axes: Axes | None = None,
    pick: Pick | None = None,
    stations: int | None = None,
    conjugate: bool = False,
    power_gains: bool = False,
    **limits: ArrayLike | None,
) -> Problem:
    """A problem from the channels in a .mat, .npy or .npz file. Warns if the SNRs suggest wrong units.

    Args:
        variable: The array's name. It may be left out where the file has only one.
        axes: A name for each axis, such as "draw,user,antenna", or the preset "sionna" or "matrix".
        pick: One index, from 0, for each axis but station, user and antenna. Those take a slice.
        stations: How many stations share a "station*antenna" axis.
        conjugate: True if a user receives hᴴw in the file's convention.
        power_gains: True if the file holds |h|².
        limits: `Problem`'s power, noise, backhaul, min_sinr, weights and allowed_links.

    Example:
        >>> load_problem("H.mat", axes="matrix", stations=3, power=39.8, noise=4e-14)  # doctest: +SKIP
    """
    with reading(source) as file:
        variables = read_variables(file)
        options = {"pick": pick, "stations": stations, "conjugate": conjugate, "power_gains": power_gains}
        problem = problem_from(variables, variable, axes, limits, **options)
    for warning in snr_warnings(problem):
        warnings.warn(warning, stacklevel=2)
    return problem


def problem_from(
    variables: Variables, variable: str | None, axes: Axes | None, limits: Mapping[str, Any], **options: Any
) -> Problem:
    """Every choice that is still open is named in one ChoiceNeeded, not one at a time."""
    reasons: list[str] = []
    choices: dict[str, Any] = {}
    try:
        variable = choose_variable(variables, variable, CHANNELS)
    except ChoiceNeeded as need:
        reasons, choices, variable = [need.reason], need.choices, str(need.choices["variable"])
    try:
        channels = channels_from(variables, variable, axes, **options)
    except ChoiceNeeded as need:
        reasons, choices = [*reasons, need.reason], choices | need.choices
    except ValueError:
        if not choices:  # Otherwise the fault is in a variable that was only our example.
            raise
    settings = stored_limits(variables, variable) | dict(limits)
    missing = [name for name in ("power", "noise") if settings.get(name) is None]
    if missing:
        reasons.append(f"The {' and '.join(missing)}, in watts, must be stated.")
        choices |= dict.fromkeys(missing, 1.0)
    if choices:
        raise ChoiceNeeded(" ".join(reasons), **choices)
    return Problem(channels, **settings)


def channels_from(
    variables: Variables,
    variable: str,
    axes: Axes | None,
    *,
    pick: Pick | None = None,
    stations: int | None = None,
    conjugate: bool = False,
    power_gains: bool = False,
) -> Complexes:
    array = variables.arrays[variable]
    axes = stated_axes(variables, variable) if axes is None else axes
    if axes is None:
        raise unnamed_axes(variable, array.shape)
    channels = arrange(array, variable, axes, pick=pick, stations=stations, from_matlab=variables.from_matlab)
    if power_gains:
        if channels.imag.any() or (channels.real < 0).any():
            raise ValueError(
                f"Variable {variable!r} has complex or negative entries: not linear power gains."
            )
        channels = np.sqrt(channels)
    return channels.conj() if conjugate else channels


def unnamed_axes(variable: str, shape: tuple[int, ...]) -> ChoiceNeeded:
    return ChoiceNeeded(
        f"The {len(shape)} axes of {variable!r} ({shape_text(shape)}) must be named in their own order: "
        "station, user, antenna, or a name such as draw with a `pick` of one entry. "
        "The order shown is only an example.",
        axes=example_axes(shape),
    )


def stated_axes(variables: Variables, variable: str) -> Axes | None:
    """The axes that the file itself gives: in a text `axes`, or by using `Problem`'s argument names."""
    if variable not in (CHANNELS, "beamformers"):
        return None
    if "axes" in variables.texts:
        return variables.texts["axes"]
    spells_out_a_problem = {CHANNELS, "power", "noise"} <= variables.arrays.keys()
    return KEPT if spells_out_a_problem and variables.arrays[variable].ndim == len(KEPT) else None


def stored_limits(variables: Variables, variable: str) -> dict[str, Any]:
    """Limits saved beside `channels`. Beside any other name, their units would be a guess."""
    if variable != CHANNELS:
        return {}
    found = {name: variables.arrays[name] for name in LIMITS if name in variables.arrays}
    return {name: array if name == "allowed_links" else array.squeeze() for name, array in found.items()}


def with_candidates(problem: Problem, candidates: int | None) -> tuple[Problem, list[str]]:
    """Keep each user's strongest stations, as a scenario does. None chooses by the network's size."""
    most = int(problem.allowed_links.sum(axis=0).max())
    if candidates is None:
        candidates = most if most <= ALL_CLUSTERS_UP_TO else DEFAULT_CANDIDATES
    if candidates >= most:
        return problem, []
    return replace(problem, allowed_links=strongest_links(problem, candidates)), [candidates_note(candidates)]


def candidates_note(candidates: int) -> str:
    return (
        f"Each user may be served only by its strongest stations ({candidates}); the optimum is over those."
    )


def paired_links(problem: Problem) -> Problem:
    """An interference channel: station k may serve only user k."""
    if problem.n_stations != problem.n_users:
        raise ValueError(f"{problem.n_stations} stations and {problem.n_users} users cannot be paired.")
    return replace(problem, allowed_links=np.eye(problem.n_users, dtype=bool))
