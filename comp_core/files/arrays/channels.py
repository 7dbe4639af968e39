"""Channels and problems from array files."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, Self, overload

import numpy as np

from comp_core.files.arrays.axes import (
    CELL,
    KEPT,
    REIM,
    Axes,
    axis_names,
    may_be_parts,
    parts_of,
    usual_layouts,
)
from comp_core.files.arrays.description import Description, Draws, Pick, checked_unit, unnamed_axes
from comp_core.files.arrays.reader import BEAMFORMERS, CHANNELS, choose_variable, read_variables
from comp_core.files.arrays.variables import THE_REST, Variables
from comp_core.files.plausibility import snr_warnings
from comp_core.files.source import ChoiceNeeded, Source, one_of, reading
from comp_core.model.consumption import Consumption
from comp_core.model.problem import Problem, strongest_links
from comp_core.network.nodes import whole_number
from comp_core.network.scenario import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES, MAX_CANDIDATES

LIMITS = ("power", "noise", "backhaul", "min_sinr", "weights", "allowed_links")
CHANNEL_UNITS = ("amplitude", "power", "gain_db", "loss_db", "gain_over_noise_db")
_MOST_TRIED = 20


def list_variables(source: Source) -> dict[str, tuple[int, ...]]:
    """The name and shape of each array of numbers in a file."""
    return {name: array.shape for name, array in read_variables(source).arrays.items()}


def load_problem(
    source: Source,
    *,
    variable: str | None = None,
    imag: str | None = None,
    axes: Axes | None = None,
    pick: Pick | None = None,
    stations: int | None = None,
    antennas: int | Sequence[int] | None = None,
    unit: str | None = None,
    conjugate: bool = False,
    power_gains: bool = False,
    **settings: Any,
) -> Problem:
    """A problem from the channels in a MATLAB, Octave, NumPy or text file. Warns of doubtful units.

    Args:
        variable: The array's name. It may be left out where the file has only one.
        imag: The array of its imaginary parts. Pairs such as H_real and H_imag are joined unasked.
        axes: A name for each axis, such as "draw,user,antenna,reim", or "sionna", "sionna_rt" or "matrix".
        pick: One index, from 0, for each axis but station, cell, user and antenna. Those take a slice.
        stations: How many stations share a "station*antenna" axis.
        antennas: How many each station has, such as (4, 2).
        unit: "amplitude", the default; "power"; "gain_db"; "loss_db"; or "gain_over_noise_db".
        conjugate: True if a user receives hᴴw in the file's convention.
        power_gains: The same as `unit="power"`.
        settings: `Problem`'s other arguments. Also `paired=True`, for station k to serve only user k or the
            users of cell k; and `candidates`, for each user to have only that many of its strongest stations.

    Example:
        >>> load_problem("H.mat", axes="matrix", stations=3, power=39.8, noise=4e-14)  # doctest: +SKIP
    """
    described = Description(variable, imag, axes, pick, stations, antennas, unit, conjugate)
    return _loaded(source, described, power_gains, settings, every_draw=False)[0]


def load_problems(source: Source, *, power_gains: bool = False, **options: Any) -> "Problems":
    """A problem for each entry of the axis named "draw". The arguments are those of `load_problem`.

    The sequence holds the one array, and makes each problem when it is asked for.
    `pick={"draw": slice(100)}` takes a range. With no such axis there is one problem.
    """
    fields = {name: options.pop(name) for name in vars(Description()) if name in options}
    return _loaded(source, Description(**fields), power_gains, options, every_draw=True)


class Problems(Sequence[Problem]):
    """The draws of a file. `draws[i]` is the number that `problems[i]` has in the file."""

    def __init__(self, channels: Draws, settings: Mapping[str, Any]) -> None:
        self.channels = channels
        self.draws = channels.numbers
        self.settings = dict(settings)
        if self.settings.pop("paired", False):
            self.settings["allowed_links"] = paired_links(
                *channels.shape[:2], by_cell=CELL in parts_of(tuple(channels.sizes))
            )
        self.candidates = self.settings.pop("candidates", None)
        self.first = self._first_sound_problem()

    def __len__(self) -> int:
        return len(self.draws)

    @overload
    def __getitem__(self, index: int) -> Problem: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Problem | Self:
        if not isinstance(index, slice):
            return self._problem(self.draws[index])
        part = copy(self)
        part.draws = self.draws[index]
        return part

    def __repr__(self) -> str:
        return f"{len(self)} draws of {self.first}"

    def _first_sound_problem(self) -> Problem:
        """Making it checks the settings. A bad draw at the start does not spoil the others."""
        for draw in self.draws[:_MOST_TRIED]:
            with suppress(ValueError):
                return self._problem(draw)
        return self._problem(self.draws[0])

    def _problem(self, draw: int) -> Problem:
        problem = Problem(self.channels[draw], **self.settings)
        if self.channels.described.unit == "gain_over_noise_db":
            problem = replace(problem, channels=problem.channels * np.sqrt(problem.noise)[:, None])
        return problem if self.candidates is None else with_candidates(problem, self.candidates)


def problems_from(
    variables: Variables, described: Description, settings: Mapping[str, Any], *, every_draw: bool
) -> Problems:
    """Every choice that is still open is named in one ChoiceNeeded, not one at a time."""
    needs: list[ChoiceNeeded] = []
    unit = checked_unit(described.unit, CHANNEL_UNITS)
    variable = choose_variable(variables, described.variable, CHANNELS, needs)
    array = variables.joined(variable, described.imag)
    axes = stated_axes(variables, variable) if described.axes is None else described.axes
    if axes is None:
        needs.append(unnamed_axes(variable, array, usual_layouts(array)))
    else:
        try:
            described = replace(described, variable=variable, axes=axes, unit=unit)
            channels = Draws(variables, described, every_draw=every_draw)
        except ChoiceNeeded as need:
            needs.append(need)
        except ValueError:
            if not needs:  # Otherwise the fault is in a variable that was only our example.
                raise
    implied = {"noise": 1.0} if unit == "gain_over_noise_db" else {}
    settings = implied | stored_settings(variables, variable) | dict(settings)
    if missing := [name for name in ("power", "noise") if settings.get(name) is None]:
        reason = f"The {' and '.join(missing)}, in watts, must be stated."
        needs.append(ChoiceNeeded(reason, **dict.fromkeys(missing, 1.0)))
    has_phase = np.iscomplexobj(array) or (may_be_parts(array) and array.ndim > 2 and 2 in array.shape)
    if needs and unit is None and not has_phase and REIM not in parts_of(axis_names(axes or ())):
        # Advice that left this out would have decibels read as amplitudes.
        needs.append(ChoiceNeeded("Its numbers have no phase: state their unit.", unit=one_of(CHANNEL_UNITS)))
    ChoiceNeeded.raise_together(needs)
    return Problems(channels, settings)


def stated_axes(variables: Variables, variable: str) -> Axes | None:
    """The axes that the file itself gives: in a text `axes`, or by using `Problem`'s argument names."""
    if variable not in (CHANNELS, BEAMFORMERS):
        return None
    if "axes" in variables.texts:
        return variables.texts["axes"]
    spells_out_a_problem = {CHANNELS, "power", "noise"} <= variables.arrays.keys()
    return KEPT if spells_out_a_problem and variables.arrays[variable].ndim == len(KEPT) else None


