"""What the dashboard adds to Streamlit's server. Import no widget here: none can be declared this early."""

import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from comp_core.ui.jobs import preview
from comp_core.ui.session import internals
from comp_core.ui.session.tabs import TABS

MAX_REQUEST_BYTES = 4096


def routes() -> list[Route]:
    """Previews have an address of their own, since even a fragment's rerun redraws the whole page."""
    return [Route(f"{_base_path()}/{preview.ADDRESS}", _answer_preview, methods=["POST"])]


def middleware() -> list[Middleware]:
    return [Middleware(_without_delay)]


@asynccontextmanager
async def open_browser(_: object) -> AsyncIterator[None]:
    """Streamlit does this itself only for an app with no routes."""
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(_own_url(),), daemon=True).start()
    yield


def _without_delay(app: ASGIApp) -> ASGIApp:
    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            internals.send_at_once(receive)
        await app(scope, receive, send)

    return serve


def _own_url() -> str:
    host = st.get_option("server.address")
    if host in (None, "0.0.0.0", "::") or st.get_option("browser.serverAddress") != "localhost":
        host = st.get_option("browser.serverAddress")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}{_base_path()}"


def _base_path() -> str:
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


async def _answer_preview(request: Request) -> Response:
    body = b""
    try:
        async for part in request.stream():
            if len(body := body + part) > MAX_REQUEST_BYTES:
                return PlainTextResponse("The request is too long for one edit.", 413)
        content = json.loads(body)
    except (ValueError, RecursionError, ClientDisconnect):
        content = None
    match content:
        case {"token": str(token), "edit": dict(edit), "released": bool(released)}:
            if not (tab := TABS.with_token(token)):
                return PlainTextResponse("No open tab has this token.", 403)
            answer = preview.await_proof if released else preview.answer
            return JSONResponse(await run_in_threadpool(answer, tab, edit))
    return PlainTextResponse("Expected JSON with a token, an edit and whether it is released.", 400)
