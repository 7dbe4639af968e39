"""Each contender's share of the optimum."""

from collections.abc import Mapping

import plotly.graph_objects as go

from comp_core.model.result import Result, shares
from comp_core.plots.gains import rows_figure
from comp_core.plots.theme import INK, method_colour, plotly_text
from comp_core.presentation.names import method_label
from comp_core.presentation.numbers import share_text
from comp_core.presentation.view import NetworkView


def shares_figure(view: NetworkView, results: Mapping[str, Result | None], best: Result) -> go.Figure:
    """A bar for each name. None is one that is still at work."""

    def bar(result: Result | None) -> tuple[float, str]:
        if result is None or result.design is None:
            return 0, "no design found" if result else "solving…"
        share = shares(result.value, best)[0]
        return 100 * share, share_text(share)

    lengths, texts = zip(*map(bar, results.values()), strict=True)
    bars = {
        "x": list(lengths),
        "marker": {"color": [method_colour(name) for name in results]},
        "text": list(texts),
        "textposition": "auto",
        "insidetextfont": {"color": "white"},
        "outsidetextfont": {"color": INK},
        "hoverinfo": "skip",
    }
    # The value stands under the name, since a narrow bar has room for the share alone.
    names = [
        plotly_text(method_label(name)) + (f"<br>{view.value(each.value)}" if each and each.design else "")
        for name, each in results.items()
    ]
    return rows_figure(bars, names, {"range": [0, 100], "ticksuffix": "%"})
