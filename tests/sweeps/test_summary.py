import math
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from comp_core import Scenario, __version__
from comp_core.studies.batch_rows import Row, settled
from comp_core.studies.batch_summary import estimate
from comp_core.sweeps import report
from comp_core.sweeps.sweep import against_paper
from tests.sweep_rows import every_outcome, made_up, small_sweep

SWEEP = small_sweep()


def means(summary):
    return [
        mean and mean.mean for name in summary.layout.methods for mean in [summary.tally(name).mean("value")]
    ]


def test_each_outcome_is_counted_and_the_means_are_of_the_same_draws():
    summary = SWEEP.summary(every_outcome())
    optimum, baseline = summary.tally("optimal"), summary.tally("sparse_wmmse")
    assert optimum.counts == {"Solved": 4, "Infeasible": 1, "Error": 1}
    assert baseline.counts == {"Solved": 2, "Infeasible": 1, "Cut short": 1, "No design": 1, "Error": 1}
    assert means(summary) == [15, 13.5]
    assert [row.share for row in baseline.scored] == [0.8, 0.95]
    assert against_paper(baseline) == (0, 1, 1)
    assert baseline.is_partial and optimum.is_partial
    assert "every mean leaves out 2 of 6 cases" in report.text(summary)


def test_a_baseline_that_ran_out_of_time_is_in_no_mean_but_the_searchs_design_is_the_best_known():
    summary = SWEEP.summary(every_outcome(), same_draws=False)
    assert means(summary) == [147.5, 13.5]
    assert (summary.label("optimal"), summary.reference) == ("Best found", "the best design known")
    assert "got cut short in 1 of 6 cases. Draw 4 at 100 Mnats/s: time limit." in report.text(summary)


@given(st.lists(st.tuples(st.floats(1, 100), st.floats(0, 1) | st.none()), min_size=1, max_size=8))
def test_no_mean_lies_above_the_optimums(draws):
    rows = [made_up(draw, "optimal", best) for draw, (best, _) in enumerate(draws)]
    rows += [made_up(draw, "sparse_wmmse", part and part * best) for draw, (best, part) in enumerate(draws)]
    optimum, baseline = means(small_sweep(draws=8).summary(rows))
    assert (baseline or 0) <= optimum


def test_a_method_that_seldom_works_has_no_mean_unless_it_is_the_only_rival():
    rows = [made_up(draw, "optimal", 10.0 + draw) for draw in range(6)]
    rows += [made_up(draw, "nearest", 14.0 if draw == 5 else None) for draw in range(6)]
    assert means(small_sweep(methods=("optimal", "nearest")).summary(rows)) == [15, 14]
    rows += [made_up(draw, "fast", 9.0) for draw in range(6)]
    summary = small_sweep(methods=("optimal", "fast", "nearest")).summary(rows)
    assert means(summary) == [12.5, 9, None]
    assert report.warnings(summary)[1:] == [
        "Nearest station solved too few draws to have a mean at 100 Mnats/s."
    ]


def test_after_a_loose_search_a_share_is_not_said_to_be_of_the_optimum():
    rows = [replace(made_up(0, "optimal", 10.0), upper_bound=10.4), made_up(0, "sparse_wmmse", 8.0)]
    summary = small_sweep(gap=0.05).summary(rows)
    assert (summary.reference, report.lines(summary)[1]["Proved share"]) == ("the best design known", "76.9%")


def test_an_infeasible_draw_is_no_fault_of_a_method():
    assert not SWEEP.summary(every_outcome()[:6]).tally("sparse_wmmse").is_partial


def test_a_draw_counts_only_once_every_method_has_run():
    assert SWEEP.summary(every_outcome()[:3]).tally("optimal").mean("value").draws == 1


def test_without_an_exact_method_there_is_no_share():
    rows = [made_up(0, "fast", 5.0, status="optimal"), made_up(0, "nearest", 4.0)]
    summary = small_sweep(methods=("fast", "nearest")).summary(rows)
    assert [line["Share (%)"] for line in report.lines(summary)] == ["-", "-"]
    assert means(summary) == [5, 4]


def test_a_heuristic_within_the_gap_above_the_search_is_the_best_known():
    rows = [replace(made_up(0, "optimal", 10.0), upper_bound=10.01), made_up(0, "sparse_wmmse", 10.005)]
    assert [(row.value, row.share) for row in SWEEP.summary(rows).rows] == [(10.005, 1)] * 2


