import math

from comp_core import Scenario
from comp_core.plots.gains import gains_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import Gain

VIEW = NetworkView.of_scenario(Scenario.paper())


def test_ties_and_unproved_gains_are_marked_in_their_labels():
    rows = [("<b>", Gain(2, 1, 4), 1), ("B", Gain(2, 1, math.inf), 1), ("C", Gain(0, 0, 1), None)]
    figure = gains_figure(VIEW, rows).to_dict()
    assert figure["layout"]["yaxis"]["ticktext"] == ["#1 (tie) &lt;b&gt;", "#1 (tie) B", "C"]
    whiskers = figure["data"][0]["error_x"]
    assert (whiskers["arrayminus"][0], whiskers["array"][0]) == (10, 20)
    assert figure["data"][0]["text"] == ["", "no bound", ""]
