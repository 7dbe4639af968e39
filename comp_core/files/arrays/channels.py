"""Channels and problems from array files."""

import re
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
    PICKED,
    REIM,
    WITHIN_A_DRAW,
    Axes,
    axis_names,
    may_be_parts,
    parts_of,
    spelt,
    usual_layouts,
)
from comp_core.files.arrays.description import (
    OVER_NOISE,
    UNIT_REFERENCES,
    Description,
    Draws,
    Pick,
    checked_unit,
    unit_needed,
    unnamed_axes,
)
from comp_core.files.arrays.limits import check_nothing_lost, is_like_a_limit, read_limit, stored_limits
from comp_core.files.arrays.reader import BEAMFORMERS, CHANNELS, choose_variable, read_variables
from comp_core.files.arrays.variables import LIMITS, Variables
from comp_core.files.plausibility import limit_text, snr_warnings
from comp_core.files.source import ChoiceNeeded, Source, reading
from comp_core.model.arguments import per_node
from comp_core.model.problem import Problem, strongest_links
from comp_core.network.setting import whole_number
from comp_core.network.settings import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES, MAX_CANDIDATES
from comp_core.presentation.view import NetworkView

CHANNEL_UNITS = ("amplitude", "power", "gain_db", "loss_db", *OVER_NOISE)
_NAMED_DECIBELS = re.compile(
    r"dB|(^|[_.])(db|DB)[mMwW]?($|_)|[a-z]Dbm?$|(?i:(gain|noise|pl)dbm?$|loss|^snr|rsrp)"
)
_NAMED_POWERS = re.compile(r"gain|beta|pow", re.IGNORECASE)
_MOST_TRIED = 200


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
    decimal: str | None = None,
    **settings: Any,
) -> Problem:
    """A problem from the channels in a MATLAB, Octave, NumPy, HDF5 or NetCDF file, or in a table.

    Limits that the file holds under `Problem`'s own names are used, unless `settings` has them. Doubtful
    units, and whatever was left out or taken unasked, give a warning.

    Args:
        variable: The array's name. It may be left out where the file has only one.
        imag: The array of its imaginary parts. Pairs such as H_real and H_imag are joined unasked.
        axes: A name for each axis, such as "draw,user,antenna,reim", or "sionna", "sionna_rt" or "matrix".
        pick: One index, from 0, for each axis but station, cell, user and antenna. Those also take a slice
            or a list. An axis named "path" is summed over what is picked, by default all of it.
        stations: How many stations share a "station*antenna" axis.
        antennas: How many each station has, such as (4, 2).
        unit: "amplitude", the default; "power"; "gain_db"; "loss_db"; or the SNR in dB at 1 W,
            "gain_over_noise_db", or at 1 mW, "gain_over_noise_db_mw".
        conjugate: True if a user receives hᴴw in the file's convention.
        power_gains: The same as `unit="power"`.
        decimal: "." or ",", where a table's numbers do not show which it is.
        settings: `Problem`'s other arguments. Also `paired=True`, for station k to serve only user k or the
            users of cell k; and `candidates`, for each user to have only that many of its strongest stations.

    Example:
        >>> load_problem("H.mat", axes="matrix", stations=3, power=39.8, noise=4e-14)  # doctest: +SKIP
    """
    described = Description(variable, imag, axes, pick, stations, antennas, unit, conjugate)
    return _loaded(source, described, power_gains, decimal, settings, every_draw=False)[0]


def load_problems(
    source: Source, *, power_gains: bool = False, decimal: str | None = None, **options: Any
) -> "Problems":
    """A problem for each entry of the axis named "draw". The arguments are those of `load_problem`.

    The sequence holds the one array, and makes each problem when it is asked for.
    `pick={"draw": slice(100)}` takes a range. With no such axis there is one problem.
    """
    fields = {name: options.pop(name) for name in vars(Description()) if name in options}
    return _loaded(source, Description(**fields), power_gains, decimal, options, every_draw=True)


