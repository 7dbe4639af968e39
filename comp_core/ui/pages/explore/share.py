"""The link to the tab's network, as text and as a QR code."""

from functools import lru_cache
from urllib.parse import urlsplit

import segno
import streamlit as st

from comp_core.files.saved.link_format import link_at
from comp_core.ui.session import state

WIDTH = 320


def share_menu() -> None:
    explanation = "A link to this network and its settings, with a QR code."
    menu = st.popover("Share", icon=":material/link:", help=explanation, key="share_menu", on_change="rerun")
    if menu.open:  # Or every edit would pay for a code that nobody sees.
        with menu, st.container(width=WIDTH):
            _show_link()


@lru_cache(maxsize=8)
def qr_code(link: str) -> str | None:
    """An image as a data URL, dark on white in either theme. None if the link is too long for one."""
    try:
        return segno.make_qr(link).png_data_uri(scale=8, dark="black", light="white")
    except segno.DataOverflowError:
        return None


def _show_link() -> None:
    try:
        code = state.link_code()
    except ValueError as error:
        st.warning(str(error))
        return
    address = urlsplit(st.context.url or "")
    link = link_at(address._replace(query="").geturl(), code)
    st.markdown("This link holds the whole network and its settings. So does the address bar.")
    st.code(link, language=None)
    if address.hostname in ("localhost", "127.0.0.1", "::1"):
        st.caption(
            "It names this computer, so a phone cannot open it. For that, start with "
            "`streamlit run app.py --server.address 0.0.0.0` or `comp-explorer --address 0.0.0.0`, "
            "and open the page by this computer's network name."
        )
    if image := qr_code(link):
        st.image(image, width="stretch", alt="A QR code of the link")
    else:
        st.caption("This network's link is too long for a QR code.")
