"""What a station draws from the mains, for a network that does not say."""

from dataclasses import replace

from comp_core.model.consumption import Consumption
from comp_core.model.objectives import find_objective
from comp_core.network.scenario import Scenario

DEFAULT_CONSUMPTION = Consumption(efficiency=0.357, active=84, sleep=56, per_rate=0.5)
SOURCE = (
    "The defaults give a whole station the figures of one transceiver chain of a remote radio head in the "
    "EARTH model (Auer et al., “How much energy is needed to run a wireless network?”, 2011): 84 W awake, "
    "56 W asleep, and 2.8 W for each watt sent. For a chain on each antenna, multiply the first two by the "
    "antennas. That model has no backhaul term, so ours is only an example."
)


def with_goal(scenario: Scenario, objective: str) -> Scenario:
    """`scenario` aiming at `objective`. A goal that counts watts brings the default consumption."""
    counts_watts = find_objective(objective).counts_watts
    consumption = scenario.consumption or (DEFAULT_CONSUMPTION if counts_watts else None)
    return replace(scenario, objective=objective, consumption=consumption)
