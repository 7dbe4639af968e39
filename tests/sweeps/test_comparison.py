import io
import math
import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from comp_core import Consumption, Problem, Scenario, compare, solve, summarise
from comp_core.files import load_problems, score_design
from comp_core.model.objectives import OBJECTIVES
from comp_core.plots.distributions import plot_distribution
from comp_core.sweeps import scoring
from tests.support import random_problem, stopped_after

PROBLEMS = [random_problem(seed, backhaul=None, min_sinr=0) for seed in range(3)]
here = partial(compare, workers=1, progress=False)


def matched(problem):
    beams = problem.channels.conj()
    return beams / np.linalg.norm(beams, axis=(1, 2), keepdims=True)


def test_a_row_holds_what_solve_and_score_design_give():
    table = here(iter(PROBLEMS), ["optimal", "rzf", matched])
    assert list(zip(table.draw, table.method, strict=True)) == [
        (draw, method) for draw in range(3) for method in ("optimal", "rzf", "matched")
    ]
    assert table.status.tolist() == ["optimal", "feasible", "feasible"] * 3
    for row in table[table.method == "matched"].itertuples():
        best = solve(problem := PROBLEMS[row.draw])
        score = score_design(problem, matched(problem), best)
        assert (row.value, row.share, row.proved_share) == (
            score.design.objective,
            score.share,
            score.proved_share,
        )
        assert (row.lower_bound, row.upper_bound) == (best.lower_bound, best.upper_bound)
    assert here(PROBLEMS, [matched]).share.tolist() == table.share[2::3].tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_objective_gives_shares_from_0_to_1_where_higher_is_better(objective):
    problem = random_problem(1, objective=objective, consumption=Consumption(0.5, 0.2, 0.1))
    best, other = here([problem], ["optimal", "mrt"]).itertuples()
    assert (best.status, best.share, best.objective) == ("optimal", 1, objective)
    assert best.value == (best.upper_bound if objective == "min_power" else best.lower_bound)
    assert other.share == pytest.approx(min(other.value / best.value, best.value / other.value))
    assert 0 < other.proved_share <= other.share <= 1


def raising(error):
    def method(problem):
        raise error

    return method


def rescaling_in_place(problem):
    problem.channels[:] *= 10


def raising_its_budget(problem):
    problem.power.setflags(write=True)
    problem.power[:] = 100
    return 10 * matched(problem)


@pytest.mark.parametrize(
    ("method", "status", "cause"),
    [
        (lambda problem: 2 * matched(problem), "breaks_limit", "over the budget"),
        (raising_its_budget, "breaks_limit", "over the budget of 1 W"),
        (lambda problem: matched(problem)[0], "error", "must have shape"),
        (lambda problem: matched(problem) * np.nan, "error", "NaN"),
        (lambda problem: "beams", "error", "must be numbers"),
        (lambda problem: None, "error", "no beamformers"),
        (rescaling_in_place, "error", "read-only"),
        (raising(FileNotFoundError("weights.pt")), "error", "FileNotFoundError: weights.pt"),
        (lambda problem: sys.exit(3), "error", "SystemExit"),
    ],
)
def test_a_faulty_method_gets_rows_that_say_so_and_the_rest_goes_on(method, status, cause):
    table = here(PROBLEMS, [method, "rzf"])
    own, other = table[::2], table[1::2]
    assert own.status.tolist() == [status] * 3
    assert own[["value", "share", "proved_share"]].isna().all(axis=None)
    assert cause in own.message[0] and cause in table.attrs["summary"]
    assert "in 3 of 3 draws" in table.attrs["summary"]
    assert other.share.tolist() == here(PROBLEMS, ["rzf"]).share.tolist()


def test_a_better_design_than_the_searchs_becomes_the_best_known(monkeypatch):
    problem = Scenario.paper(1).problem()
    best, poor = solve(problem), solve(problem, "mrt")
    early = replace(stopped_after(problem, 1), status=poor.status, design=poor.design, lower_bound=poor.value)
    monkeypatch.setattr(scoring, "solve", lambda *_, **__: replace(early, upper_bound=1.25 * best.value))
    table = here([problem], ["optimal", lambda problem: best])
    assert table.value.tolist() == table.lower_bound.tolist() == [best.value] * 2
    assert table.share.tolist() == [1, 1] and table.proved_share.tolist() == pytest.approx([0.8, 0.8])
    assert table.optimum_status[0] == "feasible" and "that of <lambda>" in table.message[0]
    assert "a share is of the best design known" in table.attrs["summary"]


