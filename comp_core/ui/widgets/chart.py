"""A Plotly chart that redraws in place, follows the theme and needs no network.

`st.plotly_chart` remounts on every change of data, and cannot report a drag or a click on empty space.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import plotly.io
import streamlit as st
from streamlit.components.v1 import declare_component

from comp_core.plots.theme import INK, PAPER, TEMPLATE, plotly_text

ASSETS = Path(__file__).parents[1] / "assets"


def asset_text(*names: str) -> str:
    return "\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


_component = st.components.v2.component(
    "comp_chart",
    js=asset_text("labels.js", "sketch.js", "gestures.js", "keyboard.js", "download.js", "chart.js"),
    isolate_styles=False,  # Plotly does not work inside a shadow DOM.
)


def chart(
    figure: go.Figure,
    key: str,
    *,
    height: int = 320,
    clickable: bool = False,
    faded: bool = False,
    alt: str,
) -> dict[str, Any] | None:
    """Draw `figure`. `alt` names it for screen readers, and is the title of its download.

    If `clickable`, the run after a click returns its trace, index, x, y and customdata.
    """
    options = {"clickable": clickable, "faded": faded, "alt": alt}
    return mount(figure, key, height, options).get("clicked")


def mount(
    figure: go.Figure,
    key: str,
    height: int,
    options: dict[str, Any],
    on_edits: Callable[[], None] = lambda: None,
) -> Any:
    # Declaring a folder as a component makes Streamlit serve it: here, the plotly.js that plotly ships.
    library = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    content = figure.to_dict()
    content["layout"]["template"] = TEMPLATE
    data = {
        "figure": plotly.io.to_json(content, validate=False, remove_uids=False),
        "library": f"component/{library.name}/plotly.min.js?v={plotly.__version__}",
        "ink": INK,
        "paper": PAPER,
        "height": height,
        "title": plotly_text(options["alt"]),
    }
    return _component(
        key=key, data=data | options, height=height, on_clicked_change=lambda: None, on_edits_change=on_edits
    )
