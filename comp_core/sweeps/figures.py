"""The paper's Figure 2, and the shares of the optimum behind it. A point's customdata names its case."""

import math
from typing import Any

import plotly.graph_objects as go

from comp_core.plots.theme import MUTED, PAPER, figure, method_colour, method_dash, translucent
from comp_core.presentation.names import method_label
from comp_core.sweeps.plan import Case, Sweep
from comp_core.sweeps.summary import PAPER_BAND, Outcome, Summary, Tally

GROUP_WIDTH = 0.8
_GOLDEN = 0.618034
_SYMBOLS = {
    "optimal": "circle",
    "dbrb": "star",
    "sparse_wmmse": "square",
    "fast": "diamond",
    "nearest": "triangle-up",
    "full_cooperation": "triangle-down",
    "mrt": "cross",
    "zero_forcing": "x",
    "rzf": "pentagon",
}


def mean_figure(summary: Summary) -> go.Figure:
    """Each method's mean with its confidence band. A mean that lacks some feasible draw is hollow."""
    sweep, view = summary.sweep, summary.view
    # "No limit" has no place on a scale, so the values then stand evenly apart.
    places = list(sweep.values if all(map(math.isfinite, sweep.values)) else range(len(sweep.values)))
    bands, curves = [], []
    for method in sweep.methods:
        tallies = [summary.tally(method, value) for value in sweep.values]
        bands.append(_band(method, places, tallies, view.value_scale))
        curves.append(_curve(summary, method, places, tallies))
    margin = 0.05 * (places[-1] - places[0]) or 1
    highest = max((mean for curve in curves for mean in curve["y"] if mean is not None), default=0)
    return figure(
        bands + curves,
        xaxis=_value_axis(summary, places, margin),
        yaxis={
            "title": {"text": f"Average {view.quantity} ({view.value_unit})"},
            "range": [0, 1.2 * highest or 1],  # By the means: the bands of the first few draws are vast.
            "showticklabels": highest > 0,
        },
        showlegend=True,
    )


def share_figure(summary: Summary) -> go.Figure:
    """Every heuristic's share of the optimum, a dot for each draw, against the paper's band."""
    sweep, methods = summary.sweep, summary.heuristics
    width = GROUP_WIDTH / max(len(methods), 1)
    traces = []
    for order, method in enumerate(methods):
        offset = (order + 0.5) * width - GROUP_WIDTH / 2
        traces += _distribution(summary, method, offset, width)
    low, high = (100 * end for end in PAPER_BAND)
    lowest = min([low, *(share for trace in traces for share in trace["y"])])
    band = {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": low,
        "y1": high,
        "layer": "below",
        "fillcolor": translucent(MUTED, 0.18),
        "line": {"width": 0},
        "name": f"The paper's {low:g} to {high:g}%",
        "showlegend": True,
    }
    return figure(
        traces,
        xaxis=_value_axis(summary, list(range(len(sweep.values))), 0.5) | {"showgrid": False},
        yaxis={"title": {"text": "Share of the optimum (%)"}, "range": [lowest - 5, 103]},
        shapes=[band] if summary.tests_the_paper else [],
        showlegend=True,
    )


def clicked_case(sweep: Sweep, customdata: list[Any]) -> Case:
    draw, place, method = customdata
    return Case(int(draw), sweep.values[int(place)], method)


def _customdata(sweep: Sweep, case: Case) -> list[Any]:
    return [case.draw, sweep.values.index(case.value), case.method]  # JSON cannot hold an infinite value.


def _value_axis(summary: Summary, places: list[float], margin: float) -> dict[str, Any]:
    parameter = summary.parameter
    return {
        "title": {"text": f"{parameter.label} ({parameter.unit})"},
        "tickvals": places,
        "ticktext": [parameter.number(value, "No limit") for value in summary.sweep.values],
        "range": [places[0] - margin, places[-1] + margin],
    }


