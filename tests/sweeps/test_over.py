"""Curves over anything, a mark for a design that breaks a limit, and their pictures."""

import io
import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comp_core import Problem, Scenario, audit, compare, solve, summarise
from comp_core.plots.curves import plot_curves
from comp_core.plots.distributions import plot_distribution
from comp_core.plots.saving import save_figure
from comp_core.sweeps import scoring

here = partial(compare, workers=1, progress=False)
small = partial(Scenario.paper, stations=2, users=2)
OVER = {"antennas": np.array([2, 4]), "backhaul_mnats": [30, math.inf]}


def mine(problem):
    beams = problem.channels.conj()
    return beams * (np.sqrt(problem.power) / np.linalg.norm(beams, axis=(1, 2)))[:, None, None]


@pytest.fixture(scope="module")
def table():
    return here(
        small, {"Best": "optimal", "rzf": "rzf", "Mine": mine}, over=OVER, draws=3, rates=True, repair=True
    )


def test_draw_n_has_seed_n_and_each_name_is_a_column(table):
    assert list(table.columns[:4]) == ["draw", "antennas", "backhaul_mnats", "method"] and len(table) == 36
    for row in table[table.method == "rzf"].itertuples():
        design = solve(
            small(row.draw, antennas=row.antennas, backhaul_mnats=row.backhaul_mnats).problem(), "rzf"
        ).design
        assert (row.value, row.rates) == (design.objective, tuple(design.rates))


def test_given_problems_take_the_values_too_and_designs_may_be_labelled():
    problem, beams = Problem([[[1]]], 1, 1), [[[[1]]], [[[2]]]]
    table = here(problem, [], over={"power": [1, 4]}, designs={"full": beams, "weak": beams[:1] * 2})
    assert table.share.tolist() == pytest.approx([1, 1, 1, math.log(2) / math.log(5)], rel=1e-3)


def test_a_seed_that_fails_spoils_no_other_and_names_its_line():
    table = here(lambda seed: Problem([[[1 / (1 - seed)]]], 1, 1), "optimal", draws=3)
    assert table.status.tolist() == ["optimal", "error", "optimal"]
    assert re.match(r"ZeroDivisionError.*test_over.py, line \d+", table.message[1])


def test_an_exception_names_the_users_line_and_not_numpys():
    def singular(problem):
        return np.linalg.inv(np.zeros((2, 2)))

    line = singular.__code__.co_firstlineno + 1
    assert here(small, singular, draws=1).message[0].endswith(f"test_over.py, line {line}, in singular)")


def test_a_repair_has_columns_of_its_own_and_is_never_the_methods_own(table):
    rows = table[(table.method == "Mine") & (table.backhaul_mnats == 30)]
    assert set(rows.status) == {"repaired"} and rows[["value", "share"]].isna().all(axis=None)
    for row in rows.itertuples():
        problem = small(row.draw, antennas=row.antennas, backhaul_mnats=30).problem()
        assert row.repaired_value == pytest.approx(sum(row.rates)) and row.repaired_value <= 3 * (1 + 1e-6)
        assert row.repair_cost == pytest.approx(
            1 - row.repaired_value / audit(problem, mine(problem)).design.objective
        )
        assert row.under_floor == sum(rate < math.log(2) - 1e-6 for rate in row.rates)
        assert row.repaired_share == pytest.approx(row.repaired_value / row.lower_bound)
    sound = table.dropna(subset="share")
    assert sound.repaired_share.equals(sound.share) and not sound.repair_cost.any()
    assert set(summarise(table).method) == {"Best", "rzf", "Mine (repaired)"}
    assert "Mine (repaired)" in table.attrs["summary"] and "Mine (repaired)" in table.attrs["latex"]


def test_a_repair_under_the_floors_is_never_the_best_known_and_silence_saves_no_power():
    problem = Problem([np.diag([10, 0.1])], 1, 1, min_sinr=[0, 0.009])
    greedy = [[[[2, 0], [0, 0]]]]
    best, repaired = here(problem, "optimal", designs=greedy, repair=True).itertuples()
    assert (best.status, repaired.under_floor) == (
        "optimal",
        1,
    ) and repaired.repaired_value > best.upper_bound
    (row,) = here(replace(problem, objective="min_power"), [], designs=greedy, repair=True).itertuples()
    assert (row.status, row.under_floor) == ("breaks_limit", 1) and math.isnan(row.repaired_share)


def test_certificates_are_checked_on_the_way(monkeypatch):
    table = here(small, "rzf", draws=2, verify=True)
    assert (
        table.verified.tolist() == [True, True] and "confirmed the proof in 2 of 2" in table.attrs["summary"]
    )

    def boasting(*arguments, **options):
        result = solve(*arguments, **options)
        return replace(result, upper_bound=result.lower_bound / 2)

    monkeypatch.setattr(scoring, "solve", boasting)
    (row,) = here(small, "optimal", draws=1, verify=True).itertuples()
    assert row.status == "error" and "Not verified" in row.message


def test_a_table_names_the_scope_of_each_row():
    make = partial(Scenario.paper, users=1, candidates=3)
    table = here(make, "optimal", over={"stations": [2, 7]}, draws=1)
    assert (
        table.scope.tolist()
        == summarise(table).scope.tolist()
        == ["", "over each user's 3 strongest stations"]
    )
    assert "* Over each user's 3 strongest stations, in 1 of 2 cases." in table.attrs["summary"]


