"""CoMP Explorer. Start it with `streamlit run app.py`."""

from comp_core.ui.shell import run_app

run_app()
