"""The user's own beamformers, from an array file."""

from itertools import permutations

import numpy as np

from comp_core.files.arrays.axes import KEPT, MERGED, Axes, Pick, arrange, axis_names
from comp_core.files.arrays.channels import stated_axes, unnamed_axes
from comp_core.files.arrays.reader import choose_variable, read_variables
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.source import Source, reading
from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem

BEAMFORMERS = "beamformers"


def load_beamformers(
    source: Source,
    problem: Problem,
    *,
    variable: str | None = None,
    axes: Axes | None = None,
    pick: Pick | None = None,
) -> Complexes:
    """Beamformers `[station, user, antenna]` for `problem`, in square-root watts.

    The arguments are as for `load_problem`. `axes` may be left out where only one order fits the problem.
    """
    with reading(source) as file:
        return beamformers_from(read_variables(file), problem, variable, axes, pick)


def beamformers_from(
    variables: Variables, problem: Problem, variable: str | None, axes: Axes | None, pick: Pick | None
) -> Complexes:
    variable = choose_variable(variables, variable, BEAMFORMERS)
    array = variables.arrays[variable]
    axes = evident_axes(variables, variable, problem) if axes is None else axes
    wanted = shape_text(problem.channels.shape)
    if axes is None:
        if array.size % problem.channels.size:
            raise ValueError(
                f"Variable {variable!r} has shape {shape_text(array.shape)}, which cannot hold the "
                f"{wanted} (station, user, antenna) beamformers that the problem needs."
            )
        raise unnamed_axes(variable, array.shape)
    stations = problem.n_stations if set(MERGED) & set(axis_names(axes)) else None
    beams = arrange(array, variable, axes, pick=pick, stations=stations, from_matlab=variables.from_matlab)
    if beams.shape != problem.channels.shape:
        raise ValueError(
            f"With these axes, variable {variable!r} is {shape_text(beams.shape)} (station, user, antenna), "
            f"but the problem is {wanted}."
        )
    return beams


def evident_axes(variables: Variables, variable: str, problem: Problem) -> Axes | None:
    """The axes that the file states, or else the only order of them that fits the problem."""
    if (stated := stated_axes(variables, variable)) is not None:
        return stated
    sizes = dict(zip(KEPT, problem.channels.shape, strict=True))
    shape = np.squeeze(variables.arrays[variable]).shape
    orders = permutations(name for name in KEPT if sizes[name] > 1)
    fitting = [order for order in orders if tuple(sizes[name] for name in order) == shape]
    return fitting[0] if len(fitting) == 1 else None