@pytest.mark.parametrize("claim", [made_up(0, "optimal", 10.0), made_up(0, "optimal", status="infeasible")])
def test_a_design_that_beats_a_bound_is_an_error_and_has_no_share(claim):
    for row in SWEEP.summary([claim, made_up(0, "sparse_wmmse", 11.0)]).rows:
        assert row.status == "error" and math.isnan(row.share) and "beats the bound" in row.message


def test_for_least_power_the_design_is_the_upper_end_and_more_watts_are_a_lower_share():
    rows = [
        replace(made_up(0, method, watts), lower_bound=bound, upper_bound=watts, objective="min_power")
        for method, watts, bound in (("optimal", 0.02, 0.01999), ("sparse_wmmse", 0.08, -math.inf))
    ]
    summary = small_sweep(network=Scenario.paper(objective="min_power")).summary(rows)
    line = report.lines(summary, units=("Mnats/s", "Mbit/s"))[1]
    assert list(line.items())[2:4] == [("Power drawn (W)", "0.0800"), ("Share (%)", "25.0")]


def test_rates_show_in_bits_as_well():
    line = report.lines(SWEEP.summary(every_outcome()[:2], unit="Mbit/s"), units=("Mnats/s", "Mbit/s"))[0]
    assert list(line.values())[:4] == ["144.27", "Optimum", "100.0", "144.3"]


def test_an_optimum_of_zero_gives_no_share():
    tally = SWEEP.summary([made_up(0, "optimal", 0.0), made_up(0, "sparse_wmmse", 0.0)]).tally("sparse_wmmse")
    assert (tally.mean("value").mean, tally.mean("share")) == (0, None)


def test_a_share_and_an_infeasible_draw_name_their_scope():
    scope = "over each user's 3 strongest stations"
    summary = SWEEP.summary([replace(row, scope=scope) for row in every_outcome()[:6]])
    assert summary.reference == f"the optimum {scope}"
    assert {"Share* (%)", "Infeasible*"} <= report.lines(summary)[0].keys()
    assert f"Proved infeasible {scope}: 1." in report.notes(summary)
    assert "* Over each user's 3 strongest stations." in report.text(summary)


@given(st.permutations(every_outcome()))
def test_the_order_of_rows_does_not_matter(rows):
    assert report.text(SWEEP.summary(rows)) == report.text(SWEEP.summary(every_outcome()))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="It needs pdflatex.")
def test_the_latex_table_compiles_and_its_warnings_are_printed(tmp_path):
    awkward = "[50% of x_1^2] & {ℓ1 hᴴw} α≥π é 漢 \\ $ # ~ <|> −… " + "".join(map(chr, range(160, 1024)))
    rows = [replace(row, message=awkward) for row in every_outcome()]
    (tmp_path / "table.tex").write_text(report.latex(SWEEP.summary(rows)), encoding="utf-8")
    page = r"\documentclass{article}\pdfcompresslevel=0\begin{document}\input{table}\end{document}"
    options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8", "errors": "replace"}
    compiled = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "-jobname=page", page], **options
    )
    assert compiled.returncode == 0, compiled.stdout
    printed = b"".join(re.findall(rb"\(([\w.-]+)\)", (tmp_path / "page.pdf").read_bytes()))
    assert b"Dai-Yubaselinefoundnodesignin1of6cases" in printed


def test_every_table_states_its_version():
    summary = SWEEP.summary(every_outcome())
    assert all(f"CoMP Explorer {__version__}" in each(summary) for each in (report.text, report.latex))


@given(st.lists(st.integers(0, 1000), min_size=2, max_size=30, unique=True))
def test_the_interval_is_students_and_repeats_of_a_draw_do_not_narrow_it(numbers):
    low, high = stats.ttest_1samp(numbers, 0).confidence_interval(0.95)
    for repeats in (1, 3):
        found = estimate(list(enumerate(numbers)) * repeats)
        assert (found.mean - found.margin, found.mean + found.margin) == pytest.approx((low, high))


def test_one_draw_has_no_interval():
    assert estimate([(0, 0.5)]).text(100, "%") == "50.0%"
    assert estimate([]) is None


def test_a_solve_that_missed_the_turn_to_all_stations_refutes_nothing():
    narrow = Row(
        0, (), "optimal", "infeasible", upper_bound=-math.inf, objective="sum_rate", scope="over few"
    )
    wide = Row(0, (), "fast", "feasible", 5.0, 5.0, objective="sum_rate", stop_reason="completed")
    rows = settled([narrow, wide], "optimal", 1e-3)
    assert [(row.optimum_status, row.value, row.scope) for row in rows] == [("feasible", 5.0, "")] * 2
