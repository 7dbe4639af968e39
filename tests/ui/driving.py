"""The whole dashboard in Streamlit's `AppTest`."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from comp_core import Scenario
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import LINK_PARAMETER, encode_link

PATIENCE_SECONDS = 300
NEEDS_ALL_STATIONS = Scenario.paper(5, stations=6, users=2, antennas=1, min_sinr_db=24, backhaul_mnats=1000)
"""It is infeasible over the default candidates."""


def opened(scenario=None, page="explore", **settings):
    app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=PATIENCE_SECONDS)
    if scenario:
        app.query_params[LINK_PARAMETER] = encode_link(scenario, Settings(**settings))
    return app.switch_page(f"pages/{page}.py").run() if page != "explore" else app.run()


def settled(app):
    """Rerun, as the browser's polls would, until the page has drawn the end of each of its jobs."""
    while True:
        tasks = [task for slot, task in app.session_state["tab"].jobs.items() if "certificate" not in slot]
        assert all(task.finished.wait(PATIENCE_SECONDS) for task in tasks)
        before = dict(app.session_state["tab"].jobs)
        assert not app.run().exception, app.exception
        if app.session_state["tab"].jobs == before:
            return app


def headline(app):
    return next(each.value for each in app.markdown if each.value.startswith("### "))


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()
