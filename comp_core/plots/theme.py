"""One look for every chart, readable on light and on dark."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from comp_core.presentation.names import UNPROVED
from comp_core.presentation.view import USER_COLOURS

# The dashboard swaps these two for the text and background colours of the current theme.
INK = "#30333e"
PAPER = "#fffffe"
MUTED = "#8a909b"
GRID = "rgba(138,144,155,0.18)"

_METHOD_STYLES = {
    UNPROVED: ("#2f86cc", "solid"),
    "optimal": ("#2f86cc", "solid"),
    "dbrb": ("#9a6fd0", "longdash"),
    "sparse_wmmse": ("#e0782f", "dash"),
    "fast": ("#1fa37c", "dashdot"),
    "nearest": ("#cc79a7", "dot"),
    "full_cooperation": ("#a39a2e", "longdashdot"),
    "mrt": ("#8c6d4f", "dot"),
    "zero_forcing": ("#3aa6b9", "longdash"),
    "rzf": ("#b8559b", "dashdot"),
    "uncoordinated": ("#6f7f92", "longdashdot"),
    "You": ("#c9503c", "dash"),
    "Your design": ("#c9503c", "dash"),
}

_AXIS = {
    "gridcolor": GRID,
    "zeroline": False,
    "automargin": True,
    "ticklabelstandoff": 3,
    "title": {"standoff": 8, "font": {"size": 13}},
}
TEMPLATE = {
    "layout": {
        "font": {"color": INK, "size": 13},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": USER_COLOURS,
        "margin": {"l": 8, "r": 8, "t": 30, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 12}},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK}, "align": "left"},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": MUTED, "activecolor": INK},
    }
}
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def method_colour(method: str) -> str:
    return _METHOD_STYLES.get(method, (MUTED, "dash"))[0]


def method_dash(method: str) -> str:
    return _METHOD_STYLES.get(method, (MUTED, "dash"))[1]


def translucent(colour: str, opacity: float) -> str:
    """`#rrggbb` as an rgba colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plotly_text(text: str) -> str:
    """`text` with nothing in it read as a tag, a template or TeX."""
    return text.translate(_ENTITIES)


def figure(traces: Sequence[Any], **layout: Any) -> go.Figure:
    """A themed figure from traces and layout, given as nested dictionaries with no magic underscores.

    Plotly's validation is skipped: for one page of charts it takes longer than the solve.
    """
    return go.Figure({"data": list(traces), "layout": {"template": TEMPLATE} | layout}, _validate=False)
