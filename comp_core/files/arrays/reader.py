"""Reads any array file, and finds the variable that the user means."""

import numpy as np

from comp_core.files.arrays.numpy_files import read_npy, read_npz
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.documents import check_header, header
from comp_core.files.source import ChoiceNeeded, Source, reading

EXPORT_KIND = "arrays"
EXPORT_VERSION = 1
_MOST_LISTED = 8


def read_variables(source: Source) -> Variables:
    with reading(source) as file:
        # SciPy and h5py are imported only when needed: each slows the start.
        match file.kind:
            case "npy":
                variables = read_npy(file.data)
            case "npz":
                variables = read_npz(file.data)
            case "mat5":
                from comp_core.files.arrays.matlab5 import read_matlab5

                variables = read_matlab5(file.data)
            case "mat73":
                from comp_core.files.arrays.matlab73 import read_matlab73

                variables = read_matlab73(file.data)
            case _:
                raise ValueError("This is not a .mat, .npy or .npz file.")
        if variables.texts.get("format") == header(EXPORT_KIND, EXPORT_VERSION)["format"]:
            stored = variables.arrays.pop("version", np.empty(0))
            version = stored.item() if stored.size == 1 else None
            check_header(
                {"format": variables.texts["format"], "version": version}, EXPORT_KIND, EXPORT_VERSION
            )
        if not variables.arrays:
            reasons = [f" Variable {name!r} {why}." for name, why in variables.unusable.items()]
            raise ValueError("It holds no array of numbers." + "".join(reasons[:_MOST_LISTED]))
        return variables


def likely_variables(variables: Variables) -> list[str]:
    """The names of the arrays, with complex ones and those of many axes first."""
    arrays = variables.arrays
    return sorted(
        arrays, key=lambda name: (not np.iscomplexobj(arrays[name]), -np.squeeze(arrays[name]).ndim)
    )


def choose_variable(variables: Variables, name: str | None, usual: str) -> str:
    """`name` if given; else the variable called `usual`; else the only one that is not a single number."""
    if name is None:
        if usual in variables.arrays:
            return usual
        ranked = likely_variables(variables)
        candidates = [each for each in ranked if variables.arrays[each].size > 1] or ranked
        if len(candidates) > 1:
            raise ChoiceNeeded(f"It holds several arrays: {_listed(variables)}.", variable=candidates[0])
        return candidates[0]
    if name in variables.unusable:
        raise ValueError(f"Variable {name!r} {variables.unusable[name]}.")
    if name not in variables.arrays:
        raise ValueError(f"It has no array called {name!r}. It holds {_listed(variables)}.")
    return name


def _listed(variables: Variables) -> str:
    names = likely_variables(variables)
    shown = ", ".join(f"{name} ({shape_text(variables.arrays[name].shape)})" for name in names[:_MOST_LISTED])
    return shown + (f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else "")
