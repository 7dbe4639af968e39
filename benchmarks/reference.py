"""Problems whose optima are bracketed, one per line in `cases/`."""

import json
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from comp_core import Consumption, Problem
from comp_core.model.problem import ARRAYS, HARDWARE

SETS = ("small", "paper", "edge", "large")
NO_BRACKET = (-math.inf, math.inf)


class Case(NamedTuple):
    name: str
    problem: Problem
    optimum: tuple[float, float] | None
    """The optimum lies in this range, in the objective's unit. None where no design is feasible."""


def load_cases(set_name: str) -> list[Case]:
    lines = (Path(__file__).parent / "cases" / f"{set_name}.jsonl").read_text().splitlines()
    return [_case(json.loads(line)) for line in lines]


def cell_free(seed: int, stations: int, users: int, backhaul: float | None) -> Problem:
    """One-antenna stations and users at random in a square, with path loss, shadowing and Rayleigh fading."""
    random = np.random.default_rng(seed)
    offsets = random.random((stations, 1, 2)) - random.random((users, 2))
    distance = np.hypot(np.linalg.norm(offsets, axis=2), 0.015)
    snr_db = -11 - 35 * np.log10(distance) + 4 * random.standard_normal(distance.shape)
    fading = random.standard_normal((*distance.shape, 1, 2)) @ [1, 1j] / math.sqrt(2)
    return Problem(fading * 10 ** (snr_db[:, :, None] / 20), power=1, noise=1, backhaul=backhaul)


def _case(row: dict) -> Case:
    problem = Problem(
        channels=np.array(row["channels_re"]) + 1j * np.array(row["channels_im"]),
        **{name: row[name] for name in (*ARRAYS, *HARDWARE) if name in row},
        objective=row.get("objective", "sum_rate"),
        consumption=Consumption(**row["consumption"]) if row.get("consumption") else None,
    )
    low, high = row["optimum"] or (None, None)
    return Case(row["name"], problem, None if low is None else (low, math.inf if high is None else high))
