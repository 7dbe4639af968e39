"""The link to the tab's network."""

from urllib.parse import urlsplit

import streamlit as st

from comp_core.ui.session import state
from comp_core.ui.session.share_link import LINK_PARAMETER


def share_menu() -> None:
    with st.popover("Share", icon=":material/link:", help="A link to this network and its settings."):
        try:
            query = f"{LINK_PARAMETER}={state.link_code()}"
        except ValueError as error:
            st.warning(str(error))
            return
        address = urlsplit(st.context.url or "")
        link = address._replace(path=address.path or "/", query=query).geturl()
        st.markdown("This link holds the whole network and its settings. So does the address bar.")
        st.code(link, language=None, width=440)
        if address.hostname in ("localhost", "127.0.0.1"):
            st.caption(
                "It names this computer. Others can open it if they run CoMP Explorer on the same port."
            )