def _band(method: str, places: list[float], tallies: list[Tally], scale: float) -> dict[str, Any]:
    """One outline for each stretch of values that have an interval."""
    stretches: list[list[tuple[float, float, float]]] = [[]]
    for place, mean in zip(places, (tally.mean for tally in tallies), strict=True):
        if mean and mean.margin is not None:
            low, high = max(mean.mean - mean.margin, 0), mean.mean + mean.margin
            stretches[-1].append((place, scale * low, scale * high))
        else:
            stretches.append([])
    outline: list[tuple[float | None, float | None]] = []
    for stretch in filter(None, stretches):
        outline += [(place, high) for place, _, high in stretch]
        outline += [*((place, low) for place, low, _ in reversed(stretch)), (None, None)]
    return {
        "type": "scatter",
        "x": [x for x, _ in outline],
        "y": [y for _, y in outline],
        "mode": "lines",
        "line": {"color": translucent(method_colour(method), 0.25), "width": 1},  # All that one value shows.
        "fill": "toself",
        "fillcolor": translucent(method_colour(method), 0.12),
        "hoverinfo": "skip",
        "legendgroup": method,
        "showlegend": False,
    }


def _curve(summary: Summary, method: str, places: list[float], tallies: list[Tally]) -> dict[str, Any]:
    """The optimum is a broad band, so that it still shows around a heuristic that matches it."""
    colour, is_broad = method_colour(method), method == "optimal"
    means, notes, cases = zip(*(_point(summary, tally) for tally in tallies), strict=True)
    return {
        "type": "scatter",
        "name": method_label(method),
        "legendgroup": method,
        "x": places,
        "y": list(means),
        "text": list(notes),
        "customdata": list(cases),
        "mode": "lines+markers",
        "line": {
            "color": translucent(colour, 0.5) if is_broad else colour,
            "dash": method_dash(method),
            "width": 8 if is_broad else 2,
        },
        "marker": {
            "symbol": _SYMBOLS.get(method, "circle"),
            "size": 17 if is_broad else 8,
            "color": [PAPER if tally.is_partial else colour for tally in tallies],
            "line": {"color": colour, "width": 1.5},
        },
        "hovertemplate": f"<b>{method_label(method)}</b><br>%{{text}}<extra></extra>",
    }


def _point(summary: Summary, tally: Tally) -> tuple[float | None, str, list[Any] | None]:
    """The mean, its hover text, and the draw that is nearest to it."""
    if (mean := tally.mean) is None:
        return None, "", None
    view = summary.view
    averaged = (sample for sample in tally.samples if sample.value is not None)
    typical = min(averaged, key=lambda sample: abs((sample.value or 0.0) - mean.mean)).case
    lines = [
        f"{mean.text(view.value_scale)} {view.value_unit} at {summary.parameter.text(typical.value)}",
        f"Mean of {mean.draws} of {len(tally.samples)} draws",
        *(f"{kind.capitalize()}: {count}" for kind, count in tally.counts.items() if kind != Outcome.SOLVED),
        f"Nearest to the mean: draw {typical.draw}",
    ]
    return mean.mean * view.value_scale, "<br>".join(lines), _customdata(summary.sweep, typical)


def _distribution(summary: Summary, method: str, offset: float, width: float) -> list[dict[str, Any]]:
    sweep, tally = summary.sweep, summary.tally(method)
    colour, cases = method_colour(method), [sample.case for sample in tally.compared]
    centres = [sweep.values.index(case.value) + offset for case in cases]
    shared = {"y": [100 * share for share in tally.shares], "legendgroup": method}
    quartiles = {
        "type": "box",
        "x": centres,
        "width": 0.85 * width,
        "boxpoints": False,
        "line": {"color": colour, "width": 1},
        "fillcolor": translucent(colour, 0.1),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    dots = {
        "type": "scatter",
        "name": method_label(method),
        # Spread by the draw's number, so that no dot moves as more arrive.
        "x": [
            x + 0.6 * width * ((0.5 + _GOLDEN * case.draw) % 1 - 0.5)
            for x, case in zip(centres, cases, strict=True)
        ],
        "text": [f"draw {case.draw} at {summary.parameter.text(case.value)}" for case in cases],
        "customdata": [_customdata(sweep, case) for case in cases],
        "mode": "markers",
        "marker": {
            "color": colour,
            "symbol": _SYMBOLS.get(method, "circle"),
            "size": 7 if sweep.draws <= 30 else 4,
            "opacity": 0.75,
        },
        "hovertemplate": f"<b>{method_label(method)}</b><br>%{{y:.1f}}% in %{{text}}<extra></extra>",
    }
    return [quartiles | shared, dots | shared]
