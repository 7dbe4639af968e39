"""The user's own beamformers or powers, from an array file."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from comp_core.files.arrays.axes import CELL, DRAW, KEPT, REIM, Axes, Names, axis_names, is_picked
from comp_core.files.arrays.channels import Problems, says_decibels, stated_axes
from comp_core.files.arrays.description import (
    Description,
    Draws,
    Pick,
    checked_unit,
    named_sizes,
    unit_needed,
    unnamed_axes,
)
from comp_core.files.arrays.reader import BEAMFORMERS, choose_variable, read_variables
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.source import ChoiceNeeded, Source, Unknown, reading
from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem

DESIGN_UNITS = ("amplitude", "watts", "dbm")


def load_beamformers(
    source: Source,
    problem: Problem,
    *,
    variable: str | None = None,
    imag: str | None = None,
    axes: Axes | None = None,
    pick: Pick | None = None,
    unit: str | None = None,
    conjugate: bool = False,
    decimal: str | None = None,
) -> Complexes:
    """Beamformers `[station, user, antenna]` for `problem`, in square-root watts.

    The arguments are as for `load_problem`. `axes` may be left out where only one order fits the problem.
    `unit` may be "watts" or "dbm" for a design given as powers, where each user has one antenna serving it.
    """
    described = Description(variable, imag, axes, pick, unit=unit, conjugate=conjugate)
    with reading(source) as file:
        return designs_from(read_variables(file, decimal), described, problem)[0]


def load_designs(
    source: Source, problems: Problems, *, decimal: str | None = None, **description: Any
) -> "Designs":
    """The beamformers for each of the problems from `load_problems`, read when they are asked for.

    The arguments are those of `load_beamformers`. Each design is taken from its problem's own draw.
    """
    with reading(source) as file:
        return designs_from(read_variables(file, decimal), Description(**description), problems)


class Designs(Sequence[Complexes]):
    """`designs[i]` belongs to `problems[i]`."""

    def __init__(self, stored: Draws, problems: Sequence[Problem], draws: range) -> None:
        self.stored, self._problems, self.draws = stored, problems, draws

    def __len__(self) -> int:
        return len(self.draws)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Designs(self.stored, self._problems[index], self.draws[index])
        beams = _on_stations(self.stored[self.draws[index]], self._problems[index], self.stored)
        in_watts = self.stored.described.unit in DESIGN_UNITS[1:]
        if in_watts and np.count_nonzero(beams, axis=(0, 2)).max() > 1:
            raise ValueError(
                "Powers have no phase, so they are a design only if one antenna serves each user."
            )
        return beams


def designs_from(variables: Variables, described: Description, target: Problem | Problems) -> Designs:
    problem, channels = (target, None) if isinstance(target, Problem) else (target.first, target.channels)
    needs: list[ChoiceNeeded] = []
    unit = checked_unit("watts" if described.unit == "power" else described.unit, DESIGN_UNITS)
    variable = choose_variable(
        variables, described.variable, BEAMFORMERS, needs, set(design_names(variables, target))
    )
    array = variables.joined(variable, described.imag)
    what = f"Variable {variable!r} ({shape_text(array.shape)})"
    axes = evident_axes(variables, variable, target) if described.axes is None else described.axes
    if axes is None:
        if array.size % problem.n_users:
            ChoiceNeeded.raise_together(needs)
            raise ValueError(
                f"{what} cannot hold the {shape_text(problem.channels.shape)} (station, user, antenna) "
                "beamformers that the problem needs."
            )
        ChoiceNeeded.raise_together([*needs, unnamed_axes(variable, array, likely_layouts(array, target))])
    if unit is None and says_decibels(variables, variable):
        needs.append(unit_needed(f"{what} seems to be in decibels: state its unit.", DESIGN_UNITS))
    ChoiceNeeded.raise_together(needs)
    sizes = named_sizes(array, axis_names(axes or ()), what, variables.from_matlab)
    picks = _channels_picks(sizes, channels, described.picks, what)
    shared = [size for name, size in sizes.items() if "station" in name.split("*") and "*" in name]
    uneven = shared == [problem.antennas.sum()]
    stations, antennas = problem.n_stations if shared else None, problem.antennas.tolist() if uneven else None
    described = Description(
        variable, described.imag, axes, picks, stations, antennas, unit, described.conjugate
    )
    stored = Draws(variables, described, every_draw=DRAW not in picks and channels is not None)
    if unit is None and not stored.has_phase and _one_per_user(stored.shape, problem):
        reason = f"{what} has one real number for each user: a power, or else an amplitude in √W."
        raise ChoiceNeeded(reason, unit="watts" if (array >= 0).all() else Unknown("amplitude|dbm"))
    _on_stations(np.zeros(stored.shape, complex), problem, stored)
    if isinstance(target, Problem):
        return Designs(stored, [target], stored.numbers)
    draws = stored.numbers if DRAW in picks or sizes.get(DRAW, 1) == 1 else target.draws
    if len(draws) != len(target):
        raise ValueError(f"{what} gives {len(draws)} design for {len(target)} draws. Name its {DRAW} axis.")
    return Designs(stored, target, draws)


def design_names(variables: Variables, target: Problem | Problems) -> list[str]:
    """The arrays of a size to hold a design, without the channels themselves."""
    problem = target if isinstance(target, Problem) else target.first
    strongest = problem.channels.flat[np.abs(problem.channels).argmax()]

    def holds_the_channels(array: np.ndarray) -> bool:
        return any((array.real == mark).any() for mark in (strongest.real, abs(strongest) ** 2) if mark % 1)

    own = () if isinstance(target, Problem) else (target.channels.variable, *target.stored.values())
    sized = [name for name, array in variables.arrays.items() if array.size % problem.n_users == 0]
    others = [name for name in sized if not holds_the_channels(variables.arrays[name])]
    return [name for name in others if name not in own]


def evident_axes(variables: Variables, variable: str, target: Problem | Problems) -> Axes | None:
    """The axes that the file states, or else the only order of them that fits the problem."""
    if (stated := stated_axes(variables, variable)) is not None:
        return stated
    problem = target if isinstance(target, Problem) else target.first
    shape = variables.arrays[variable].squeeze().shape
    fitting = _orders(dict(zip(KEPT, problem.channels.shape, strict=True)), shape)
    if not fitting and shape == (problem.n_users,) and problem.n_antennas == 1:
        return ("user",)
    return fitting[0] if len(fitting) == 1 else None


def likely_layouts(array: np.ndarray, target: Problem | Problems) -> list[Names]:
    """The orders of axes that fit. One that follows the channels' own is preferred where it is safe."""
    problem = target if isinstance(target, Problem) else target.first
    stations, users, antennas = problem.channels.shape
    theirs = {} if isinstance(target, Problem) else target.channels.sizes
    shape = array.squeeze().shape
    inners = [
        {"station": stations, "user": users, "antenna": antennas},
        {"user": users, "station*antenna": int(problem.antennas.sum()) if min(stations, antennas) > 1 else 0},
        {"user": users, "antenna": antennas},
    ]
    if CELL in theirs:
        within = {CELL: stations, "user": users // stations, "antenna": antennas}
        inners[:0] = [{"station": stations, **within}, within]
    outer = {name: size for name, size in theirs.items() if is_picked(name)}
    outers = [outer, {DRAW: outer[DRAW]} if DRAW in outer else {DRAW: shape[0] if shape else 1}, {}]
    forms = [{}] if np.iscomplexobj(array) else [{REIM: 2}, {}]
    for sizes in (each | inner | form for each in outers for inner in inners for form in forms):
        if orders := _orders(sizes, shape):
            usual = dict.fromkeys([*(name for name in theirs if name != REIM), *sizes])
            same = tuple(name for name in usual if sizes.get(name, 1) > 1)
            # Papers write H as users × antennas but W as antennas × users, so a square one may be either.
            square = users in (sizes.get("antenna"), sizes.get("station*antenna"))
            return [same] if same in orders and not square else orders[:6]
    return []


def _orders(sizes: dict[str, int], shape: tuple[int, ...]) -> list[Names]:
    names = [name for name, size in sizes.items() if size != 1]
    if sorted(sizes[name] for name in names) != sorted(shape) or len(names) > 7:
        return []
    return [order for order in permutations(names) if tuple(sizes[name] for name in order) == shape]


def _channels_picks(sizes: dict[str, int], channels: Draws | None, own: Pick, what: str) -> dict[str, Any]:
    """A design comes from the same draw or subcarrier as its channels, unless it has its own pick."""
    picks, unknown = dict(own), []
    for name, size in sizes.items():
        if is_picked(name) and size > 1 and name not in own:
            if channels is None or channels.sizes.get(name) != size:
                unknown.append(name)
            elif name != DRAW:
                picks[name] = channels.ranges[name][0]
    if unknown:
        counts = " and ".join(f"{sizes[name]} entries along {name!r}" for name in unknown)
        unlike = ", which the channels have not" * (channels is not None)
        raise ChoiceNeeded(
            f"{what} has {counts}{unlike}. Say which belongs to these channels (they count from 0).",
            pick={**own, **dict.fromkeys(unknown, Unknown("the channels' own"))},
        )
    return picks


def _one_per_user(shape: tuple[int, ...], problem: Problem) -> bool:
    return problem.n_stations > 1 and shape[0] * shape[1] == problem.n_users and shape[2] == 1


def _on_stations(beams: Complexes, problem: Problem, stored: Draws) -> Complexes:
    """Where a file keeps only the beam of each user's own station, the others are zero."""
    if beams.shape == problem.channels.shape:
        return beams
    stations, users, antennas = problem.channels.shape
    if beams.shape[0] * beams.shape[1] == users and beams.shape[2] == antennas:
        if beams.shape[0] == stations < users:
            serving = np.eye(stations, dtype=bool).repeat(users // stations, axis=1)
        else:
            serving = problem.allowed_links
        if serving.sum(axis=0).max() == 1:
            return serving[:, :, None] * beams.reshape(users, antennas)
        if stations == users:
            reason = (
                f"Variable {stored.variable!r} has one beam for each user, but every station may serve it."
            )
            raise ChoiceNeeded(reason, paired=True)
    raise ValueError(
        f"With these axes, variable {stored.variable!r} is {shape_text(beams.shape)} (station, user, "
        f"antenna), but the problem is {shape_text(problem.channels.shape)}."
    )
