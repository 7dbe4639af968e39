"""CoMP Explorer. Start it with `streamlit run app.py`."""

import streamlit as st

if __name__ == "__main__":  # Streamlit runs this file for every redraw of a page.
    from comp_core.ui.shell import run_app

    run_app()
else:  # It also imports it once, as the server starts.
    from comp_core.ui import server

    app = st.App(
        __file__, routes=server.routes(), middleware=server.middleware(), lifespan=server.open_browser
    )
