from dataclasses import replace

import numpy as np
import pytest

from comp_core import Scenario, solve, solve_for_links
from comp_core.model.problem import strongest_links
from comp_core.model.scope import Scope, covers, scope_of, unrestricted
from comp_core.solvers.registry import METHODS, Method
from comp_core.solvers.support import methods_for

PROBLEM = Scenario.paper(users=3).problem()


def test_scope_is_read_from_the_problem():
    assert scope_of(PROBLEM).whole
    assert scope_of(Scenario.paper(stations=7).problem()) == Scope(barred=24, candidates=3)
    weakest = replace(PROBLEM, allowed_links=~strongest_links(PROBLEM, 2))
    assert scope_of(weakest) == Scope(barred=6)
    assert unrestricted(weakest) == PROBLEM


def test_a_result_for_fixed_links_holds_them():
    result = solve_for_links(PROBLEM, strongest_links(PROBLEM, 1))
    assert result.scope == Scope(barred=6, required=3, fixed=True)
    assert covers(PROBLEM, result.problem) and not covers(result.problem, PROBLEM)


@pytest.mark.parametrize("method", ["optimal", "fast", "nearest", "full_cooperation", "sparse_wmmse", "rzf"])
def test_a_design_holds_no_link_without_a_rate(method):
    for seed in range(3):
        scenario = Scenario.paper(
            seed, antennas=1, min_sinr_db=-np.inf, backhaul_mnats=[30, 100, np.inf][seed]
        )
        design = solve(scenario.problem(), method).design
        assert (design.rates[design.links.any(axis=0)] > 1e-9).all()
        assert np.array_equal(design.links, design.beamformers.any(axis=2))


def test_a_method_refuses_what_it_has_not_declared(monkeypatch):
    monkeypatch.setitem(METHODS, "new", Method("New", "", "fast:improve"))
    monkeypatch.setitem(METHODS, "able", Method("Able", "", "fast:improve", supports=("total_power",)))
    limited = replace(PROBLEM, total_power=1)
    assert "new" in methods_for(PROBLEM) and "new" not in methods_for(limited)
    with pytest.raises(ValueError, match=r'New cannot honour total_power\. Use method .*"able"'):
        solve(limited, "new")
