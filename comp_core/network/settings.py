"""The table of settings. The sidebar, the flags, the files, the links and the messages all read it.

To add a setting, give `NetworkSettings` a row, and state its effect in `Scenario.problem`.
"""

from dataclasses import dataclass, field, fields, replace
from math import inf
from typing import Any

from comp_core.model.consumption import Consumption
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT, MAX_ANTENNAS, MAX_STATIONS, MIN_GAP
from comp_core.model.objectives import OBJECTIVES
from comp_core.network.setting import Group, Setting

MAX_CANDIDATES = MAX_STATIONS
"""As `Scenario.candidates`, this lets every station serve every user at any size."""
ALL_CLUSTERS_UP_TO = 5
"""With more stations than this, a user's candidates default to its `DEFAULT_CANDIDATES` strongest."""
DEFAULT_CANDIDATES = 3
MAX_KEY = 2**32 - 1
MAX_COORDINATE_M = 1e8
MAX_WATTS = 1e6


def _row(label: str, unit: str, default: Any, help: str, group: Group, *span: float, **more: Any) -> Any:
    row = Setting(label, unit, default, help, group, *span, **more)  # type: ignore[arg-type]
    return field(default=default, metadata={"row": row}, kw_only=group == "hardware")


# fmt: off
@dataclass(frozen=True)
class NetworkSettings:
    """Each row has a label, a unit, a default, a line of help, a group and a range."""

    power_dbm: float = _row(
        "Power per station", "dBm", 46.0,
        "The most that a station may send. 46 dBm is 40 W, and 3 dB more doubles it.",
        "limits", -50, 100, steps=tuple(range(10, 61)),
    )
    backhaul_mnats: float = _row(
        "Backhaul per station", "Mnats/s", 200.0,
        "The cable that brings a station its data. The rates of the users it serves must fit through it.",
        "limits", 0, 1e9, off=inf, words={inf: "Unlimited"},
        steps=(*range(0, 400, 10), *range(400, 1001, 50), inf),
    )
    min_sinr_db: float = _row(
        "SINR floor", "dB", 0.0,
        "The least signal that every user must get, against interference and noise. At 0 dB they are equal.",
        "limits", -100, 100, off=-inf, words={-inf: "None"}, steps=(-inf, *range(-10, 31)),
    )
    antennas: int = _row(
        "Antennas per station", "", 4,
        "Users have one antenna each.",
        "radio", 1, MAX_ANTENNAS, whole=True,
    )
    bandwidth_mhz: float = _row(
        "Bandwidth", "MHz", 10.0,
        "A wider band carries more data, and lets in more noise.",
        "radio", 1e-3, 1e4,
    )
    noise_dbm_per_hz: float = _row(
        "Noise density", "dBm/Hz", -174.0,
        "A perfect receiver has −174; a real one, a few more.",
        "radio", -200, -50,
    )
    shadowing_db: float = _row(
        "Shadowing", "dB", 8.0,
        "How much buildings and hills weaken or spare a link: the spread (standard deviation) between links.",
        "radio", 0, 20, steps=tuple(range(21)),
    )
    k_factor: float = _row(
        "Line of sight (K-factor)", "", 0.0,
        "How many times stronger the direct path is than all the echoes together. None leaves only echoes.",
        "radio", 0, 1e9, off=inf, words={0: "None", inf: "Pure"},
        steps=(0, 0.5, 1, 2, 5, 10, 20, 50, 100, inf),
    )
    candidates: int | None = _row(
        "Stations that may serve a user", "strongest", None,
        f"Fewer make the proof faster. Automatic is all of them up to {ALL_CLUSTERS_UP_TO} stations, "
        f"and past that each user's strongest {DEFAULT_CANDIDATES}.",
        "solver", 1, MAX_CANDIDATES, whole=True, steps=tuple(range(1, 11)),
        words={None: "Automatic", MAX_CANDIDATES: "All stations"},
    )
    seed: int = _row(
        "Seed", "", 0,
        "The same number always gives the same random channels.",
        "radio", 0, MAX_KEY, whole=True,
    )
    objective: str = _row(
        "Goal", "", "sum_rate",
        "What makes a design the best.",
        "goal", words={name: goal.label for name, goal in OBJECTIVES.items()},
    )
    consumption: Consumption | None = None
    """Its four parts have rows of their own, below."""
    channel_error_db: float = _row(
        "Channel error", "dB", -inf,
        "The share of each link's mean gain that its estimate misses: −20 dB is a hundredth. "
        "What is missed counts as noise.",
        "hardware", -100, -0.01, off=-inf, words={-inf: "None"}, steps=(-inf, *range(-40, -2)),
    )
    transport: str = _row(
        "Backhaul carries", "", "data_sharing",
        "Either each served user's data, or each antenna's signal, compressed. "
        "Compression limits no rate, but adds noise.",
        "hardware", words={"data_sharing": "Users' data", "compression": "Compressed signals"},
    )
    total_power_dbm: float = _row(
        "Total power", "dBm", inf,
        "The most that all the stations together may send. Each keeps its own limit too.",
        "hardware", -50, 130, off=inf, words={inf: "Unlimited"}, steps=(*range(10, 71), inf),
    )
    antenna_power_dbm: float = _row(
        "Power per antenna", "dBm", inf,
        "The most that one antenna's amplifier may send.",
        "hardware", -50, 100, off=inf, words={inf: "Unlimited"}, steps=(*range(0, 61), inf),
    )
    max_links: int | None = _row(
        "Links per user", "", None,
        "The most stations that may serve a user at once; the optimum chooses which. "
        "With 1, stations coordinate their beams but share no data.",
        "hardware", 1, MAX_STATIONS, whole=True, off=inf, words={None: "Unlimited", inf: "Unlimited"},
        steps=tuple(range(1, 9)),
    )


