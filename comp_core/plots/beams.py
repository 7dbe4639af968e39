"""Where one user's stream goes: over the map, and at each user."""

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Flags, Floats
from comp_core.plots.labels import wrapped
from comp_core.plots.network import map_layout, node_traces
from comp_core.plots.parts import Trace, guide, row_axis, scatter, segments, titled, upright
from comp_core.plots.theme import INK, MUTED, figure, plotly_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.beam_field import BeamField, Reception

FLOOR_DB = -60.0
"""A perfect null is minus infinity, which cannot be drawn."""
COLOUR_RANGE_DB = 50.0
COLOURS = ((0, "#05041c"), (0.3, "#42167a"), (0.55, "#a5307e"), (0.8, "#f2734f"), (1, "#fde9a4"))
COLOUR_BAR = {"title": {"text": "dB over the noise", "side": "right"}, "thickness": 12}
MOST_LABELLED_USERS = 14
LABEL_OUTLINE = ", ".join(f"{x}px {y}px 1px black" for x in (-1, 1) for y in (-1, 1))


def over_noise_db(watts: Floats, noise: float = 1.0) -> Floats:
    return 10 * np.log10(np.maximum(watts / noise, 10 ** (FLOOR_DB / 10)))


def field_figure(view: NetworkView, field: BeamField, noise: float, links: Flags) -> go.Figure:
    """The stream's power in dB over the noise, with its user starred and its idle stations hollow."""
    decibels = over_noise_db(field.power, noise)
    # The few cells beside a station are brighter by far, and would use up the colours.
    brightest = float(np.percentile(decibels, 97))
    heatmap = {
        "type": "heatmap",
        "x": field.x_m.tolist(),
        "y": field.y_m.tolist(),
        "z": decibels.astype(np.float32),
        "zmin": brightest - COLOUR_RANGE_DB,
        "zmax": brightest,
        "colorscale": COLOURS,
        "colorbar": COLOUR_BAR,
        "hovertemplate": "%{z:.1f} dB over the noise<extra></extra>",
    }
    stations, users = node_traces(view)
    chosen = np.arange(len(view.users)) == field.user
    stations["marker"] = stations["marker"] | {
        "color": "white",
        "symbol": np.where(links[:, field.user], "triangle-up", "triangle-up-open").tolist(),
        "line": {"color": "black", "width": 1.5},
    }
    # Rings, so that the null under each user stays in view.
    users["marker"] = {
        "color": "white",
        "symbol": np.where(chosen, "star", "circle-open").tolist(),
        "size": users["marker"]["size"] + 4,
        "line": {"color": "black", "width": 1.5},
    }
    users["hovertext"] = [
        f"<b>{plotly_text(name)}</b><br>{level:.1f} dB over the noise"
        for name, level in zip(view.users, over_noise_db(field.at_users, noise), strict=True)
    ]
    for nodes in (stations, users):
        nodes["textfont"] = nodes["textfont"] | {"color": "white", "shadow": LABEL_OUTLINE}
    layout = map_layout(view)
    for name, along in (("xaxis", field.x_m), ("yaxis", field.y_m)):
        layout[name] |= {"range": [along[0], along[-1]], "constrain": "domain", "showgrid": False}
    return figure([heatmap, stations, users], **layout)


def reception_figure(view: NetworkView, heard: Reception, stream: int) -> go.Figure:
    """Every stream at every user, with the column of `stream` framed."""
    decibels, count = over_noise_db(heard.steered), len(view.users)
    heatmap = {
        "type": "heatmap",
        "z": decibels.round(1).tolist(),
        "zmin": float(decibels.max()) - COLOUR_RANGE_DB,
        "zmax": float(decibels.max()),
        "colorscale": COLOURS,
        "colorbar": COLOUR_BAR,
        "xgap": 2,
        "ygap": 2,
        "texttemplate": "%{z:.0f}" if count <= MOST_LABELLED_USERS else "",
        "hovertext": [
            [f"{plotly_text(user)} hears the stream for {plotly_text(owner)}" for owner in view.users]
            for user in view.users
        ],
        "hovertemplate": "%{hovertext}<br>at %{z} dB over the noise<extra></extra>",
    }
    axis = row_axis(wrapped(view.users), fixedrange=True)
    frame = {"type": "rect", "x0": stream - 0.5, "x1": stream + 0.5, "y0": -0.5, "y1": count - 0.5}
    return figure(
        [heatmap],
        xaxis=axis | titled("The stream for", range=[-0.5, count - 0.5]),
        yaxis=axis | titled("Heard by"),
        shapes=[frame | {"line": {"color": view.user_colours[stream], "width": 4}}],
    )


def null_depth_figure(view: NetworkView, heard: Reception, stream: int) -> go.Figure:
    """What each user receives of the stream, against what it would receive with no steering."""
    steered, unsteered = (over_noise_db(power[:, stream]) for power in heard)
    rows = list(range(len(view.users)))
    notes = [
        f"<b>{plotly_text(name)}</b><br>{after:.1f} dB over the noise<br>Steering: {after - before:+.1f} dB"
        for name, before, after in zip(view.users, unsteered, steered, strict=True)
    ]
    x, y = segments(zip(unsteered, steered, strict=True)), segments((row, row) for row in rows)
    before = {"symbol": "line-ns-open", "color": MUTED, "size": 12, "line": {"width": 2}}
    after = {
        "symbol": ["star" if row == stream else "circle" for row in rows],
        "color": list(view.user_colours),
        "size": 15 if len(rows) <= 16 else 8,
    }
    hover: Trace = {"hovertext": notes, "hoverinfo": "text"}
    return figure(
        [
            guide("lines", x, y, line={"color": MUTED, "width": 2}),
            scatter("markers", unsteered.tolist(), rows, name="Not steered", marker=before, **hover),
            scatter("markers", steered.tolist(), rows, name="With this beam", marker=after, **hover),
        ],
        xaxis=titled("Received power (dB over the noise)"),
        yaxis=row_axis(wrapped(view.users)),
        shapes=[upright(0, color=INK, width=1, dash="dot")],
    )
