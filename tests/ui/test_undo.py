from streamlit.testing.v1 import AppTest


def open_a_lesson_then_change_the_unit_and_undo():
    import streamlit as st

    from comp_core import Scenario
    from comp_core.ui.session import state

    state.set_scenario(Scenario.paper(seed=1), comparison="nearest")
    st.session_state["during"] = state.settings().comparison
    state.change_settings(unit="Mbit/s")
    state.undo()
    st.session_state["after"] = state.scenario().seed, state.settings().comparison, state.settings().unit


def test_undo_takes_back_the_settings_that_came_with_a_network_and_no_others():
    app = AppTest.from_function(open_a_lesson_then_change_the_unit_and_undo, default_timeout=60).run()
    assert app.session_state["during"] == "nearest"
    assert app.session_state["after"] == (0, "sparse_wmmse", "Mbit/s")