_OTHERS = {
    "x_m": Setting("x", "m", 0.0, "Metres east.", "node", -MAX_COORDINATE_M, MAX_COORDINATE_M),
    "y_m": Setting("y", "m", 0.0, "Metres north.", "node", -MAX_COORDINATE_M, MAX_COORDINATE_M),
    "weight": Setting("Weight", "", 1.0, "What this user's rate counts for in the goal.", "node", 0, 1e6),
    "key": Setting(
        "Key", "", None, "Names a node's shadowing and fading.", "node", 0, MAX_KEY, whole=True,
    ),
    "efficiency": Setting(
        "Amplifier efficiency", "", 1.0, "The watts sent for each watt that the amplifier draws.",
        "consumption", 0.01, 1, step=0.05,
    ),
    "active": Setting(
        "Awake", "W", 0.0, "What a station with a link draws anyway.", "consumption", 0, MAX_WATTS,
    ),
    "sleep": Setting("Asleep", "W", 0.0, "What a station with no link draws.", "consumption", 0, MAX_WATTS),
    "per_rate": Setting(
        "Backhaul", "W per nats/s/Hz", 0.0, "What a station draws for the data that it carries.",
        "consumption", 0, MAX_WATTS, step=0.01,
    ),
    "gap": Setting(
        "Gap", "%", DEFAULT_GAP, "The search ends once no design can beat its best by more than this.",
        "solver", MIN_GAP, 0.5, steps=(1e-5, 1e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1), scale=100,
    ),
    "time_limit": Setting(
        "Time limit", "s", DEFAULT_TIME_LIMIT, "After this a method returns the best that it has.",
        "solver", 1, 600, steps=(1, 2, 5, 10, 20, 30, 60, 120, 300, 600),
    ),
}
"""Of a node, of the consumption, and of a solve. The dashboard keeps to these ranges of the last two."""
# fmt: on

_OF_NETWORK = {each.name: each.metadata["row"] for each in fields(NetworkSettings) if each.metadata}
SETTINGS = {name: replace(row, name=name) for name, row in (_OF_NETWORK | _OTHERS).items()}
NETWORK_SETTINGS = {name: SETTINGS[name] for name in _OF_NETWORK}
"""Those that are fields of a Scenario."""


def settings_in(group: Group) -> list[Setting]:
    return [each for each in SETTINGS.values() if each.group == group]
