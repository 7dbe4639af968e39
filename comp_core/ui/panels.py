"""What a page shows of an optimum and a comparison, as plain data. A drag's frames show the same."""

import json
from collections.abc import Callable, Container
from contextlib import suppress
from typing import NamedTuple

import plotly.graph_objects as go
import plotly.io

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots import loads
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.theme import TEMPLATE
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.solvers.registry import METHODS


class Panel(NamedTuple):
    title: str
    caption: str
    """What to look for."""
    figure: go.Figure
    name: str = ""
    """Under which a frame of a drag redraws it."""


_OF_DESIGNS: dict[str, tuple[str, str, Callable[[NetworkView, Problem, loads.Designs], go.Figure]]] = {
    "backhaul": (
        "Backhaul per station",
        "A station carries the whole rate of each user.",
        loads.backhaul_figure,
    ),
    "watts": ("Where the watts go", "A station with no link sleeps, and draws less.", loads.watts_figure),
    "rates": ("Rate per user", "Weak users are often held at the floor.", loads.rate_figure),
    "sinr": ("SINR per user", "Every user must be on or above its floor.", loads.sinr_figure),
    "power": ("Power per station", "Power is left unused when it would not help.", loads.power_figure),
}
_COMPRESSING = "A station that compresses fills its backhaul as soon as it serves anyone."


def answer_words(
    view: NetworkView,
    best: Result | None,
    other: Result | None,
    running: bool = False,
    scenario: Scenario | None = None,
) -> tuple[str, str]:
    """The answer in one line, and under it the hardware and how the search went."""
    title = joined(verdict(view, best, running), share_sentence(best, other))
    if best is None:
        return title, ""
    return title, joined(hardware_line(best.problem, scenario), effort(view, best, running), best.message)


def label_and_value(view: NetworkView, method: str, result: Result | None) -> tuple[str, str]:
    """What stands above a map."""
    if result is None:
        return method_label(method), ""
    return method_label(shown_method(result)), view.value(
        result.value
    ) if result.design else "no design found"


def panels_of(
    view: NetworkView,
    problem: Problem,
    best: Result | None,
    other: Result | None,
    only: Container[str] = ("convergence", *_OF_DESIGNS),
) -> dict[str, Panel]:
    """By name, the charts for which there is something to draw."""
    panels = []
    if "convergence" in only and best and best.method in METHODS and best.history:
        caption, figure = "The optimum lies between bound and design.", convergence_figure(view, best, other)
        panels.append(Panel("The bounds close in", caption, figure, "convergence"))
    designs = {shown_method(result): result.design for result in (best, other) if result and result.design}
    for name, (title, caption, draw) in _OF_DESIGNS.items():
        if designs and name in only and (name != "watts" or problem.consumption):
            caption = _COMPRESSING if name == "backhaul" and problem.compresses else caption
            panels.append(Panel(title, caption, draw(view, problem, designs), name))
    return {panel.name: panel for panel in panels}


def figure_json(figure: go.Figure) -> str:
    if not figure.frames:
        # Plotly's own way copies the figure twice, in a sixth of a page's time. Only arrays need it.
        with suppress(AttributeError, TypeError, ValueError):
            content = {"data": figure._data, "layout": figure._layout | {"template": TEMPLATE}}
            return json.dumps(content, allow_nan=False, separators=(",", ":"))
    content = figure.to_dict()
    content["layout"]["template"] = TEMPLATE
    return plotly.io.to_json(content, validate=False, remove_uids=False)
