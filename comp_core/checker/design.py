"""What a design achieves, recomputed with no help from the audit or the signal model."""

from typing import Any

import numpy as np

from comp_core.checker.facts import require
from comp_core.checker.network import quantisation
from comp_core.model.arrays import Floats
from comp_core.model.design import Design
from comp_core.model.problem import Problem

LIMIT_TOLERANCE = 1e-6
"""How far a design may pass a limit, relative to it. The audit allows the same."""
ROUNDING = 1e-12


@np.errstate(all="ignore")  # A NaN fails every limit.
def value_of(problem: Problem, design: Design) -> float:
    """The objective, from the beamformers and links alone. Raises `Rejected` if they break a limit."""
    beams, links = np.asarray(design.beamformers), np.asarray(design.links)
    shapes = beams.shape == problem.channels.shape and links.shape == beams.shape[:2]
    kinds = beams.dtype.kind in "iufc" and links.dtype == bool
    require(shapes and kinds and np.isfinite(beams), "The design is malformed.")
    beams = beams.astype(complex)
    _meets(links | ~beams.any(axis=2), "the link is off but its beamformer is not zero")
    _meets(problem.allowed_links | ~links, "a link is not allowed")
    _meets(links | ~problem.required, "a required link is off")
    _meets(links.sum(axis=0) <= problem.most_links, "a user has too many links")

    data = (np.abs(beams) ** 2).sum(axis=1)
    quantised = np.where(data > 0, quantisation(problem)[:, None] * data, 0.0)
    sent = data + quantised
    heard = np.abs(np.einsum("bkm,bjm->kj", problem.channels, beams)) ** 2
    noise = problem.noise + (sent.sum(axis=1)[:, None] * problem.channel_error).sum(axis=0)
    noise += (np.abs(problem.channels) ** 2 * quantised[:, None]).sum(axis=(0, 2))
    sinr = heard.diagonal() / (noise + np.where(np.eye(len(heard)), 0.0, heard).sum(axis=1))
    rates = np.log1p(sinr)
    loads = links @ rates
    if problem.transport == "compression":
        loads = np.where(
            np.isinf(problem.backhaul), loads, np.where(links.any(axis=1), problem.backhaul, 0.0)
        )

    allowance = 1 + LIMIT_TOLERANCE + ROUNDING
    _meets(sent.sum(axis=1) <= problem.power * allowance, "a station's power is over its budget")
    if problem.total_power is not None:
        _meets(sent.sum() <= problem.total_power * allowance, "the total power is over its budget")
    if problem.antenna_power is not None:
        _meets(problem.antenna_power * allowance >= sent.T, "an antenna's power is over its budget")
    _meets(loads <= problem.backhaul * allowance, "a backhaul load is over its capacity")
    _meets(sinr >= problem.min_sinr * (2 - allowance), "an SINR is under its floor")

    efficiency, active, sleep, per_rate = problem.consumption_table
    watts = sent.sum(axis=1) / efficiency + np.where(links.any(axis=1), active, sleep) + per_rate * loads
    return _objective(problem, rates, float(watts.sum()))


def _meets(condition: Any, failure: str) -> None:
    require(condition, f"The design is not feasible: {failure}.")


def _objective(problem: Problem, rates: Floats, watts: float) -> float:
    weights, rates = problem.weights[problem.weights > 0], rates[problem.weights > 0]
    values = {
        "sum_rate": weights @ rates,
        "max_min": (rates / weights).min(),
        "proportional_fair": np.exp(weights @ np.log(rates) / weights.sum()),
        "energy_efficiency": weights @ rates / watts if watts else 0.0,
        "min_power": watts,
    }
    return float(values[problem.objective])