class Problems(Sequence[Problem]):
    """The draws of a file. `draws[i]` is the number that `problems[i]` has in the file."""

    def __init__(self, channels: Draws, settings: Mapping[str, Any], stored: Mapping[str, str]) -> None:
        self.channels = channels
        self.stored = stored
        """The variable behind each setting that came from the file."""
        self.draws = channels.numbers
        self.settings = dict(settings)
        if self.settings.pop("paired", False):
            self.settings["allowed_links"] = paired_links(
                *channels.shape[:2], by_cell=CELL in parts_of(tuple(channels.sizes))
            )
        self.candidates = self.settings.pop("candidates", None)
        self.first_draw = self._first_sound_draw()
        self.first = self._problem(self.first_draw)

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

    def _first_sound_draw(self) -> int:
        """A bad draw at the start does not spoil the others."""
        for draw in self.draws[:_MOST_TRIED]:
            with suppress(ValueError):
                self._problem(draw)
                return draw
        return self.draws[0]

    def _problem(self, draw: int) -> Problem:
        gains = self.channels[draw]
        if self.channels.described.unit in OVER_NOISE:
            noise = per_node("noise", self.settings["noise"], gains.shape[1], "user", positive=True)
            gains = gains * np.sqrt(noise)[:, None]
        problem = Problem(gains, **self.settings)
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
        if dimensions := ", ".join(variables.axes.get(variable, ())) or variables.texts.get("axes"):
            needs.append(ChoiceNeeded(f"The file speaks of the dimensions {dimensions:.200}."))
        needs.append(unnamed_axes(variable, array, [] if dimensions else usual_layouts(array)))
    else:
        try:
            described = replace(described, variable=variable, axes=axes, unit=unit)
            channels = Draws(variables, described, every_draw=every_draw)
        except ChoiceNeeded as need:
            needs.append(need)
        except ValueError:
            if not needs:  # Otherwise the fault is in a variable that was only our example.
                raise
    check_nothing_lost(variables, variable)
    stated = {*settings, *["allowed_links"] * bool(settings.get("paired"))}
    stored = {name: each for name, each in stored_limits(variables, variable).items() if name not in stated}
    settings = {**({"noise": 1.0} if unit in OVER_NOISE else {}), **settings}
    if missing := [name for name in ("power", "noise") if settings.get(name) is None and name not in stored]:
        reason = f"The {' and '.join(missing)}, in watts, must be stated."
        needs.append(ChoiceNeeded(reason, **dict.fromkeys(missing, 1.0)))
    if unit is None and says_decibels(variables, variable):
        needs.append(
            unit_needed(
                f"Variable {variable!r} seems to be in dB, or a power: state its unit.", CHANNEL_UNITS
            )
        )
    elif (
        needs and unit is None and not may_have_phase(array) and REIM not in parts_of(axis_names(axes or ()))
    ):
        # Advice that left this out would have decibels read as amplitudes.
        needs.append(unit_needed("Its numbers have no phase: state their unit.", CHANNEL_UNITS))
    ChoiceNeeded.raise_together(needs)
    limits = {name: read_limit(variables, each, channels) for name, each in stored.items()}
    return Problems(channels, settings | limits, stored)


def may_have_phase(array: np.ndarray) -> bool:
    return np.iscomplexobj(array) or (may_be_parts(array) and array.ndim > 2 and 2 in array.shape)


def says_decibels(variables: Variables, variable: str) -> bool:
    """By its name, its headings or its stated unit."""
    is_named = _NAMED_DECIBELS.search(variable) or "db" in variables.units.get(variable, "").lower()
    return bool(is_named) and not np.iscomplexobj(variables.arrays[variable])


def stated_axes(variables: Variables, variable: str) -> Axes | None:
    """The axes that the file gives: as dimensions, in a text `axes`, or by using `Problem`'s own names."""
    dimensions = [spelt(name) for name in variables.axes.get(variable, ())]
    if dimensions and set(parts_of(dimensions)) <= {*WITHIN_A_DRAW, *PICKED}:
        return dimensions
    is_own = variable in (CHANNELS, BEAMFORMERS)
    is_alone = all(name in (variable, *LIMITS) or each.size == 1 for name, each in variables.arrays.items())
    if "axes" in variables.texts and (is_own or is_alone):
        return variables.texts["axes"]
    if dimensions or not is_own:
        return None
    spells_out_a_problem = {CHANNELS, "power", "noise"} <= variables.arrays.keys()
    return KEPT if spells_out_a_problem and variables.arrays[variable].ndim == len(KEPT) else None


def limit_notes(variables: Variables, problems: Problems) -> list[str]:
    """Which limits came from the file, and which of its limits were overridden."""
    view, stored = NetworkView.of_problem(problems.first), problems.stored
    taken = [f"{each} = {limit_text(problems.first, name, view)}" for name, each in stored.items()]
    held = stored_limits(variables, problems.channels.variable)
    replaced = [each for name, each in held.items() if name not in stored]
    lists = {"From the file": "; ".join(taken), "In the file, but overridden": ", ".join(replaced)}
    return [f"{title}: {listed}." for title, listed in lists.items() if listed]


