import math

import pytest

from comp_core import Consumption, Scenario
from comp_core.files.saved import storage
from comp_core.network.settings import NETWORK_SETTINGS
from comp_core.studies.power_model import with_goal
from tests.ui.driving import opened, settled

SMALL = Scenario.paper(seed=3, stations=2, users=2)


def unfolded(scenario=SMALL, **settings):
    app = opened(scenario, comparison="fast", **settings)
    return refolded(app)


def refolded(app):
    app.session_state["hardware"] = app.session_state["advanced"] = True
    assert not app.run().exception
    return app


def widget(kind, label):
    return next(each for each in kind if each.label.startswith(label))


def scenario_of(app):
    return app.session_state["tab"].scenario


def labels(app):
    side = app.sidebar
    return [each.label for kind in (side.select_slider, side.selectbox, side.number_input) for each in kind]


def test_every_setting_has_a_control_and_the_hardware_starts_folded_away():
    app = opened(SMALL, comparison="fast")
    assert "Hardware" in [each.label for each in app.sidebar.expander] and "Channel error" not in labels(app)
    shown = labels(refolded(app))
    assert [row.name for row in NETWORK_SETTINGS.values() if not {row.label, row.title} & {*shown}] == []
    widget(app.selectbox, "Links per user").set_value(1)
    widget(refolded(app).select_slider, "Channel error").set_value(-20.0)
    changed = scenario_of(refolded(app))
    assert (changed.max_links, changed.channel_error_db) == (1, -20)
    assert "DBRB" not in widget(app.selectbox, "Compare with").options


def test_any_limit_can_be_typed_and_its_slider_then_holds_it():
    app = unfolded(SMALL.edit("BS2", backhaul_mnats=50))
    for label, typed in (("Backhaul per", "386"), ("Power per station", "76 dBm"), ("SINR floor", "none")):
        widget(app.text_input, label).set_value(typed)
        refolded(app)
    held = [widget(app.select_slider, label).value for label in ("Backhaul", "Power per station", "SINR")]
    assert held == [386, 76, -math.inf]
    assert any("BS2 keeps its own backhaul" in each.value for each in app.sidebar.caption)


def test_a_refused_value_is_quoted_as_it_was_typed():
    app = unfolded(unit="Mbit/s")
    widget(app.text_input, "Backhaul per").set_value("-1")
    assert refolded(app).toast[0].value.replace("\\", "").endswith("Mbit/s, or unlimited, not -1.")
    assert scenario_of(app) == SMALL and widget(app.text_input, "Backhaul per").value == "288.5390082"


def test_the_bandwidth_leaves_the_watts_per_rate_as_they_were_typed():
    green = with_goal(SMALL, "energy_efficiency").edit("BS1", consumption=Consumption(active=9, per_rate=2))
    app = unfolded(green)
    widget(app.number_input, "Backhaul (W per Mnats/s)").set_value(0.3)
    widget(refolded(app).number_input, "Bandwidth").set_value(20.0)
    assert widget(refolded(app).number_input, "Backhaul (W per").value == pytest.approx(0.3)
    assert scenario_of(app).problem().consumption_table[3].tolist() == pytest.approx([4, 6])


def download_menu(app):
    """Opens it, waits for the proof that it records, and gives the label of its Run button."""
    for _ in range(2):
        settled(app).session_state["export"] = True
        assert not app.run().exception
        assert app.session_state["tab"].jobs["export_certificate"].finished.wait(60)
    app.session_state["export"] = True
    labels = [each.proto.label for each in app.run().get("download_button")]
    return next(label for label in labels if label.startswith("**Run"))


def test_the_download_menu_says_beforehand_if_the_run_will_lack_its_proof(monkeypatch):
    app = opened(SMALL, comparison="fast")
    assert "bounds and proof" in download_menu(app) and not app.warning
    monkeypatch.setattr(storage, "MAX_CERTIFICATE_BYTES", 10)
    assert "proof" not in download_menu(app) and "bound is unchecked" in app.warning[0].value
