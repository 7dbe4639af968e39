"""Classic NetCDF files, and what NetCDF's attributes mean. NetCDF-4 files are HDF5 files."""

import io
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from comp_core.files.arrays.variables import LIMITS, Variables
from comp_core.files.source import damage_reported


def read_netcdf(data: bytes) -> Variables:
    from scipy.io import netcdf_file  # Slow to import, and an HDF5 file does not need it.

    if data[3] > 2:
        raise ValueError("This is NetCDF's CDF-5 format. Save it as NetCDF-4: nccopy -k nc4 old.nc new.nc")
    variables = Variables()

    def value(stored: Any) -> object:
        variables.budget.claim(stored.data.shape)
        if stored.data.dtype.kind == "S":
            return as_text(stored.data.tobytes().rstrip(b"\0"))
        return unpacked(stored.data, stored._attributes)

    with damage_reported("The file"):
        file = netcdf_file(io.BytesIO(data), mmap=False)
        for name, stored in file.variables.items():
            if stored.dimensions != (name,):  # That one only labels its axis.
                variables.read(name, partial(value, stored))
                describe(variables, name, stored._attributes, stored.dimensions)
        describe(variables, "", file._attributes, ())
    return variables


def unpacked(stored: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """With NaN for missing values, and the scale and offset that let a file keep small integers."""
    values = stored
    for name in ("_FillValue", "missing_value"):
        if name in attributes and (missing := np.isin(stored, attributes[name])).any():
            values = np.where(missing, np.nan, values)
    if "scale_factor" in attributes or "add_offset" in attributes:
        scale, offset = attributes.get("scale_factor", 1.0), attributes.get("add_offset", 0.0)
        return np.asarray(values * np.float64(np.squeeze(scale)) + np.float64(np.squeeze(offset)))
    return values


def describe(variables: Variables, name: str, attributes: Mapping[str, Any], axes: Sequence[str]) -> None:
    """Keeps a variable's unit and the names of its axes, and any limit that is stored as an attribute."""
    if "units" in attributes:
        variables.units[name] = as_text(attributes["units"]).strip()
    if axes and all(axes):
        variables.axes[name] = tuple(axes)
    for limit in LIMITS:
        full_name = f"{name}.{limit}".lstrip(".")
        if limit in attributes and full_name not in variables.arrays:
            value = attributes[limit]
            variables.add(full_name, as_text(value) if isinstance(value, bytes | str) else np.asarray(value))


def as_text(stored: object) -> str:
    return stored.decode(errors="replace") if isinstance(stored, bytes) else str(stored)
