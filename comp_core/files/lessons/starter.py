"""A network as the start of a lesson file, which works as it stands."""

import tomli_w

from comp_core.files.documents import header
from comp_core.files.lessons.lesson_format import DEFAULT_METHOD, VERSION
from comp_core.files.saved.scenario_format import scenario_to_dict
from comp_core.network.scenario import Scenario

_ADVICE = """\
# Edit the texts, put this file in a folder, and run: comp-explorer dashboard --lessons FOLDER
# The blanks in braces are filled from solves. docs/lessons.md lists them.
"""


def starter_bytes(scenario: Scenario, comparison: str | None = None) -> bytes:
    settings = scenario_to_dict(scenario)
    power = scenario.power_dbm
    powers = [power + step for step in range(-20, 11, 5) if -50 <= power + step <= 100]
    document = header("lesson", VERSION) | {
        "title": "My lesson",
        "text": "Say here what the students are looking at.",
        "question": "Set the power to {trial}. What changes?",
        "answer": "The best design goes from {best.value} to {trial.best.value}, "
        "and the other's share from {other.share} to {trial.other.share}.",
        "observation": "Users with more than one station: {best.shared_users}.",
        "slider": {
            "setting": "power_dbm",
            "values": powers,
            "trial": powers[0] if power > -45 else powers[-1],
        },
        "designs": {"other": {"method": comparison or DEFAULT_METHOD}},
        # TOML has no null, and each setting that can be None is so by default.
        "scenario": {
            name: value
            for name, value in settings.items()
            if value is not None and name not in ("format", "version")
        },
    }
    return (_ADVICE + tomli_w.dumps(document)).encode()
