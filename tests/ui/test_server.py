import asyncio
import queue
import webbrowser
from concurrent.futures import ThreadPoolExecutor

import pytest
import streamlit as st

from comp_core.ui import server

DEFAULTS = {
    "server.headless": False,
    "server.address": "127.0.0.1",
    "server.port": 8502,
    "server.baseUrlPath": "",
    "server.sslCertFile": None,
    "browser.serverAddress": "localhost",
}


@pytest.mark.parametrize(
    ("options", "url"),
    [
        ({}, "http://127.0.0.1:8502"),
        ({"server.address": "0.0.0.0", "server.baseUrlPath": "/comp/"}, "http://localhost:8502/comp"),
        ({"server.address": "::1", "server.sslCertFile": "site.pem"}, "https://[::1]:8502"),
    ],
)
def test_the_start_opens_a_browser_on_the_dashboard(monkeypatch, options, url):
    opened = queue.Queue()
    monkeypatch.setattr(st, "get_option", (DEFAULTS | options).__getitem__)
    monkeypatch.setattr(webbrowser, "open", opened.put)

    async def start():
        async with server.open_browser(None):
            pass

    # In a thread of its own, since the browser tests leave an event loop running in this one.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, start()).result()
    assert opened.get(timeout=30) == url
