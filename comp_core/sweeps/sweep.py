"""A sweep: one setting of a network takes each of its values, on many draws."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT, MAX_USERS
from comp_core.network.per_station import everywhere
from comp_core.network.scenario import Scenario
from comp_core.network.setting import Setting, whole_number
from comp_core.network.settings import MAX_KEY, SETTINGS
from comp_core.presentation.scope import hardware_line
from comp_core.solvers.registry import METHODS, find_method
from comp_core.studies.batch_rows import Point
from comp_core.studies.batch_summary import Tally
from comp_core.sweeps.plan import MAX_SOLVES, Plan
from comp_core.sweeps.scoring import Scorer

SEED_STRIDE = 2_654_435_761
"""Between the seeds of successive draws. With a stride of 1, seeds 0 and 1 would share all draws but one."""
PAPER_BAND = (0.7, 0.9)
"""The share of the optimum that the paper reports for its baseline."""
PAPER_BASELINE = "sparse_wmmse"
USERS = Setting("Users", "", 6, "How many there are.", "radio", 1, MAX_USERS, whole=True, name="users")
PARAMETERS = {
    name: SETTINGS.get(name, USERS)
    for name in ("backhaul_mnats", "power_dbm", "min_sinr_db", "antennas", "users", "channel_error_db")
}
"""What a sweep can vary."""
FLAGS = {name: row.flag.removesuffix("-mnats") for name, row in PARAMETERS.items()}


@dataclass
class Sweep(Plan):
    """Plans that differ only in their order are equal."""

    network: Scenario
    parameter: str
    values: tuple[float, ...]
    methods: tuple[str, ...]
    draws: int
    random_users: bool = True
    """Whether a draw also moves the users. It always has its own shadowing and fading."""
    gap: float = DEFAULT_GAP
    time_limit: float = DEFAULT_TIME_LIMIT
    """Seconds for each solve."""

    def __post_init__(self) -> None:
        if not self.values:
            raise ValueError("A sweep needs at least one value.")
        # Adding zero makes -0 and 0 one value in the file, too.
        self.values = tuple(sorted({PARAMETERS[self.parameter].checked(value) + 0 for value in self.values}))
        # With the most users, a network holds those of every other value.
        self.network = self._at(self.network, self.values[-1 if self.parameter == USERS.name else 0])
        chosen = list(map(find_method, self.methods))
        self.methods = tuple(name for name, method in METHODS.items() if method in chosen)
        self.draws = whole_number("draws", self.draws, 1, MAX_SOLVES)
        if (size := self.draws * len(self.values) * len(self.methods)) > MAX_SOLVES:
            raise ValueError(f"This sweep needs {size:,} solves; the limit is {MAX_SOLVES:,}.")
        if self.draws > 1 and not self.random_users and math.isinf(self.network.k_factor):
            raise ValueError(
                "A pure line of sight has no fading, so every draw of this network would be the same. "
                "Ask for 1 draw, or for random users."
            )
        scorer = Scorer({name: name for name in self.methods}, self.gap, self.time_limit)
        ends = [self.source(0, (value,)).problem() for value in (self.values[0], self.values[-1])]
        axes = {self.parameter: self.values}
        super().__init__(range(self.draws), axes, scorer, ends, self.network.bandwidth_mhz)

    @property
    def hardware(self) -> str:
        """A sentence on what is the same at every value."""
        row = PARAMETERS[self.parameter]
        network = self._at(self.network, row.default) if row.group == "hardware" else self.network
        return hardware_line(network.problem(), network)

    def seed(self, draw: int) -> int:
        return (self.network.seed + draw * SEED_STRIDE) % (MAX_KEY + 1)

    def source(self, draw: int, point: Point) -> Scenario:
        drawn = replace(self.network, seed=self.seed(draw))
        return self._at(drawn.with_random_users(drawn.seed) if self.random_users else drawn, *point)

    def _at(self, network: Scenario, value: float) -> Scenario:
        """`value` holds at every node: one that kept a limit of its own would belie the chart's axis."""
        if self.parameter != USERS.name:
            return everywhere(network, self.parameter, value)
        if value > len(network.users) and not self.random_users:
            raise ValueError(
                f"The network has {len(network.users)} users, so a sweep can take its first ones but not "
                f"{value}. Ask for fewer, or for random users."
            )
        while len(network.users) < value:
            network = network.add_user(0, 0)
        return replace(network, users=network.users[: int(value)])


def against_paper(tally: Tally) -> tuple[int, int, int]:
    """How many shares lie under, within and over the paper's band."""
    shares = [row.share for row in tally.scored]
    under, over = sum(each < PAPER_BAND[0] for each in shares), sum(each > PAPER_BAND[1] for each in shares)
    return under, len(shares) - under - over, over


def typed_values(text: str, setting: Setting, called: str) -> tuple[float, ...]:
    """From a list such as "100, 200, none". A comma that may be part of a number is never guessed at."""
    words = re.findall(r"[^,;\s]+(?:,[^,;\s]+)*", text)
    if re.search(r",\s*,", text):
        raise ValueError(f"{called}: a value is missing between two commas.")
    for word in words:
        if re.search(r",0\d\d(?!\d)", word) or (len(words) > 1 and re.search(r"\d,\d", word)):
            raise ValueError(
                f'{called}: is "{word:.40}" one number or several? Write a thousand as 1000, '
                "a decimal with a point, and the same mark between all the values."
            )
    return tuple(setting.parse(part, called) for word in words for part in word.split(","))
