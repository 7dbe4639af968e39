"""All that the dashboard takes from Streamlit's private API. If a hook goes, its fallback takes over.

requirements.txt caps Streamlit at the version on which the browser tests have passed.
"""

import logging
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def _or_else(fallback: Any) -> Callable[[Callable[P, T]], Callable[P, T]]:
    def guard(hook: Callable[P, T]) -> Callable[P, T]:
        warned = False

        @wraps(hook)
        def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
            nonlocal warned
            try:
                return hook(*arguments, **keywords)
            except (ImportError, AttributeError, TypeError) as error:
                if not warned:
                    warned = True
                    logging.getLogger(__name__).warning("This Streamlit lacks %s: %s", hook.__name__, error)
                return fallback

        return guarded

    return guard


@_or_else(False)
def came_by_history() -> bool:
    """Whether Back or Forward started this run. Without it, they leave the network as it is."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx(suppress_warning=True)
    return context is not None and context.is_history_navigation


@_or_else(None)
def this_page() -> str | None:
    """None outside any page, as in a download. Without it, a tab's jobs do not give way to its next page."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx(suppress_warning=True)
    return context.page_script_hash if context else None


@_or_else(None)
def renew_timer(interval: float) -> None:
    """Start the calling fragment's timer again. Without it, a page on a busy server may need a click.

    A poll that arrives just as a page's run ends makes Streamlit drop that run's unsent messages, and the
    last of them is the one that starts the timer.
    """
    from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
    from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState, enqueue_message

    message = ForwardMsg()
    message.auto_rerun.interval = interval
    message.auto_rerun.fragment_id = ThreadState.get().fragment_id or ""
    enqueue_message(message)


@_or_else(None)
def hold_download(content: bytes, mime: str, name: str, place: str) -> None:
    """Keep serving a file whose button has been replaced. Without it, a click during a sweep may fail."""
    from streamlit import runtime

    if runtime.exists():
        runtime.get_instance().media_file_mgr.add(content, mime, place, name, True)


@_or_else(None)
def send_at_once(receive: Any) -> None:
    """Turn off Nagle's algorithm for an ASGI connection. Without it, each answer may stall for 40 ms."""
    if connection := receive.__self__.transport.get_extra_info("socket"):
        with suppress(OSError):  # It has closed already, or is not TCP.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
