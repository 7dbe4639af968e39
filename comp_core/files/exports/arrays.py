"""The problem and the main design as .mat or .npz. Either opens again as a channel file or as a design."""

import io
from typing import Any

import numpy as np

from comp_core.files.arrays.axes import KEPT
from comp_core.files.arrays.reader import EXPORT_KIND, EXPORT_VERSION
from comp_core.files.documents import header
from comp_core.files.exports.table import scope_text
from comp_core.files.saved.run import SavedRun
from comp_core.model.problem import ARRAYS


def npz_bytes(run: SavedRun) -> bytes:
    stream = io.BytesIO()
    np.savez_compressed(stream, **_variables(run))
    return stream.getvalue()


def mat_bytes(run: SavedRun) -> bytes:
    from scipy.io import savemat  # Slow to import.

    stream = io.BytesIO()
    savemat(stream, _variables(run), do_compression=True)
    return stream.getvalue()


def _variables(run: SavedRun) -> dict[str, Any]:
    result, problem = run.result, run.problem_of(run.result)
    variables = {
        **header(EXPORT_KIND, EXPORT_VERSION),
        "made_by": run.made_by,
        "axes": ",".join(KEPT),
        **{name: getattr(problem, name) for name in ARRAYS},
        **problem.extras,
        "objective": problem.objective,
        "antennas": problem.antennas,
        "method": result.method,
        "status": str(result.status),
        "scope": scope_text(result),
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
    }
    if result.scope.candidates:
        variables["candidates"] = result.scope.candidates
    if problem.consumption:
        variables["consumption"] = problem.consumption_table
    if result.design:
        variables["value"] = result.value
        names = ("beamformers", "links", "rates", "sinr", "loads", "powers", "watts")
        variables |= {name: getattr(result.design, name) for name in names}
    return variables