def stored_settings(variables: Variables, variable: str) -> dict[str, Any]:
    """`Problem`'s arguments saved beside `channels`. Beside any other name, their units would be a guess."""
    if variable != CHANNELS:
        return {}
    for name in {*LIMITS, "objective", "consumption", THE_REST} & variables.unusable.keys():
        if variables.unusable[name] != "is empty":
            raise ValueError(f"Variable {name!r} {variables.unusable[name]}, and the problem may need it.")
    arrays = variables.arrays
    found: dict[str, Any] = {
        name: arrays[name] if name == "allowed_links" else arrays[name].squeeze()
        for name in LIMITS
        if name in arrays
    }
    if "objective" in variables.texts:
        found["objective"] = variables.texts["objective"]
    if "consumption" in arrays:
        if arrays["consumption"].shape[:1] != (4,):
            raise ValueError("Variable 'consumption' needs four rows: efficiency, active, sleep, per_rate.")
        found["consumption"] = Consumption(*(row.squeeze() for row in arrays["consumption"]))
    return found


def default_candidates(problem: Problem) -> int:
    """As a scenario chooses by the network's size."""
    return (
        MAX_CANDIDATES
        if problem.allowed_links.sum(axis=0).max() <= ALL_CLUSTERS_UP_TO
        else DEFAULT_CANDIDATES
    )


def with_candidates(problem: Problem, candidates: int) -> Problem:
    count = whole_number("candidates", candidates, 1, MAX_CANDIDATES)
    return replace(problem, allowed_links=strongest_links(problem, count))


def candidates_note(candidates: int) -> str:
    return (
        f"Each user may be served only by its strongest stations ({candidates}); the optimum is over those."
    )


def paired_links(stations: int, users: int, *, by_cell: bool) -> np.ndarray:
    """Station k may serve only user k, or only the users of cell k."""
    if users % stations or (users != stations and not by_cell):
        raise ValueError(
            f"{stations} stations and {users} users cannot be paired. Where each station has several users "
            f"of its own, name an axis {CELL}, or {CELL}*user."
        )
    return np.eye(stations, dtype=bool).repeat(users // stations, axis=1)


def _loaded(
    source: Source, described: Description, power_gains: bool, settings: dict[str, Any], every_draw: bool
) -> Problems:
    if power_gains:
        if described.unit not in (None, "power"):
            raise ValueError(f"power_gains cannot be used together with unit={described.unit!r}.")
        described = replace(described, unit="power")
    with reading(source) as file:
        problems = problems_from(read_variables(file), described, settings, every_draw=every_draw)
    for warning in snr_warnings(problems.first):
        warnings.warn(warning, stacklevel=3)
    return problems
