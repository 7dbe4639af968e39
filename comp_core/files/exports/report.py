"""A run as one HTML page that needs no network."""

import math
from collections.abc import Iterable
from html import escape

import plotly.graph_objects as go
import plotly.io
from plotly.offline import get_plotlyjs

from comp_core.files.exports.table import CONSUMPTION_COLUMNS, Row, design_rows
from comp_core.files.plausibility import network_sizes
from comp_core.files.saved.consistency import title
from comp_core.files.saved.run import SavedRun
from comp_core.model.result import Result
from comp_core.network.settings import settings_in
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.loads import backhaul_figure, power_figure, rate_figure, sinr_figure
from comp_core.plots.network import network_figure
from comp_core.plots.parts import value_title
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.notebook import html_table
from comp_core.presentation.numbers import number
from comp_core.presentation.scope import hardware_line, scoped
from comp_core.presentation.verdict import effort, share_phrase, share_sentence, verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #30333e; background: white;
       max-width: 1100px; margin: 2rem auto; padding: 0 1rem; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(420px, 1fr)); gap: 1.5rem; }
figure { margin: 0; min-width: 0; break-inside: avoid; }
figcaption { font-weight: 600; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { padding: 0.25rem 0.9rem; border-bottom: 1px solid #dde; text-align: right; }
th:first-child, td:first-child { text-align: left; }
footer { margin-top: 2rem; color: #667; }
"""
_CONSUMPTION = {
    "drawn_w": "Draws (W)",
    **{
        column: row.title for column, row in zip(CONSUMPTION_COLUMNS, settings_in("consumption"), strict=True)
    },
}
_PAPER = (
    "Nguyen, Vu, Juntti and Tran, “Globally Optimal Beamforming Design for Downlink CoMP Transmission "
    "with Limited Backhaul Capacity”"
)


def report_bytes(run: SavedRun, unit: str = "Mnats/s") -> bytes:
    view = run.view(unit)
    charts = (_chart(number, *titled) for number, titled in enumerate(_figures(run, view)))
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>CoMP Explorer report</title>
<link rel="icon" href="data:,">
<style>{_STYLE}</style>
<script>{get_plotlyjs()}</script>
</head>
<body>
<h1>{escape(verdict(view, run.result))}</h1>
<p>{escape(_account(run, view))}</p>
<p>{escape(_setting(run))}</p>
{_results_table(run, view)}
<div class="charts">{"".join(charts)}</div>
{"".join(_design_tables(run, result, view) for result in run.results if result.design)}
<footer>Made with {escape(run.made_by)}. The problem is that of {_PAPER}.</footer>
</body>
</html>
"""
    return page.encode("utf-8", errors="replace")


def _account(run: SavedRun, view: NetworkView) -> str:
    best = run.result
    searched = best.proved or math.isfinite(best.bound)
    shares = (share_sentence(best, other) for other in run.results[1:])
    return joined(
        hardware_line(run.problem, run.scenario), effort(view, best) * searched, best.message, *shares
    )


def _setting(run: SavedRun) -> str:
    text = f"Goal: {run.problem.goal.label.lower()}. {network_sizes(run.problem)}"
    rows = (row for row in settings_in("radio") if run.scenario and row.name != "antennas")
    return joined(text, *(f"{row.label}: {row.text(getattr(run.scenario, row.name))}." for row in rows))


def _results_table(run: SavedRun, view: NetworkView) -> str:
    best, goal = run.result, run.problem.goal

    def shown(value: float, direction: int) -> str:
        return number(value * view.value_scale, direction, 5) if math.isfinite(value) else "–"

    rows = [
        (
            method_label(shown_method(result)),
            scoped(str(result.status), result.scope),
            shown(result.value, 0),
            shown(result.bound, goal.sign),
            share_phrase(result.value, best) if result is not best and result.design and best.design else "–",
            f"{result.seconds:.3g}" if result.history else "–",
        )
        for result in run.results
    ]
    value = value_title(view)
    bound = "Lower bound" if goal.minimised else "Upper bound"
    return _table(("Method", "Status", value, bound, "Share", "Seconds"), rows)


def _figures(run: SavedRun, view: NetworkView) -> list[tuple[str, go.Figure]]:
    first, second = (*run.results, None)[:2]
    designs = {shown_method(result): result.design for result in run.results if result.design}
    figures = []
    for result in run.results:
        rival = second if result is first else first
        figure = network_figure(view, result.design, rival.design if rival else None)
        figures.append((f"Links: {title(result)}", figure))
    if designs:
        figures += [
            ("Backhaul per station", backhaul_figure(view, run.problem, designs)),
            ("Power per station", power_figure(view, run.problem, designs)),
            ("Rate per user", rate_figure(view, run.problem, designs)),
            ("SINR per user", sinr_figure(view, run.problem, designs)),
        ]
    if run.result.history:
        figures.append(("The bounds over time", convergence_figure(view, run.result, second)))
    return figures


def _chart(number: int, caption: str, figure: go.Figure) -> str:
    division = plotly.io.to_html(
        figure,
        config={"displaylogo": False, "showSendToCloud": False, "responsive": True},
        include_plotlyjs=False,
        full_html=False,
        default_height="360px",
        validate=False,
        div_id=f"chart{number}",
    )
    return f"<figure><figcaption>{escape(caption)}</figcaption>{division}</figure>"


def _design_tables(run: SavedRun, result: Result, view: NetworkView) -> str:
    assert result.design
    rows = list(design_rows(run, result.design))
    consumption = _CONSUMPTION if run.problem.consumption else {}

    def of_kind(kind: str) -> list[Row]:
        return [row for row in rows if row["kind"] == kind]

    def rate(row: Row, column: str) -> float:
        return float(row[column]) * view.scale

    stations = [
        (
            *(row["station"], row["antennas"], row["power_w"], row["power_budget_w"]),
            *(rate(row, "backhaul_load_nats"), rate(row, "backhaul_nats")),
            *(row[column] for column in consumption),
        )
        for row in of_kind("station")
    ]
    users = [
        (
            *(row["user"], rate(row, "rate_nats"), row["sinr_db"], row["min_sinr_db"], row["weight"]),
            ", ".join(str(link["station"]) for link in of_kind("link") if link["user"] == row["user"]) or "–",
        )
        for row in of_kind("user")
    ]
    titles = ("Station", "Antennas", "Power (W)", "Budget", f"Backhaul load ({view.unit})", "Capacity")
    return (
        f"<h2>{escape(title(result))}</h2>"
        + _table((*titles, *consumption.values()), stations)
        + _table(("User", f"Rate ({view.unit})", "SINR (dB)", "Floor", "Weight", "Served by"), users)
    )


def _table(titles: Iterable[str], rows: Iterable[Iterable[str | float]]) -> str:
    def cell(value: str | float) -> str:
        if isinstance(value, str):
            return value
        if not math.isfinite(value):
            return "unlimited" if value > 0 else "none"
        return f"{round(value, 6) + 0.0:.5g}"

    return html_table(titles, (map(cell, row) for row in rows))
