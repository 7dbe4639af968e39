"""Plotly figures as PNG files, drawn by a headless Chromium."""

from pathlib import Path

import plotly.graph_objects as go

from benchmarks.dashboard import chromium


def save_png(figure: go.Figure, path: str | Path) -> None:
    """Draw at the figure's own width and height, or 1000 × 450, at twice the pixel density."""
    width, height = int(figure.layout.width or 1000), int(figure.layout.height or 450)
    html = figure.to_html(
        config={"staticPlot": True}, div_id="figure", default_width=f"{width}px", default_height=f"{height}px"
    )
    with chromium() as browser:
        page = browser.new_page(viewport={"width": width + 40, "height": height + 40}, device_scale_factor=2)
        page.set_content(html, timeout=120_000)
        page.wait_for_selector("#figure .main-svg")
        page.locator("#figure").screenshot(path=path)
