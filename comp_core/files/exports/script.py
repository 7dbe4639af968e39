"""A Python script that solves a run's problem again. Names enter it only as string literals."""

from dataclasses import fields
from math import isfinite

import numpy as np

from comp_core.files.exports.table import scope_text
from comp_core.files.saved.run import SavedRun, own_links
from comp_core.model.problem import ARRAYS, Problem
from comp_core.network.scenario import Scenario, Station, User
from comp_core.network.settings import NETWORK_SETTINGS
from comp_core.presentation.numbers import number
from comp_core.presentation.scope import scoped
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS


def script_bytes(run: SavedRun) -> bytes:
    lines = _scenario_lines(run.scenario) if run.scenario else _problem_lines(run.problem)
    names = {"Scenario", "Station", "User"} if run.scenario else {"Problem"}
    if run.problem.consumption:
        names.add("Consumption")
    built = run.scenario.problem() if run.scenario else run.problem
    restricts = False
    for result in run.results:
        lines.append("")
        problem = run.problem_of(result)
        if result.method in METHODS or result.proved or isfinite(result.bound):
            bounds = f"{number(result.lower_bound, -1, 7)} to {number(result.upper_bound, 1, 7)}"
            links = [
                f"{name}={mask.astype(int).tolist()}" for name, mask in own_links(problem, built).items()
            ]
            restricts |= bool(links)
            asked = f"replace(problem, {', '.join(links)})" if links else "problem"
            method = f", {result.method!a}" if result.method in METHODS else ""
            scope = "" if result.scope.whole else f", {scope_text(result)!a}"
            names.add("solve")
            lines += [
                f"# When saved: {scoped(result.status, result.scope)}, {bounds}",
                f"result = solve({asked}{method}, gap={run.gap!r}, time_limit={run.time_limit})",
                f"print(result.method, result.status, result.lower_bound, result.upper_bound{scope})",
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
        f"# Made with {ascii(run.made_by)[1:-1]}.",
        "",
        *["from dataclasses import replace"] * restricts,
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
    limits = (*ARRAYS[1:], *problem.extras)
    return [
        "problem = Problem(",
        *("    channels=[  # [station][user][antenna]", *_station_rows(problem.channels, 2), "    ],"),
        *(f"    {name}={np.asarray(getattr(problem, name)).tolist()!r}," for name in limits),
        *(f"    {name}={getattr(problem, name)!r}," for name in ("objective", "consumption")),
        ")",
    ]


def _station_rows(array: np.ndarray, depth: int) -> list[str]:
    return [f"{'    ' * depth}{station.tolist()!r}," for station in array]
