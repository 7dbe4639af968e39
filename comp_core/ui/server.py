"""What the dashboard adds to Streamlit's server. Import no widget here: none can be declared this early."""

import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from comp_core.ui import scripts
from comp_core.ui.jobs import preview
from comp_core.ui.session import internals
from comp_core.ui.session.tabs import TABS

MAX_REQUEST_BYTES = 4096


def routes() -> list[Route]:
    base = _base_path()
    return [
        Route(f"{base}/{preview.ADDRESS}", _answer_preview, methods=["POST"]),
        *(
            Route(f"{base}/{each.address}", partial(_send_script, each))
            for each in (scripts.OWN, scripts.PLOTLY)
        ),
        *([Route(base, _add_slash)] if base else []),
    ]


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


def _send_script(script: scripts.Script, request: Request) -> Response:
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(script.content, headers=headers, media_type="text/javascript")
    return Response(
        script.packed, headers=headers | {"Content-Encoding": "gzip"}, media_type="text/javascript"
    )


def _add_slash(request: Request) -> Response:
    """Starlette's own redirect names a scheme and a host, which are not the browser's behind a proxy."""
    return RedirectResponse(f"{_base_path()}/?{request.url.query}".removesuffix("?"))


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
        case {
            "token": str(token),
            "edit": dict(edit),
            "hand": "moving" | "still" | "released" as hand,
            "compare": bool(compare),
            "panels": list(panels),
        }:
            if not (tab := TABS.with_token(token)):
                return PlainTextResponse("No open tab has this token.", 403)
            ask = preview.Ask(edit, hand, compare, panels)
            return JSONResponse(await run_in_threadpool(preview.answer, tab, ask))
    return PlainTextResponse("Expected JSON with a token, an edit, and what is wanted of it.", 400)