def reading_notes(variables: Variables, problems: Problems, *, briefly: bool = False) -> list[str]:
    """What was not used, and what was assumed. `briefly` leaves out what is no surprise."""
    channels = problems.channels
    variable, unit = channels.variable, channels.described.unit
    notes = variables.notes + [
        f"Variable {each!r} {variables.unusable[each]}." for each in variables.failed[:3]
    ]
    is_export, held = "format" in variables.texts, stored_limits(variables, variable)
    parts = (variables.imaginary_part(variable), variables.real_part(variable), channels.described.imag)
    used = {variable, *parts, *held.values(), *variables.failed, "axes"}
    unused = [each for each in (*variables.arrays, *variables.texts, *variables.unusable) if each not in used]
    unused = sorted(unused, key=lambda name: not is_like_a_limit(name))
    if unused and not (is_export or variables.question) and (is_like_a_limit(unused[0]) or not briefly):
        more = f" and {len(unused) - 8:,} more" * (len(unused) > 8)
        hint = (
            " A limit is read only under Problem's own name, and not from another struct."
            * is_like_a_limit(unused[0])
        )
        notes.append(f"Not used for the network: {', '.join(unused[:8]):.300}{more}.{hint}")
    order = [name for name in parts_of(tuple(channels.sizes)) if name in KEPT[:2]]
    if order[:1] == ["user"] and len(set(channels.stored_counts.values())) == 1:
        square = (
            each
            for name, each in problems.stored.items()
            if np.size(problems.settings[name]) > 1 < len(LIMITS[name])
        )
        notes += [
            f"{each} was read as [station, user], though the channels list users first." for each in square
        ]
    if channels.paths > 1 and not briefly:
        notes.append(f"The {channels.paths} paths of each link were summed.")
    if unit == OVER_NOISE[0] and (not briefly or re.search("gain.?over.?noise", variable, re.IGNORECASE)):
        notes.append(f"The numbers were read as the SNR at 1 W. {UNIT_REFERENCES}")
    if unit is None and not channels.has_phase and (not briefly or _NAMED_POWERS.search(variable)):
        notes.append(
            "The numbers are real, and were read as amplitudes. For powers or dB, give `unit`. For imaginary "
            "parts that are stored apart, give `imag`, or call their axis reim."
        )
    return notes


def default_candidates(problem: Problem) -> int:
    """As a scenario chooses by the network's size."""
    return (
        MAX_CANDIDATES
        if problem.allowed_links.sum(axis=0).max() <= ALL_CLUSTERS_UP_TO
        else DEFAULT_CANDIDATES
    )


def with_candidates(problem: Problem, candidates: int) -> Problem:
    count = whole_number("candidates", candidates, 1, MAX_CANDIDATES)
    return replace(problem, allowed_links=strongest_links(problem, count) | problem.required)


def candidates_note(candidates: int) -> str:
    return f"Each user may be served only by its strongest stations ({candidates})."


def paired_links(stations: int, users: int, *, by_cell: bool) -> np.ndarray:
    """Station k may serve only user k, or only the users of cell k."""
    if users % stations or (users != stations and not by_cell):
        raise ValueError(
            f"{stations} stations and {users} users cannot be paired. Where each station has several users "
            f"of its own, name an axis {CELL}, or {CELL}*user."
        )
    return np.eye(stations, dtype=bool).repeat(users // stations, axis=1)


def _loaded(
    source: Source,
    described: Description,
    power_gains: bool,
    decimal: str | None,
    settings: dict[str, Any],
    every_draw: bool,
) -> Problems:
    if power_gains:
        if described.unit not in (None, "power"):
            raise ValueError(f"power_gains cannot be used together with unit={described.unit!r}.")
        described = replace(described, unit="power")
    with reading(source) as file:
        variables = read_variables(file, decimal)
        problems = problems_from(variables, described, settings, every_draw=every_draw)
    notes = reading_notes(variables, problems, briefly=True) + snr_warnings(problems.first)
    if problems.stored and problems.channels.variable != CHANNELS:
        notes[:0] = limit_notes(variables, problems)
    for warning in notes:
        warnings.warn(warning, stacklevel=3)
    return problems