def test_a_design_that_beats_the_bound_is_an_error_and_no_row_keeps_that_bound(monkeypatch):
    monkeypatch.setattr(scoring, "solve", lambda problem, *_, **__: solve(replace(problem, noise=1e3)))
    table = here(PROBLEMS[:1], ["optimal", matched])
    assert table.status.tolist() == ["error"] * 2
    assert table.share.isna().all() and (table.upper_bound == math.inf).all()
    assert "beats the bound" in table.attrs["summary"]


def test_an_infeasible_or_worthless_draw_has_no_share_and_is_counted():
    problems = [replace(PROBLEMS[0], min_sinr=1e9), replace(PROBLEMS[0], backhaul=0)]
    table = here(problems, ["optimal", "rzf"])
    assert table.status.tolist() == ["infeasible", "unknown", "optimal", "feasible"]
    assert table.share.isna().all()
    assert "Proved infeasible: 1." in table.attrs["summary"]


def test_a_bad_draw_of_a_file_spoils_no_other_and_draws_keep_their_numbers():
    channels = np.array([PROBLEMS[0].channels] * 4)
    channels[2, 0, 0, 0] = np.nan
    np.save(file := io.BytesIO(), channels)
    file.seek(0)
    problems = load_problems(
        file, axes="draw,station,user,antenna", pick={"draw": slice(1, 4)}, power=1, noise=1
    )
    table = here(problems, ["rzf"])
    assert table[["draw", "status"]].values.tolist() == [[1, "feasible"], [2, "error"], [3, "feasible"]]


def test_stored_designs_are_scored_on_their_own_draws():
    table = here(PROBLEMS, [matched], designs=np.array([matched(problem) for problem in PROBLEMS]))
    assert table.method[1] == "Your design"
    assert table.share[::2].tolist() == table.share[1::2].tolist()


