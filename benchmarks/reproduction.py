"""The paper's Figure 2 over many draws: writes the picture and prints the tables of docs/reproduction.md.

python -m benchmarks.reproduction
"""

import argparse
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from statistics import fmean

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.pictures import save_png
from comp_core import Scenario
from comp_core.cli.main import main as command
from comp_core.plots.theme import TEMPLATE
from comp_core.presentation.names import method_label
from comp_core.sweeps.figures import mean_figure, share_figure
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.plan import Sweep
from comp_core.sweeps.summary import PAPER_BASELINE, Outcome, Summary, Tally
from comp_core.sweeps.table import SweepTable

BACKHAUL = (50, 100, 200, 300, 400)
METHODS = ("optimal", "sparse_wmmse", "fast", "nearest", "full_cooperation")
PICTURE = Path(__file__).parents[1] / "docs/images/reproduction.png"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--out", type=Path, help="keep the sweep's CSV file here, and resume it if it exists")
    parser.add_argument("--picture", type=Path, default=PICTURE)
    arguments = parser.parse_args()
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
        return Summary(sweep, journal.rows)


def by_backhaul(summary: Summary) -> str:
    lines = []
    for value in summary.sweep.values:
        optimum = summary.tally("optimal", value).mean
        shares = (_share(summary.tally(method, value)) for method in summary.heuristics)
        ratio = _ratio_of_means(summary.tally(PAPER_BASELINE, value))
        lines.append(
            [f"{value:g}", optimum.text(summary.view.value_scale) if optimum else "-", *shares, ratio]
        )
    methods = map(method_label, summary.heuristics)
    return _markdown(["Backhaul (Mnats/s)", "Optimum (Mnats/s)", *methods, "Dai-Yu, ratio of means"], lines)


def by_method(summary: Summary) -> str:
    lines = []
    for method in summary.sweep.methods:
        tally = summary.tally(method)
        shares = ["-"] * 3
        if method in summary.heuristics and tally.shares:
            shares = [_share(tally), f"{min(tally.shares):.1%}", " / ".join(map(str, tally.against_paper))]
        lines.append([method_label(method), *shares, *(str(tally.counts[outcome]) for outcome in Outcome)])
    counts = (outcome.capitalize() for outcome in Outcome)
    return _markdown(["Method", "Mean share", "Lowest", "Below / in / above 70 to 90%", *counts], lines)


def picture(summary: Summary) -> go.Figure:
    """The Paper page's two charts side by side, under one legend."""
    rates, shares = mean_figure(summary).to_dict(), share_figure(summary).to_dict()
    both = make_subplots(cols=2, horizontal_spacing=0.08)
    for column, chart in enumerate((rates, shares), start=1):
        both.add_traces(chart["data"], rows=1, cols=column)
        both.update_xaxes(chart["layout"]["xaxis"], col=column)
        both.update_yaxes(chart["layout"]["yaxis"], col=column)
    both.update_traces(showlegend=False, col=2)
    both.add_shape(shares["layout"]["shapes"][0], xref="x2 domain", yref="y2")
    return both.update_layout(template=TEMPLATE, width=1100, height=460, paper_bgcolor="white")


def _share(tally: Tally) -> str:
    return tally.share.text(100, "%") if tally.share else "-"


def _ratio_of_means(tally: Tally) -> str:
    """What a reader takes from the paper's figure: one average curve over the other."""
    if not tally.compared:
        return "-"
    rates, optima = zip(*((sample.value, sample.optimum) for sample in tally.compared), strict=True)
    return f"{fmean(rates) / fmean(optima):.1%}"


def _markdown(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *lines))


if __name__ == "__main__":
    main()
