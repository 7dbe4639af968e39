"""Saved runs whose certificates leave out links with a zero channel."""

from dataclasses import replace
from pathlib import Path

import pytest

from comp_core import Problem, solve, verify
from comp_core.files import SavedRun, load_run, save_run, verify_run
from comp_core.solvers.dual import candidates

FALSE_PROOF = Path(__file__).parent / "samples" / "false-proof-v1.json"
BLOCKED = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1)


def test_a_false_proof_opens_whole_and_fails_with_the_design_that_refutes_it():
    run = load_run(FALSE_PROOF)
    (result,) = run.results
    assert run.problem == BLOCKED
    assert result.lower_bound == pytest.approx(5.994, abs=1e-3) and result.certificate is not None
    assert "leaves out a cluster" in str(verify(run.problem, result))
    report = verify_run(FALSE_PROOF)
    assert not report.ok and "a design worth 7.90" in str(report)


@pytest.mark.parametrize(
    ("problem", "status", "is_true"),
    [
        (replace(BLOCKED, min_sinr=10), "infeasible", False),
        (replace(BLOCKED, min_sinr=1000), "infeasible", True),
        (Problem([[[10], [0]], [[0], [10]]], power=1, noise=1, backhaul=3), "optimal", True),
    ],
)
def test_such_a_claim_verifies_only_if_it_is_true(problem, status, is_true, monkeypatch, tmp_path):
    usable = candidates.usable_links
    with monkeypatch.context() as patch:
        patch.setattr(candidates, "usable_links", lambda each: usable(each) & (each.link_snr > 0))
        result = solve(problem, certificate=True)
    assert result.status == status and verify(problem, result).incomplete
    save_run(tmp_path / "run.json", SavedRun(problem, (result,)))
    assert verify_run(tmp_path / "run.json").ok == is_true
