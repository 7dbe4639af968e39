"""Reads any array file, and finds the variable that the user means."""

import re
from collections.abc import Collection
from pkgutil import resolve_name

import numpy as np

from comp_core.files.arrays.axes import may_be_parts
from comp_core.files.arrays.text_matrix import read_matrix
from comp_core.files.arrays.variables import LIMITS, THE_REST, Variables, shape_text
from comp_core.files.documents import check_header, header
from comp_core.files.source import TABLE_KINDS, ChoiceNeeded, Source, one_of, reading

EXPORT_KIND = "arrays"
EXPORT_VERSION = 3
CHANNELS, BEAMFORMERS = "channels", "beamformers"
_USUAL_NAMES = {
    CHANNELS: re.compile(r"[hg]([_\d].*|re|real|r)?|.*(chan|gain|loss|csi).*", re.IGNORECASE),
    BEAMFORMERS: re.compile(r"[wvfp]([_\d].*|re|real|r|opt)?|.*(beam|precod|power).*", re.IGNORECASE),
}
_MOST_LISTED = 8
# `module:function`, imported on first use because SciPy and h5py are slow to load.
_READERS = {
    "npy": "numpy_files:read_npy",
    "npz": "numpy_files:read_npz",
    "mat4": "matlab4:read_matlab4",
    "mat5": "matlab5:read_matlab5",
    "hdf5": "hdf5:read_hdf5",
    "octave": "octave:read_octave",
    "netcdf": "netcdf:read_netcdf",
}


def read_variables(source: Source, decimal: str | None = None) -> Variables:
    with reading(source) as file:
        if file.kind in TABLE_KINDS:
            return read_matrix(file, decimal)
        if file.kind not in _READERS:
            raise ValueError(
                "This is not a MATLAB, Octave, NumPy, NetCDF or text file of arrays. "
                "A run's channels and beamformers are in its .mat or .npz export."
            )
        variables = resolve_name(f"comp_core.files.arrays.{_READERS[file.kind]}")(file.data)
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
    variables: Variables, name: str | None, usual: str, needs: list[ChoiceNeeded], among: Collection[str] = ()
) -> str:
    """`name` if given; else the variable called `usual`; else the only one that is not a single number.

    Where there are several, the choice is added to `needs`, and the likeliest of `among` stands in for it.
    """
    if name is None:
        if usual in variables.arrays:
            return usual
        if variables.question:
            needs.append(ChoiceNeeded(variables.question, variable=one_of([*variables.arrays])))
            return [*variables.arrays][-1]
        ranked = [each for each in likely_variables(variables, usual) if not variables.real_part(each)]
        if usual == CHANNELS:
            ranked = [each for each in ranked if not _is_limit(each)] or ranked
        candidates = (
            [each for each in ranked if variables.arrays[each].size > 1] or ranked or [*variables.arrays]
        )
        # A variable that could not be read may be the very one, unless another has the usual name.
        suspects = () if _is_usual(candidates[0], usual) else variables.failed
        unread = [each for each in variables.unusable if each in suspects or _is_usual(each, usual)][:3]
        if len(candidates) == 1 and not unread:
            return candidates[0]
        candidates = [each for each in candidates if each in among] or candidates
        best = _unlikeliness(variables, candidates[0], usual)
        equals = [each for each in candidates if _unlikeliness(variables, each, usual) == best]
        if not np.iscomplexobj(first := variables.joined(candidates[0], None)):
            # Any real array of its shape may be its other half, such as its phases.
            alike = (each for each in candidates if variables.arrays[each].shape == first.shape)
            equals += [each for each in alike if each not in equals and _is_usual(each, usual)]
        reason = f"It holds several arrays: {_listed(variables)}."
        reason += "".join(f" Variable {each!r} {variables.unusable[each]}." for each in unread)
        if len(equals) > 1 and not np.iscomplexobj(variables.arrays[equals[0]]):
            reason += " If one holds the imaginary parts of another, name it as `imag`."
        needs.append(ChoiceNeeded(reason, variable=one_of([*unread, *equals][:_MOST_LISTED])))
        return candidates[0]
    name = variables.find(name)
    if name in variables.unusable:
        raise ValueError(f"Variable {name!r} {variables.unusable[name]}.")
    if name not in variables.arrays:
        lost = (
            f" The rest of the file {variables.unusable[THE_REST]}." if THE_REST in variables.failed else ""
        )
        raise ValueError(f"It has no array called {name!r}. It holds {_listed(variables)}.{lost}")
    return name


def _unlikeliness(variables: Variables, name: str, usual: str) -> tuple[int, ...]:
    array, other = variables.arrays[name], BEAMFORMERS if usual == CHANNELS else CHANNELS
    has_phase = np.iscomplexobj(array) or variables.imaginary_part(name) is not None
    has_phase = has_phase or (_is_usual(name, usual) and 2 in array.shape and may_be_parts(array))
    is_other = (_is_usual(name, other) and not _is_usual(name, usual)) or (
        usual == CHANNELS and _is_limit(name)
    )
    return array.size == 1, is_other, not has_phase, not _is_usual(name, usual), array.squeeze().ndim < 2


def _is_limit(name: str) -> bool:
    return name.rpartition(".")[2] in LIMITS


def _is_usual(name: str, role: str) -> bool:
    return bool(_USUAL_NAMES[role].fullmatch(name.rsplit(".")[-1].split("{")[0]))


def _listed(variables: Variables) -> str:
    names = likely_variables(variables)
    shown = ", ".join(f"{name} ({shape_text(variables.arrays[name].shape)})" for name in names[:_MOST_LISTED])
    return shown + (f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else "")
