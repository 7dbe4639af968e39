"""A Python script that solves a run's problem again. Names enter it only as string literals."""

from dataclasses import fields

import numpy as np

from comp_core.files.saved.run import SavedRun
from comp_core.model.problem import ARRAYS, Problem
from comp_core.network.scenario import Scenario, Station, User
from comp_core.network.settings import NETWORK_SETTINGS
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS


def script_bytes(run: SavedRun) -> bytes:
    lines = _scenario_lines(run.scenario) if run.scenario else _problem_lines(run.problem)
    names = {"Scenario", "Station", "User"} if run.scenario else {"Problem"}
    if run.problem.consumption:
        names.add("Consumption")
    for result in run.results:
        lines.append("")
        if result.method in METHODS:
            names.add("solve")
            bounds = f"{number(result.lower_bound, -1, 7)} to {number(result.upper_bound, 1, 7)}"
            lines += [
                f"# When saved: {result.status}, {bounds}",
                f"result = solve(problem, {result.method!a}, gap={run.gap!r}, time_limit={run.time_limit})",
                "print(result.method, result.status, result.lower_bound, result.upper_bound)",
            ]
        elif result.design:
            names.add("audit")
            lines += [
                *("beamformers = [", *_station_rows(result.design.beamformers, 1), "]"),
                "report = audit(problem, beamformers)",
                f"print({result.method!a}, report.ok, report.design.objective)",
            ]
    unit = NetworkView.of_problem(run.problem).value_unit
    opening = [
        f'"""Reproduces a run of CoMP Explorer. Bounds are in {unit}."""',
        "",
        "from math import inf",
        "",
        f"from comp_core import {', '.join(sorted(names))}",
        "",
    ]
    return "\n".join([*opening, *lines, ""]).encode("ascii")


def _scenario_lines(scenario: Scenario) -> list[str]:
    return [
        "scenario = Scenario(",
        *("    stations=(", *(f"        {_node(station)}," for station in scenario.stations), "    ),"),
        *("    users=(", *(f"        {_node(user)}," for user in scenario.users), "    ),"),
        *(f"    {name}={getattr(scenario, name)!r}," for name in (*NETWORK_SETTINGS, "consumption")),
        ")",
        "problem = scenario.problem()",
    ]


def _node(node: Station | User) -> str:
    values = ((each.name, getattr(node, each.name)) for each in fields(node))
    arguments = ", ".join(f"{name}={value!a}" for name, value in values if value is not None)
    return f"{type(node).__name__}({arguments})"


def _problem_lines(problem: Problem) -> list[str]:
    limits = ARRAYS[1:]
    return [
        "problem = Problem(",
        *("    channels=[  # [station][user][antenna]", *_station_rows(problem.channels, 2), "    ],"),
        *(f"    {name}={getattr(problem, name).tolist()!r}," for name in limits),
        *_goal_lines(problem),
        ")",
    ]


def _goal_lines(source: Problem | Scenario) -> list[str]:
    return [f"    objective={source.objective!r},", f"    consumption={source.consumption!r},"]


def _station_rows(array: np.ndarray, depth: int) -> list[str]:
    return [f"{'    ' * depth}{station.tolist()!r}," for station in array]
