from comp_core import Scenario
from comp_core.plots.shares import shares_figure
from comp_core.presentation.view import NetworkView
from tests.results import INFEASIBLE, bounded


def test_a_method_at_work_or_with_no_design_has_no_share():
    results = {"You": INFEASIBLE, "sparse_wmmse": None, "fast": bounded(3, 5), "optimal": bounded(4, 4)}
    view = NetworkView.of_scenario(Scenario.paper())
    (bars,) = shares_figure(view, results, results["optimal"]).to_dict()["data"]
    assert bars["x"] == [0, 0, 75, 100]
    assert bars["text"] == ["no design found", "solving…", "75.0%", "100.0%"]
