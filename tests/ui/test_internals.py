import re
import sys
from pathlib import Path

from streamlit.testing.v1 import AppTest

from comp_core.ui.session import internals

ROOT = Path(__file__).parents[2]


def hooks():
    import streamlit as st

    from comp_core.ui.session import internals

    internals.hold_download(b"a", "text/csv", "a.csv", "here")
    st.session_state["hooks"] = internals.came_by_history(), internals.this_page(), internals.renew_timer(1)


def test_this_streamlit_has_every_hook(caplog):
    app = AppTest.from_function(hooks, default_timeout=60).run()
    assert app.session_state["hooks"][1] and not app.exception
    assert "This Streamlit lacks" not in caplog.text


def test_a_streamlit_that_has_moved_its_hooks_gets_the_fallbacks(monkeypatch, caplog):
    for module in ("scriptrunner", "scriptrunner_utils.script_run_context"):
        monkeypatch.setitem(sys.modules, f"streamlit.runtime.{module}", None)
    assert (internals.came_by_history(), internals.this_page(), internals.renew_timer(1)) == (
        False,
        None,
        None,
    )
    assert caplog.text.count("This Streamlit lacks") == 3


def test_no_other_module_uses_streamlits_private_parts():
    private = re.compile(r"\b(streamlit|st)\.(runtime|proto|elements|web)\b")
    sources = [*ROOT.glob("comp_core/**/*.py"), *ROOT.glob("pages/*.py")]
    assert [path.name for path in sources if private.search(path.read_text("utf-8"))] == ["internals.py"]
