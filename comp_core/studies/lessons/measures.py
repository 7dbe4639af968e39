"""What a lesson's text can say about a design."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.units import to_db
from comp_core.presentation.numbers import share_text
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed


class Figure(NamedTuple):
    text: str
    number: float = math.nan
    """In the unit of `text`, where one can be divided by another."""


NO_DESIGN = Figure("(no design)")


@dataclass(frozen=True)
class Subject:
    """A design with all that is needed to measure it. `view` has the lesson's goal."""

    view: NetworkView
    problem: Problem
    design: Design

    @property
    def worth(self) -> float:
        """By the lesson's goal, whichever goal the design aimed at."""
        return self.view.goal.value(self.problem.weights, self.design.rates, self.design.watts)

    def rate(self, nats_per_hz: float) -> Figure:
        return Figure(self.view.rate(round(nats_per_hz, 6)), nats_per_hz * self.view.scale)


class Measure(NamedTuple):
    of: Literal["network", "user", "station"]
    read: Callable[[Subject, int], Figure]
    """From the subject, and the number of its user or station."""


def percentage(fraction: float) -> Figure:
    return Figure(share_text(fraction), fraction) if math.isfinite(fraction) else Figure("(no share)")


def ceiling(problem: Problem, user: int) -> Figure:
    """The SINR with all the power of every station, in phase. It needs no design."""
    return _decibels(np.sqrt(problem.link_snr[:, user]).sum() ** 2)


def _decibels(ratio: float) -> Figure:
    return Figure(f"{to_db(ratio):.1f} dB" if ratio > 0 else "nothing")


def _count(flags: np.ndarray) -> Figure:
    return Figure(str(flags.sum()), float(flags.sum()))


def _value(it: Subject, _: int) -> Figure:
    shown = round(it.worth, 6) if not it.view.goal.counts_watts else it.worth
    return Figure(it.view.value(shown), it.worth * it.view.value_scale)


def _asleep(it: Subject, _: int) -> Figure:
    names = [name for name, links in zip(it.view.stations, it.design.links, strict=True) if not links.any()]
    return Figure(listed(names or ["none"]))


def _backhaul_used(it: Subject, _: int) -> Figure:
    capacity = it.problem.backhaul.sum()
    return percentage(it.design.loads.sum() / capacity if 0 < capacity < math.inf else 0.0)


MEASURES = {
    "value": Measure("network", _value),
    "sum_rate": Measure("network", lambda it, _: it.rate(it.design.rates.sum())),
    "power_sent": Measure(
        "network", lambda it, _: Figure(f"{it.design.powers.sum():.3g} W", it.design.powers.sum())
    ),
    "shared_users": Measure("network", lambda it, _: _count(it.design.links.sum(axis=0) > 1)),
    "backhaul_used": Measure("network", _backhaul_used),
    "backhaul_wasted": Measure(
        "network", lambda it, _: it.rate(max(it.problem.backhaul.sum() - it.design.rates.sum(), 0))
    ),
    "asleep": Measure("network", _asleep),
    "rate": Measure("user", lambda it, user: it.rate(it.design.rates[user])),
    "sinr": Measure("user", lambda it, user: _decibels(it.design.sinr[user])),
    "stations": Measure("user", lambda it, user: _count(it.design.links[:, user])),
    "load": Measure("station", lambda it, station: it.rate(it.design.loads[station])),
    "users": Measure("station", lambda it, station: _count(it.design.links[station])),
}
