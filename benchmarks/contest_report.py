"""The comparison of solvers as Markdown tables and a figure."""

import math
from collections.abc import Iterable, Sequence
from statistics import geometric_mean, median

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.contest import SOLVERS, Entry, Outcome

COLOURS = {"optimal": "#2f86cc", "dbrb": "#9a6fd0", "scip": "#e0782f"}
SYMBOLS = {"optimal": "circle", "dbrb": "square", "scip": "diamond"}
AXES = {"stations": 0, "users": 1, "antennas": 2}


def reference_table(entries: Sequence[Entry]) -> str:
    header = ["Set", "Solver", "Reached 1%", "Median time to 1%", "Reached 0.1%", "Median time to 0.1%"]
    header += ["Median gap left at the limit", "Median nodes", "Peak memory"]
    rows = []
    for solver, heat, outcomes, megabytes in entries:
        row = [f"{heat.name}, {heat.time_limit:g} s limit", solver]
        for times in [each.seconds_to_loose for each in outcomes], [each.seconds_to_gap for each in outcomes]:
            row += [
                f"{sum(map(math.isfinite, times))} of {len(times)}",
                _time(median(times), heat.time_limit),
            ]
        nodes = median(each.nodes for each in outcomes)
        rows.append([*row, _gap_left(outcomes), f"{nodes:,.0f}", f"{megabytes:.0f} MB"])
    return markdown_table(header, rows)


def speed_up(optimal: Entry, scip: Entry) -> str:
    """SCIP's time over that of "optimal". Where SCIP did not finish, its limit stands in for its time."""
    if not all(math.isfinite(each.seconds_to_gap) for each in optimal.outcomes):
        return f'"optimal" did not finish the {optimal.heat.name} set, so there is no ratio to SCIP.'
    limit = scip.heat.time_limit
    pairs = zip(scip.outcomes, optimal.outcomes, strict=True)
    ratio = geometric_mean(min(slow.seconds_to_gap, limit) / fast.seconds_to_gap for slow, fast in pairs)
    unfinished = sum(math.isinf(each.seconds_to_gap) for each in scip.outcomes)
    caveat = f" SCIP did not finish {unfinished} of {len(scip.outcomes)}, counted at {limit:g} s."
    return (
        f"On the {scip.heat.name} set to 0.1%, SCIP takes {'at least ' * bool(unfinished)}{ratio:,.0f} times "
        f'as long as "optimal" (geometric mean).{caveat * bool(unfinished)}'
    )


def growth_table(entries: Sequence[Entry]) -> str:
    rows: dict[tuple[str, tuple[int, ...]], list[str]] = {}
    for entry in entries:
        for shape, outcomes in _by_shape(entry).items():
            seconds = median(each.seconds_to_loose for each in outcomes)
            nodes = round(median(each.nodes for each in outcomes))
            detail = f"{nodes:,} node{'s' * (nodes != 1)}" if seconds < math.inf else _gap_left(outcomes)
            cell = f"{_time(seconds, entry.heat.time_limit)} ({detail})"
            rows.setdefault((entry.heat.name, shape), []).append(cell)
    header = ["Growing", "Stations × users × antennas", *(f"{solver} to 1%" for solver in SOLVERS)]
    return markdown_table(
        header, ([axis, "×".join(map(str, shape)), *cells] for (axis, shape), cells in rows.items())
    )


def growth_figure(entries: Sequence[Entry]) -> go.Figure:
    """Median time to a 1% gap against each size. A hollow marker is a median that hit the limit."""
    axes = list(dict.fromkeys(entry.heat.name for entry in entries))
    figure = make_subplots(cols=len(axes), shared_yaxes=True, horizontal_spacing=0.03)
    for entry in entries:
        solver, axis, limit = entry.solver, entry.heat.name, entry.heat.time_limit
        groups = _by_shape(entry)
        sizes = [shape[AXES[axis]] for shape in groups]
        times = [median(each.seconds_to_loose for each in outcomes) for outcomes in groups.values()]
        symbols = [SYMBOLS[solver] + "-open" * math.isinf(seconds) for seconds in times]
        place = {"row": 1, "col": axes.index(axis) + 1}
        figure.add_scatter(
            x=sizes,
            y=[min(seconds, limit) for seconds in times],
            name=solver,
            showlegend=axis == axes[0],
            line={"color": COLOURS[solver]},
            marker={"symbol": symbols, "size": 10},
            **place,
        )
        fixed = [f"{next(iter(groups))[index]} {name}" for name, index in AXES.items() if name != axis]
        title = f"{axis.capitalize()} (with {' and '.join(fixed)})"
        figure.update_xaxes(
            title=title, tickvals=sizes, type="log" if axis == "antennas" else "linear", **place
        )
    figure.update_yaxes(type="log", dtick=1, exponentformat="none")
    return figure.update_layout(
        template="plotly_white",
        width=1050,
        height=420,
        margin={"l": 70, "r": 20, "t": 50, "b": 55},
        yaxis_title="Median seconds to a 1% gap",
        legend={"orientation": "h", "y": 1.12, "title": "Hollow: stopped at the time limit.    "},
    )


def _by_shape(entry: Entry) -> dict[tuple[int, ...], list[Outcome]]:
    groups: dict[tuple[int, ...], list[Outcome]] = {}
    for outcome in entry.outcomes:
        groups.setdefault(outcome.case.problem.channels.shape, []).append(outcome)
    return groups


def _gap_left(outcomes: list[Outcome]) -> str:
    gaps = [each.gap for each in outcomes if math.isinf(each.seconds_to_gap)]
    if not gaps:
        return "–"
    return f"{median(gaps):.1%} gap" if median(gaps) < math.inf else "no design"


def _time(seconds: float, limit: float) -> str:
    if math.isinf(seconds):
        return f"over {limit:g} s"
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def markdown_table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
