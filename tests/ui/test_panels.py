import json

import numpy as np
import plotly.graph_objects as go

from comp_core import Scenario, solve
from comp_core.plots.network import network_figure
from comp_core.presentation.view import NetworkView
from comp_core.ui.panels import figure_json, panels_of


def test_the_quick_way_to_json_gives_what_plotlys_own_does(monkeypatch):
    scenario = Scenario.paper(stations=2, users=3)
    problem, view = scenario.problem(), NetworkView.of_scenario(scenario)
    best, other = solve(problem), solve(problem, "mrt")
    figures = [panel.figure for panel in panels_of(view, problem, best, other).values()]
    figures.append(network_figure(view, best.design, other.design))
    expected = [json.loads(figure.to_json(remove_uids=False)) for figure in figures]
    assert "bdata" in figure_json(go.Figure(go.Scatter(y=np.array([1, np.nan]))))
    monkeypatch.delattr(go.Figure.__base__, "to_dict")
    monkeypatch.delattr(go.Figure, "to_dict", raising=False)
    assert [json.loads(figure_json(figure)) for figure in figures] == expected