def test_any_callable_has_a_name_and_may_share_a_built_ins():
    class Network:
        def __call__(self, problem):
            return matched(problem)

    def optimal(problem):
        return matched(problem)

    table = here(PROBLEMS[0], [partial(matched), Network(), optimal])
    assert table.method.tolist() == ["matched", "Network", "optimal"]
    assert table.share.nunique() == 1 and table.share[0] < 0.99


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"problems": []}, "at least one problem"),
        ({"problems": [PROBLEMS[0].channels]}, "not ndarray"),
        ({"problems": [*PROBLEMS, replace(PROBLEMS[0], max_links=1)], "methods": ["dbrb"]}, "cannot honour"),
        ({"draws": 3}, "goes with a function"),
        ({"over": {"snr": [1]}}, "a Problem does not have"),
        ({"over": {"power": 1}}, "must be a list"),
        ({"over": {"power": [1, 1.0]}}, "twice"),
        ({"over": {"method": [1]}}, "not a column's"),
        ({"problems": lambda seed: seed}, "must return a Problem"),
        ({"problems": Scenario.paper, "over": {"antennas": [4, 0]}}, "antennas must be"),
        ({"methods": {1: "rzf"}}, "label"),
        ({"methods": []}, "at least one method"),
        ({"methods": ["os:getcwd"]}, "must be one of"),
        ({"methods": [3]}, "not int"),
        ({"methods": [lambda _: 1, lambda _: 2]}, "Two methods are called '<lambda>'"),
        ({"problems": [replace(PROBLEMS[0], objective="max_min")], "methods": ["dbrb"]}, "only the sum rate"),
        ({"designs": [0]}, "1 designs for 3"),
        ({"gap": 0}, "gap"),
        ({"workers": 0}, "workers"),
    ],
)
def test_a_bad_call_names_its_fault(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        here(**{"problems": PROBLEMS, "methods": ["rzf"]} | arguments)


def test_a_file_cut_anywhere_resumes_with_whole_draws_and_solves_no_other(tmp_path):
    calls = []

    def counted(problem):
        calls.append(problem)
        return matched(problem)

    run = partial(here, PROBLEMS, ["rzf", counted], out=(out := tmp_path / "table.csv"))
    whole = run().drop(columns="seconds")
    lines = out.read_bytes().splitlines(keepends=True)
    for kept, solved_again in [
        (lines, []),
        ([*lines[:6], lines[6][:20]], [2]),
        (lines[:4], [1, 2]),
        (lines[:2] + lines[3:], [0]),
    ]:
        out.write_bytes(b"".join(kept))
        calls.clear()
        pd.testing.assert_frame_equal(run().drop(columns="seconds"), whole)
        assert calls == [PROBLEMS[draw] for draw in solved_again]
        assert sorted(pd.read_csv(out).share) == pytest.approx(sorted(whole.share))


def test_a_file_for_other_data_is_refused_and_kept(tmp_path):
    here(PROBLEMS, ["rzf"], out=(out := tmp_path / "table.csv"))
    before = out.read_bytes()
    for problems, methods, cause in [
        (PROBLEMS[::-1], ["rzf"], "channels, limits or stored designs differ"),
        (PROBLEMS, ["mrt"], "methods rzf, not mrt"),
    ]:
        with pytest.raises(ValueError, match=cause):
            here(problems, methods, out=out)
    assert out.read_bytes() == before


def sample_call(out):
    problems = [Problem([np.diag([1, gain])], power=4, noise=1, min_sinr=0.5) for gain in (2, 0, 3)]
    return here(problems, ["optimal", "zero_forcing"], designs=[[np.eye(2)]] * 3, out=out)


def test_the_sample_of_version_1_still_resumes(tmp_path):
    sample = Path(__file__).with_name("comparison-v1.csv").read_bytes()
    (tmp_path / "table.csv").write_bytes(start := b"".join(sample.splitlines(keepends=True)[:7]))
    resumed = sample_call(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_bytes().startswith(start)
    columns = ["draw", "method", "status", "value", "lower_bound", "upper_bound", "share", "proved_share"]
    pd.testing.assert_frame_equal(resumed[columns], pd.read_csv(io.BytesIO(sample))[columns], rtol=2e-3)


def test_the_summary_the_figure_and_the_latex_table_agree_and_hide_no_row():
    def my_50_percent(problem):
        return matched(problem) * (2 if problem == PROBLEMS[1] else 1)

    table = here(PROBLEMS, ["optimal", my_50_percent])
    worst, best = table[1::4].sort_values("share").itertuples()
    optimum, mine = summarise(table).itertuples()
    assert (mine.solved, mine.breaks_a_limit, mine.draws, mine.worst_share) == (2, 1, 2, worst.share)
    assert (optimum.solved, optimum.draws, optimum.value) == (3, 2, table.value[::4].mean())
    assert summarise(table, same_draws=False).draws.tolist() == [3, 2]
    assert f"{50 * (worst.share + best.share):.1f} ± " in table.attrs["summary"]
    assert f"{worst.share:.1%} (draw {worst.draw})" in table.attrs["summary"]
    assert rf"my\_50\_percent & {100 * mine.share:.1f} $\pm$" in table.attrs["latex"]
    (curve,) = plot_distribution(table).to_dict()["data"]
    assert curve["name"] == "my_50_percent (2 of 3 draws)"
    assert (curve["x"][0], curve["customdata"][0][0]) == (100 * worst.share, worst.draw)


def test_a_released_file_with_an_unreadable_draw_and_candidates_resumes_and_learns_its_scope(tmp_path):
    channels = np.arange(1.0, 13).reshape(3, 2, 2, 1)
    channels[1, 0, 0, 0] = np.nan
    np.save(file := tmp_path / "set.npy", channels)
    problems = load_problems(file, axes="draw,station,user,antenna", power=1, noise=1, candidates=1)
    shutil.copy(Path(__file__).with_name("comparison-v1-unreadable.csv"), out := tmp_path / "table.csv")
    table = here(problems, ["optimal"], out=out)
    assert table.status.tolist() == ["optimal", "error", "optimal"] and "made_by" not in out.read_text()
    assert table.scope[::2].tolist() == ["over each user's strongest station"] * 2
    assert here(problems[1:], ["optimal"]).status.tolist() == ["error", "optimal"]
