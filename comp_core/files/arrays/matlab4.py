"""MATLAB v4 files: matrices only, which SciPy reads in plain Python."""

import io
import warnings

from scipy.io import loadmat

from comp_core.files.arrays.variables import Variables
from comp_core.files.source import damage_reported


def read_matlab4(data: bytes) -> Variables:
    variables = Variables(from_matlab=True)
    with damage_reported("The file"), warnings.catch_warnings(action="ignore"):
        for name, value in loadmat(io.BytesIO(data), appendmat=False).items():
            variables.add(name, value)
    return variables
