"""A Plotly chart that redraws in place, follows the theme and needs no network.

`st.plotly_chart` remounts on every change of data, and cannot report a drag or a click on empty space.
"""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from comp_core.plots.theme import INK, PAPER, plotly_text
from comp_core.ui import scripts
from comp_core.ui.panels import figure_json
from comp_core.ui.session import state


def script(name: str, function: str) -> Any:
    """A component that calls this function of the dashboard's one script, which the browser keeps."""
    # The address of the page as it was loaded: the present one may have lost the base path's last slash.
    loader = f"""export default (component) => {{
        window.compRoot ??= performance.getEntriesByType("navigation")[0]?.name ?? document.baseURI;
        window.compScript ??= import(new URL("{scripts.OWN.address}", window.compRoot));
        window.compScript.then((script) => script.{function}(component));
    }}"""
    # Plotly does not work inside a shadow DOM.
    return st.components.v2.component(name, js=loader, isolate_styles=False)


_component = script("comp_chart", "mountChart")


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
    data = {
        "figure": figure_json(figure),
        "library": scripts.PLOTLY.address,
        "edition": state.tab().edition,
        "ink": INK,
        "paper": PAPER,
        "height": height,
        "title": plotly_text(options["alt"]),
    }
    return _component(
        key=key, data=data | options, height=height, on_clicked_change=lambda: None, on_edits_change=on_edits
    )
