"""The dashboard's figures of a result, for a script or a notebook."""

import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.units import rate_unit
from comp_core.network.scenario import Scenario
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.ladder import ladder_figure
from comp_core.plots.loads import backhaul_figure
from comp_core.plots.network import network_figure
from comp_core.plots.theme import PAPER
from comp_core.presentation.names import shown_method
from comp_core.presentation.view import NetworkView
from comp_core.studies.ladder import climb_ladder
from comp_core.studies.trials import Trials


def plot_map(
    result: Result | Scenario,
    other: Result | None = None,
    *,
    scenario: Scenario | None = None,
    bits: bool = False,
) -> go.Figure:
    """Which station serves which user, with each rate and load. Links that `other` lacks are dashed.

    Args:
        result: From `solve`. A scenario alone draws the map with no links.
        other: Another result on the same channels.
        scenario: The one that made the problem. It gives the places, the names and the bandwidth;
            without it, the links are a diagram and the rates are per hertz.
        bits: Show rates in bits, not nats.
    """
    if isinstance(result, Scenario):
        return _on_paper(network_figure(NetworkView.of_scenario(result, rate_unit(bits))))
    view, _ = _view(result, other, scenario, bits)
    return _on_paper(network_figure(view, result.design, other.design if other else None))


def plot_bounds(
    result: Result, other: Result | None = None, *, scenario: Scenario | None = None, bits: bool = False
) -> go.Figure:
    """The bound and the best design closing in over time, with `other` as a level. See `plot_map`."""
    view, _ = _view(result, other, scenario, bits)
    if other and other.goal != result.goal:
        raise ValueError("The two results have different objectives, so they share no axis.")
    return _on_paper(convergence_figure(view, result, other))


def plot_loads(
    result: Result, other: Result | None = None, *, scenario: Scenario | None = None, bits: bool = False
) -> go.Figure:
    """Each station's backhaul load, user by user, against its capacity. See `plot_map`."""
    view, problem = _view(result, other, scenario, bits)
    theirs = other.problem if other and other.problem else problem
    if theirs.transport != problem.transport or not np.array_equal(theirs.backhaul, problem.backhaul):
        raise ValueError("The two results have different backhauls. Draw each by itself.")
    designs = {shown_method(result): result.design} if result.design else {}
    if other and other.design:
        designs["The other" if shown_method(other) in designs else shown_method(other)] = other.design
    return _on_paper(backhaul_figure(view, problem, designs))


def plot_ladder(
    network: Scenario | Problem,
    *,
    bits: bool = False,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> go.Figure:
    """What cooperation buys: the sum rate on six rungs, from no coordination to dirty-paper coding.

    Args:
        network: A scenario, or a problem, whose rates are then per hertz.
        bits: Show rates in bits, not nats.
        gap: For each rung, as in `solve`.
        time_limit: Seconds, for all rungs together. None is no limit.
    """
    if isinstance(network, Scenario):
        problem, view = network.problem(), NetworkView.of_scenario(network, rate_unit(bits))
    elif isinstance(network, Problem):
        problem, view = network, NetworkView.of_problem(network, rate_unit(bits))
    else:
        raise TypeError(f"network must be a Scenario or a Problem, not a {type(network).__name__}.")
    *_, ladder = climb_ladder(problem, Trials(gap, math.inf if time_limit is None else time_limit))
    return _on_paper(ladder_figure(replace(view, goal=OBJECTIVES["sum_rate"]), ladder))


def _view(
    result: Result, other: Result | None, scenario: Scenario | None, bits: bool
) -> tuple[NetworkView, Problem]:
    for name, each in (("result", result), ("other", other or result)):
        if not isinstance(each, Result) or each.problem is None:
            hint = " Give it as scenario=." * isinstance(each, Scenario)
            raise TypeError(f"{name} must be a Result from solve(), not a {type(each).__name__}.{hint}")
    problem = result.problem
    assert problem is not None
    for name, theirs in (("other", other and other.problem), ("scenario", scenario and scenario.problem())):
        if theirs and not _same_channels(theirs, problem):
            raise ValueError(f"{name} has other channels than the result, so it is another network.")
    view = NetworkView.of(problem, scenario, rate_unit(bits))
    return replace(view, goal=problem.goal, weighted=bool((problem.weights != 1).any())), problem


def _same_channels(first: Problem, second: Problem) -> bool:
    shapes_agree = first.channels.shape == second.channels.shape
    return shapes_agree and np.allclose(first.channels, second.channels, rtol=1e-7, atol=0)


def _on_paper(figure: go.Figure) -> go.Figure:
    """The dashboard recolours a figure's ink for a dark theme. A dark notebook does not."""
    return go.Figure(figure.to_dict()).update_layout(paper_bgcolor=PAPER)
