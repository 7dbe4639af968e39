"""The traces, markers and axes that several figures share, as Plotly's plain dictionaries."""

from collections.abc import Iterable, Sequence
from typing import Any

from comp_core.model.result import Result
from comp_core.plots.theme import INK, PAPER, method_colour, method_dash
from comp_core.presentation.names import method_label
from comp_core.presentation.view import NetworkView

Trace = dict[str, Any]

FIXED_LEGEND = {"itemclick": False, "itemdoubleclick": False}


def scatter(mode: str, x: Any, y: Any, **more: Any) -> Trace:
    return {"type": "scatter", "mode": mode, "x": x, "y": y} | more


def guide(mode: str, x: Any, y: Any, **more: Any) -> Trace:
    """A trace that is only to be looked at: it has no hover text and no entry in the legend."""
    return scatter(mode, x, y, hoverinfo="skip", showlegend=False) | more


def segments(ends: Iterable[tuple[Any, Any]]) -> list[Any]:
    """One coordinate of separate straight lines."""
    return [end for pair in ends for end in (*pair, None)]


def stepped(colour: str, dash: str, width: float) -> dict[str, Any]:
    """The line of a value that holds until the next point."""
    return {"color": colour, "dash": dash, "shape": "hv", "width": width}


def level(view: NetworkView, result: Result, ends: list[float], width: float, hover: str) -> Trace:
    """A heuristic's answer, as a level line beside a search's bounds."""
    line = {"color": method_colour(result.method), "dash": method_dash(result.method), "width": width}
    heights = [result.value * view.value_scale] * 2
    return scatter("lines", ends, heights, name=method_label(result.method), line=line, hovertemplate=hover)


def ring(size: float) -> dict[str, Any]:
    """The marker round the point that is chosen."""
    return {"symbol": "circle-open", "size": size, "color": INK, "line": {"width": 2}}


def star(size: float, colour: str) -> dict[str, Any]:
    return {"symbol": "star", "size": size, "color": colour, "line": {"color": PAPER, "width": 1}}


def upright(x: float, **line: Any) -> dict[str, Any]:
    """A shape: a line at `x` over the whole height."""
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def titled(text: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": text}} | more


def value_title(view: NetworkView) -> str:
    return f"{view.quantity.capitalize()} ({view.value_unit})"


def row_axis(labels: Sequence[str], **more: Any) -> dict[str, Any]:
    """A label for each row, from the top down."""
    rows = list(range(len(labels)))
    return {"tickvals": rows, "ticktext": labels, "range": [len(rows) - 0.5, -0.5], "showgrid": False} | more
