"""Reads any array file, and finds the variable that the user means."""

import re
from collections.abc import Sequence

import numpy as np

from comp_core.files.arrays.numpy_files import read_npy, read_npz
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.documents import check_header, header
from comp_core.files.source import ChoiceNeeded, Source, one_of, reading

EXPORT_KIND = "arrays"
EXPORT_VERSION = 1
CHANNELS, BEAMFORMERS = "channels", "beamformers"
_USUAL_NAMES = {
    CHANNELS: re.compile(r"[hg]([_\d].*|re|real|r)?|.*(chan|gain|loss|csi).*", re.IGNORECASE),
    BEAMFORMERS: re.compile(r"[wvfp]([_\d].*|re|real|r|opt)?|.*(beam|precod|power).*", re.IGNORECASE),
}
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


def likely_variables(variables: Variables, usual: str = CHANNELS) -> list[str]:
    """The names of the arrays, the likeliest to be the channels, or the beamformers, first."""
    return sorted(variables.arrays, key=lambda name: _unlikeliness(variables, name, usual))


def choose_variable(
    variables: Variables, name: str | None, usual: str, needs: list[ChoiceNeeded], among: Sequence[str] = ()
) -> str:
    """`name` if given; else the variable called `usual`; else the only one that is not a single number.

    Where there are several, the choice is added to `needs`, and the likeliest of `among` stands in for it.
    """
    if name is None:
        if usual in variables.arrays:
            return usual
        ranked = [each for each in likely_variables(variables, usual) if not variables.real_part(each)]
        candidates = [each for each in ranked if variables.arrays[each].size > 1] or ranked
        unread = [each for each, why in variables.unusable.items() if _USUAL_NAMES[usual].fullmatch(each)]
        if len(candidates) == 1 and not unread:
            return candidates[0]
        candidates = [each for each in candidates if each in among] or candidates
        best = _unlikeliness(variables, candidates[0], usual)
        equals = [each for each in candidates if _unlikeliness(variables, each, usual) == best]
        reason = f"It holds several arrays: {_listed(variables)}."
        reason += "".join(f" Variable {each!r} {variables.unusable[each]}." for each in unread)
        if len(equals) > 1 and not np.iscomplexobj(variables.arrays[equals[0]]):
            reason += " If one holds the imaginary parts of another, name it as `imag`."
        needs.append(ChoiceNeeded(reason, variable=one_of([*unread, *equals][:_MOST_LISTED])))
        return candidates[0]
    if name in variables.unusable:
        raise ValueError(f"Variable {name!r} {variables.unusable[name]}.")
    if name not in variables.arrays:
        raise ValueError(f"It has no array called {name!r}. It holds {_listed(variables)}.")
    return name


def _unlikeliness(variables: Variables, name: str, usual: str) -> tuple[int, ...]:
    array, last_word = variables.arrays[name], name.rsplit(".")[-1]
    named = {role: bool(pattern.fullmatch(last_word)) for role, pattern in _USUAL_NAMES.items()}
    has_phase = np.iscomplexobj(array) or variables.imaginary_part(name) is not None
    return array.size == 1, not has_phase, sum(named.values()) - 2 * named[usual], array.squeeze().ndim < 2


def _listed(variables: Variables) -> str:
    names = likely_variables(variables)
    shown = ", ".join(f"{name} ({shape_text(variables.arrays[name].shape)})" for name in names[:_MOST_LISTED])
    return shown + (f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else "")
