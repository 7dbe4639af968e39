"""Which of the stations that may still sleep the relaxation leans on most, and least."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.region import is_undecided
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK


@kernel
def station_use(model: Model, node: Node, station: int) -> float:
    """The mix's links at this station, or its power if it is on call. -1 if no option has it."""
    slots, reaches, used, each = node.slots, node.reaches, -1.0, model.feeds // model.stations
    for slot in range(slots.count):
        if not (node.region.allowed[slots.option[slot]] and model.option_links[slots.option[slot], station]):
            continue
        used, block, lane = max(used, 0.0), slot >> LANE_BITS, slot & LANE_MASK
        for end in range(2):
            weight = node.mix.weight[end, slot]
            if not model.on_call[station]:
                used += weight
                continue
            cost = (
                weight
                * slots.interference[end, slot]
                * node.terms.sinr[end, slot]
                / reaches.reach[block, lane]
            )
            for charge in range(model.users + station * each, model.users + (station + 1) * each):
                used += cost * reaches.share[block, charge, lane] * reaches.per_charge[charge]
    return used


@kernel
def busiest_undecided(model: Model, node: Node, urgent: bool) -> int:
    """The station to split on, or -1 if sleep is not what holds the bound up."""
    busiest, most, unpaid = -1, -1.0, 0.0
    for station in range(model.stations):
        if is_undecided(model, node.region, station):
            used = station_use(model, node, station)
            if not used < 0:
                unpaid += model.wake_watts[station]
                if not used * model.wake_watts[station] <= most:
                    busiest, most = station, used * model.wake_watts[station]
    matters = model.watt_price * unpaid > tuning.SLEEP_FIRST * (node.bound - model.cutoff)
    return busiest if urgent or matters else -1


@kernel
def idlest_on_call(model: Model, node: Node) -> int:
    """The undecided station on call that sends least for what it draws, or -1 if there is none."""
    idlest, least = -1, math.inf
    for station in range(model.stations):
        if model.on_call[station] and is_undecided(model, node.region, station):
            used = station_use(model, node, station) * model.power_watts[station] / model.wake_watts[station]
            if used < least:
                idlest, least = station, used
    return idlest
