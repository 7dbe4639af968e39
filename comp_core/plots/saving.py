"""A figure of lines as a file. Matplotlib redraws it, since Plotly needs a browser and a cluster has none."""

import html
import os
import re
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.model.version import MADE_BY

FORMATS = ("pdf", "svg", "png")
COLUMN_INCHES = 3.5
"""The width of a column in an IEEE journal."""
POINTS_PER_PIXEL = 0.5
FROM_ZERO = "from zero"
"""As a trace's `meta`: its first step rises from the axis, where the screen has no dot to show."""
_DASHES = {
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.5)),
    "dashdot": (0, (4, 1.5, 1, 1.5)),
    "longdash": (0, (7, 2)),
    "longdashdot": (0, (7, 1.5, 1, 1.5)),
}
_SYMBOLS = {
    "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v", "cross": "P", "x": "X",
    "pentagon": "p", "star": "*",
}  # fmt: skip
# Publishers refuse Type 3 fonts, which are the default.
_STYLE: Any = {"pdf.fonttype": 42, "text.parse_math": False, "font.size": 8, "axes.linewidth": 0.6}


def save_figure(
    figure: go.Figure,
    path: str | os.PathLike[str],
    *,
    width: float = COLUMN_INCHES,
    height: float | None = None,
) -> None:
    """Save curves or a distribution as .pdf, .svg or .png, with no browser. The sizes are in inches.

    Your own changes to the titles, ranges, ticks, log axes, names, colours and dashes are kept.
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    kind, drawn = figure_format(path), go.Figure(figure)
    if (
        not all(trace.type == "scatter" for trace in drawn.data)
        or drawn.layout.shapes
        or drawn.layout.annotations
    ):
        raise ValueError("save_figure draws curves and distributions. For others, use figure.write_html().")
    with rc_context(_STYLE):
        picture = Figure(figsize=(width, 0.7 * width), layout="constrained")
        axes, layout = picture.subplots(), drawn.layout
        traces = [trace for trace in drawn.data if trace.visible in (None, True)]
        handles = [(_draw(axes, trace), trace) for trace in traces]
        named = [
            (handle, _text(trace.name))
            for handle, trace in handles
            if trace.name and trace.showlegend is not False
        ]
        for letter, axis in (("x", layout.xaxis), ("y", layout.yaxis)):
            _set_axis(axes, letter, axis, round(13 * width * (1 if letter == "x" else 0.7)))
        axes.set_title(_text(layout.title.text))
        axes.grid(alpha=0.3, linewidth=0.5)
        if named and layout.showlegend is not False:
            # A letter of the legend is about a seventeenth of an inch wide, and its key ten of those.
            columns = max(1, int(17 * width / (10 + max(len(name) for _, name in named))))
            options = {"frameon": False, "fontsize": 7, "handlelength": 2.8, "columnspacing": 1}
            title = _text(layout.legend.title.text)
            legend = picture.legend(
                *zip(*named, strict=True), loc="outside upper center", ncols=columns, title=title, **options
            )
            picture.set_figheight(0.7 * width + legend.get_window_extent().height / picture.dpi)
        picture.set_figheight(height or picture.get_figheight())
        made_by = {"Software" if kind == "png" else "Creator": MADE_BY}
        picture.savefig(path, format=kind, dpi=400, metadata=made_by)


def figure_format(path: str | os.PathLike[str]) -> str:
    if (kind := Path(path).suffix.lower().removeprefix(".")) not in FORMATS:
        raise ValueError(f"A figure's file must end in one of .{', .'.join(FORMATS)}, unlike {path}.")
    return kind


def _draw(axes: Any, trace: go.Scatter) -> Any:
    """Returns what stands for it in the legend."""
    from matplotlib.lines import Line2D

    x, y = (np.array(() if each is None else each, float) for each in (trace.x, trace.y))
    mode, colour = trace.mode or "lines+markers", _colour(trace.line.color or "black")
    weight = POINTS_PER_PIXEL * (trace.line.width or 2)
    if trace.fill == "toself":
        return axes.fill(x, y, facecolor=_colour(trace.fillcolor), edgecolor=colour, linewidth=weight)[0]
    if trace.meta == FROM_ZERO and len(x):
        x, y = np.r_[x[0], x], np.r_[0, y]
    is_stepped = trace.line.shape == "hv"
    style = {
        "color": colour,
        "linewidth": weight * ("lines" in mode),
        "linestyle": _DASHES.get(trace.line.dash, "-"),
    }
    axes.plot(x, y, drawstyle="steps-post" if is_stepped else "default", **style)
    if "markers" not in mode or is_stepped:  # A distribution's dots are only there to be clicked.
        return Line2D([], [], **style)
    marker = trace.marker
    symbol, size = _SYMBOLS.get(marker.symbol, "o"), POINTS_PER_PIXEL * (marker.size or 6)
    fills = list(map(_colour, np.atleast_1d(marker.color or trace.line.color or "black")))
    edge = _colour(marker.line.color) if marker.line.color else fills[0]
    axes.scatter(x, y, size**2, marker=symbol, facecolors=fills, edgecolors=edge, linewidths=0.7, zorder=2)
    return Line2D([], [], marker=symbol, markersize=size, markerfacecolor=edge, markeredgewidth=0, **style)


def _set_axis(axes: Any, letter: str, axis: Any, letters: int) -> None:
    is_log = axis.type == "log"
    title = textwrap.fill(_text(axis.title.text), letters + 8)
    axes.set(**{f"{letter}scale": "log" if is_log else "linear", f"{letter}label": title})
    if axis.tickvals is not None:
        getattr(axes, f"set_{letter}ticks")(axis.tickvals, axis.ticktext and list(map(_text, axis.ticktext)))
    if axis.range and not is_log:
        axes.set(**{f"{letter}lim": axis.range})


def _text(text: str | None) -> str:
    return html.unescape((text or "").replace("<br>", "\n"))


def _colour(colour: str) -> Any:
    if not colour.startswith("rgb"):
        return colour
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", colour))
    return red / 255, green / 255, blue / 255, *opacity
