"""The frame round every page: configuration, navigation, and the guard for deep links."""

from contextvars import ContextVar

# Plotly uses pandas if it is in sys.modules, and fails on it while another thread is still importing it.
import pandas  # noqa: F401
import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.ui.scripts import ASSETS, asset_text
from comp_core.ui.session import reloads, state

SIDEBAR_WIDTH = 270
DRESSING = (
    f"<style>:root {{ --comp-sidebar-width: {SIDEBAR_WIDTH}px }} {asset_text('app.css', 'chart.css')}</style>"
    f"<script>{asset_text('page.js')}</script>"
)
OTHER_PAGES = {
    "lessons": "Lessons",
    "inside_the_search": "Inside the search",
    "beat_the_optimum": "Beat the optimum",
    "what_if": "What if",
    "paper": "Paper",
    "your_data": "Your data",
}

_inside_shell = ContextVar("inside_shell", default=False)


def run_app() -> None:
    """Draw the frame, and run the page that the URL names."""
    st.session_state.pop("shell_redirected", None)
    st.set_page_config(
        page_title="CoMP Explorer",
        page_icon=str(ASSETS / "icon.svg"),
        layout="wide",
        initial_sidebar_state=SIDEBAR_WIDTH,
    )
    page = st.navigation(_pages(), position="top")
    st.logo(str(ASSETS / "logo.svg"), size="large")
    st.html(DRESSING, unsafe_allow_javascript=True)
    reloads.attach()
    state.follow_url()
    if state.tab().link_error:
        st.warning(markdown_text(state.tab().link_error), icon=":material/link_off:")
    else:
        st.empty()  # Holds the place, so that the page below is not mounted anew when the warning goes.
    token = _inside_shell.set(True)
    try:
        page.run()
    finally:
        _inside_shell.reset(token)
    state.tab().pages_drawn += 1


def enter_page() -> None:
    """Call first on every page. A cold server runs a deep-linked file in pages/ without app.py."""
    state.tab().begin_page()
    if not _inside_shell.get() and "shell_redirected" not in st.session_state:
        st.session_state["shell_redirected"] = True
        # This call turns Streamlit's own handling of pages/ off, so the rerun starts from app.py.
        st.navigation(_pages(), position="hidden")
        st.rerun()


def _pages() -> list[st.Page]:
    # Streamlit serves the default page at the root only, so a hidden page sends /explore there.
    return [
        st.Page("pages/explore.py", title="Explore", url_path="root", default=True),
        *(st.Page(f"pages/{name}.py", title=title) for name, title in OTHER_PAGES.items()),
        st.Page(state.open_in_explore, title="Explore", url_path="explore", visibility="hidden"),
    ]
