"""Your own channels, layouts and designs in; scenarios, runs and exports out.

The names in `__all__` are the public interface. Readers take a path or a binary file, and raise
ValueError with the file's name and the cause. Writers replace a file atomically.
"""

from comp_core.files.arrays.channels import list_variables, load_problem, load_problems
from comp_core.files.arrays.designs import load_beamformers, load_designs
from comp_core.files.exports.formats import export
from comp_core.files.layouts.selection import load_layout
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import load_run, load_scenario, save_run, save_scenario
from comp_core.files.saved.verification import verify_run
from comp_core.studies.scoring import score_design

__all__ = [
    "SavedRun",
    "export",
    "list_variables",
    "load_beamformers",
    "load_designs",
    "load_layout",
    "load_problem",
    "load_problems",
    "load_run",
    "load_scenario",
    "save_run",
    "save_scenario",
    "score_design",
    "verify_run",
]