def test_the_default_candidates_never_cut_only_some_of_the_networks():
    make = partial(Scenario.paper, users=1)
    assert "scope" not in here(make, "optimal", over={"stations": [5, 6]}, draws=1)
    assert "scope" not in here([make(stations=5), make(stations=6)], "optimal")
    assert here(make, "optimal", over={"stations": [6, 7]}, draws=1).scope.str.contains("3 strongest").all()


def test_a_method_of_your_own_may_use_every_station():
    make = partial(Scenario.paper, stations=6, users=2, antennas=1, min_sinr_db=-math.inf)
    table = here(make, {"mine": lambda problem: problem.channels.conj()}, draws=1, gap=0.1)
    assert table.status.tolist() == ["feasible"] and "scope" not in table


def test_a_label_that_pandas_reads_as_missing_gets_advice_that_works(tmp_path):
    here(small, {"NA": "mrt"}, draws=1, out=(out := tmp_path / "table.csv"))
    with pytest.raises(ValueError, match="keep_default_na"):
        summarise(pd.read_csv(out))
    assert summarise(pd.read_csv(out, keep_default_na=False, na_values="")).method.tolist() == ["NA"]


def test_a_case_is_infeasible_only_under_a_restriction_that_was_asked_for():
    network = Scenario.paper(stations=8, users=5, antennas=1, backhaul_mnats=math.inf, min_sinr_db=20)
    table = here([network, replace(network, candidates=3)], "optimal", gap=0.5)
    assert table.status.tolist() == ["optimal", "infeasible"]
    assert table.scope.tolist() == ["", "over each user's 3 strongest stations"]


def sample_call(out, **changes):
    def make(seed, gain, objective):
        return Problem([np.diag([1 + seed, gain])], power=4, noise=1, min_sinr=0.5, objective=objective)

    over = {"gain": [0, 2.5], "objective": ["sum_rate", "max_min"]}
    options = {"over": over, "draws": 2, "repair": True, "rates": True, "verify": True} | changes
    return here(
        make, {"Best, of all": "optimal"}, designs={"loud": [[2 * np.eye(2)]] * 8}, out=out, **options
    )


def test_the_sample_of_version_2_resumes_from_anywhere(tmp_path):
    sample, out = Path(__file__).with_name("comparison-v2.csv").read_bytes(), tmp_path / "table.csv"
    columns = ["gain", "objective", "status", "share", "repaired_share", "repair_cost", "under_floor"]
    for kept in (3, 8, 17):
        out.write_bytes(b"".join(lines := sample.splitlines(keepends=True)[:kept]))
        resumed = sample_call(out)
        assert out.read_bytes().startswith(b"".join(lines[:-1]))
        pd.testing.assert_frame_equal(resumed[columns], pd.read_csv(io.BytesIO(sample))[columns], rtol=2e-3)
    with pytest.raises(ValueError, match="repair True, not False"):
        sample_call(out, repair=False)
    read, fresh = summarise(pd.read_csv(out)), summarise(resumed)
    pd.testing.assert_frame_equal(read, fresh)


def test_no_limit_is_one_value_even_when_read_from_the_file(tmp_path):
    here(small, "rzf", over={"max_links": [None, 1]}, draws=2, out=tmp_path / "table.csv")
    assert summarise(pd.read_csv(tmp_path / "table.csv")).draws.tolist() == [2, 2]


def test_curves_have_a_line_for_each_method_and_other_value_with_the_summarys_means(table):
    curves = {trace.name: trace for trace in plot_curves(table, bits=True).data}
    means = summarise(table).query("method == 'rzf' and backhaul_mnats == 30")
    curve = curves["RZF, 43.2809 Mbit/s"]
    assert list(curve.x) == [2, 4] and list(curve.y) == pytest.approx(list(means.value / math.log(2)))
    assert "Mine (repaired), backhaul Unlimited" in curves
    across = plot_curves(table[table.antennas == 4], y="share")
    assert list(across.layout.xaxis.ticktext) == ["30", "Unlimited"]
    assert pd.concat([table[:3], table[3:]]).attrs == table.attrs


def test_a_figure_says_what_its_table_lacks(table):
    for draw, cause in [
        (lambda: plot_distribution(table.drop(columns="rates"), "rates"), "rates=True"),
        (lambda: plot_curves(table, x="snr"), "no column 'snr'"),
        (lambda: plot_curves(table.drop(columns="antennas")), "2 rows of Best"),
        (lambda: plot_curves(summarise(table)), r"compare\(\) returns"),
    ]:
        with pytest.raises(ValueError, match=cause):
            draw()


def test_figures_save_as_vectors_at_a_columns_width_with_the_users_edits(table, tmp_path):
    save_figure(plot_distribution(table, "rates"), tmp_path / "rates.pdf")
    content = (tmp_path / "rates.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 ", content) and b"/Subtype /Image" not in content
    assert b"/Type3" not in content
    save_figure(plot_curves(table).update_layout(xaxis_title="M in $ or %"), tmp_path / "curves.svg")
    assert "M in $ or %" in (tmp_path / "curves.svg").read_text()
