"""The paper's Figure 2 over many draws: writes the picture and prints the tables of docs/reproduction.md.

python -m benchmarks.reproduction
python -m benchmarks.reproduction --starts --draws 30
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from statistics import fmean

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.pictures import save_png
from comp_core import Scenario, solve
from comp_core.cli.main import main as command
from comp_core.model.result import shares
from comp_core.plots.curves import summary_curves
from comp_core.plots.distributions import spread_figure
from comp_core.plots.theme import TEMPLATE
from comp_core.presentation.names import method_label
from comp_core.solvers.precoders.directions import matched, regularised
from comp_core.solvers.run import Options, Run
from comp_core.solvers.sparse_wmmse.method import iterate
from comp_core.studies.batch_rows import Outcome, Point
from comp_core.studies.batch_summary import Summary, Tally, estimate
from comp_core.sweeps.executors import Work, solve_locally
from comp_core.sweeps.formats import SweepTable
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.runner import note
from comp_core.sweeps.sweep import PAPER_BAND, PAPER_BASELINE, Sweep, against_paper

BACKHAUL = (50, 100, 200, 300, 400)
METHODS = ("optimal", "sparse_wmmse", "fast", "nearest", "full_cooperation")
OUTCOMES = (Outcome.SOLVED, Outcome.INFEASIBLE, Outcome.NO_DESIGN, Outcome.LIMIT, Outcome.ERROR)
STARTS = {
    "Regularised zero forcing (ours)": regularised,
    "Matched filters": matched,
    "All ones": lambda problem, links: links[:, :, None] * np.ones_like(problem.channels),
}
PICTURE = Path(__file__).parents[1] / "docs/images/reproduction.png"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--out", type=Path, help="keep the sweep's CSV file here, and resume it if it exists")
    parser.add_argument("--picture", type=Path, default=PICTURE)
    parser.add_argument("--starts", action="store_true", help="only measure the baseline from other starts")
    arguments = parser.parse_args()
    if arguments.starts:
        print(by_start(arguments.draws))
        return
    with tempfile.TemporaryDirectory() as folder:
        summary = measure(arguments.draws, arguments.out or Path(folder) / "sweep.csv")
    print(by_backhaul(summary), by_method(summary), sep="\n\n")
    arguments.picture.parent.mkdir(parents=True, exist_ok=True)
    save_png(picture(summary), arguments.picture)


def measure(draws: int, out: Path) -> Summary:
    words = ["sweep", "--backhaul", ",".join(map(str, BACKHAUL)), "--methods", ",".join(METHODS)]
    with redirect_stdout(sys.stderr):
        if status := command([*words, "--draws", str(draws), "--out", str(out)]):
            sys.exit(status)
    sweep = Sweep(Scenario.paper(), "backhaul_mnats", BACKHAUL, METHODS, draws)
    with open_journal(out, SweepTable(sweep)) as journal:
        return sweep.summary(journal.rows)


def by_backhaul(summary: Summary) -> str:
    lines = []
    for point in summary.points:
        optimum = summary.tally("optimal", point).mean("value")
        cells = (_share(summary.tally(method, point)) for method in summary.rivals)
        ratio = _ratio_of_means(summary.tally(PAPER_BASELINE, point))
        lines.append(
            [f"{point[0]:g}", optimum.text(summary.view().value_scale) if optimum else "-", *cells, ratio]
        )
    methods = map(method_label, summary.rivals)
    return _markdown(["Backhaul (Mnats/s)", "Optimum (Mnats/s)", *methods, "Dai-Yu, ratio of means"], lines)


def by_method(summary: Summary) -> str:
    lines = []
    for method in summary.layout.methods:
        tally = summary.tally(method)
        cells = ["-"] * 3
        if method in summary.rivals and tally.scored:
            cells = [
                _share(tally),
                f"{tally.scored[0].share:.1%}",
                " / ".join(map(str, against_paper(tally))),
            ]
        lines.append([method_label(method), *cells, *(str(tally.counts[outcome]) for outcome in OUTCOMES)])
    return _markdown(["Method", "Mean share", "Lowest", "Below / in / above 70 to 90%", *OUTCOMES], lines)


def by_start(draws: int) -> str:
    """The baseline's share from each start, on the first draws of the same sweep."""
    sweep = Sweep(Scenario.paper(), "backhaul_mnats", BACKHAUL, ("optimal",), draws)

    def shares_of(case: tuple[int, Point]) -> list[float | None]:
        problem = sweep.source(*case).problem()
        best = solve(problem, time_limit=None)
        runs = (
            iterate(Run(problem, PAPER_BASELINE, Options(sweep.gap, math.inf)), start)
            for start in STARTS.values()
        )
        return [shares(result.value, best)[0] if result.design else None for result in runs]

    cases = list(sweep.cases())
    found = dict(zip(cases, solve_locally(Work(shares_of, cases), None, note), strict=True))
    lines = []
    for index, start in enumerate(STARTS):
        solved = {case: share for case in cases if (share := found[case][index]) is not None}
        means = (
            estimate((draw, share) for (draw, (value,)), share in solved.items() if value in values)
            for values in (*((value,) for value in BACKHAUL), BACKHAUL)
        )
        lines.append(
            [start, *(mean.text(100) if mean else "-" for mean in means), str(len(cases) - len(solved))]
        )
    return _markdown(["Start", *map(str, BACKHAUL), "All", "No design"], lines)


def picture(summary: Summary) -> go.Figure:
    """The Paper page's two charts side by side, under one legend."""
    means, spread = summary_curves(summary).to_dict(), spread_figure(summary, PAPER_BAND).to_dict()
    both = make_subplots(cols=2, horizontal_spacing=0.08)
    for column, chart in enumerate((means, spread), start=1):
        both.add_traces(chart["data"], rows=1, cols=column)
        both.update_xaxes(chart["layout"]["xaxis"], col=column)
        both.update_yaxes(chart["layout"]["yaxis"], col=column)
    both.update_traces(showlegend=False, col=2)
    both.add_shape(spread["layout"]["shapes"][0], xref="x2 domain", yref="y2")
    return both.update_layout(template=TEMPLATE, width=1100, height=460, paper_bgcolor="white")


def _share(tally: Tally) -> str:
    return share.text(100, "%") if (share := tally.mean("share")) else "-"


def _ratio_of_means(tally: Tally) -> str:
    """What a reader takes from the paper's figure: one average curve over the other."""
    if not tally.scored:
        return "-"
    rates, optima = zip(*((row.value, row.lower_bound) for row in tally.scored), strict=True)
    return f"{fmean(rates) / fmean(optima):.1%}"


def _markdown(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *lines))


if __name__ == "__main__":
    main()
