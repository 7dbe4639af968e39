"""A tab with no browser. It speaks Streamlit's protocol, so that a class of them costs only the server."""

import json
import time
from collections.abc import Callable
from contextlib import ExitStack
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from comp_core.ui import scripts

PATIENCE_SECONDS = 600


class BareTab:
    """On the Explore page. It polls when the page asks it to, as a browser does."""

    def __init__(self, url: str, link: str) -> None:
        self._open = ExitStack()
        self._http = HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_SECONDS)
        self._open.callback(self._http.close)
        for script in (scripts.OWN, scripts.PLOTLY):
            self._http.request("GET", f"/{script.address}", headers={"Accept-Encoding": "gzip"})
            self._http.getresponse().read()
        address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
        options: dict[str, Any] = {"max_size": None, "max_queue": None, "ping_interval": None, "proxy": None}
        self._socket = self._open.enter_context(connect(address, open_timeout=PATIENCE_SECONDS, **options))
        self._query, self._page = link.removeprefix("?"), ""
        self._buttons: dict[str, str] = {}
        self._banner: dict[str, Any] = {}
        self._poll: tuple[str, float] | None = None
        self._running = False
        self.text = ""
        """All the Markdown of the last run."""
        self._rerun()

    def close(self) -> None:
        self._open.close()

    def press(self, label: str) -> None:
        self._rerun(button=self._buttons[label])

    def await_text(self, holds: Callable[[str], bool]) -> None:
        """Until a page has been drawn to its end whose text this `holds` of."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self._running or not holds(self.text):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The page says: {self.text}")
            try:
                self._take(
                    ForwardMsg.FromString(self._socket.recv(self._poll[1] if self._poll else 1, False))
                )
            except TimeoutError:
                if self._poll and not self._running:
                    self._rerun(fragment=self._poll[0])

    def frame(self, edit: dict[str, Any]) -> dict[str, Any]:
        """What the browser is told as it drags."""
        wanted = {"hand": "moving", "compare": True, "panels": ["convergence", "backhaul"]}
        body = json.dumps({"token": self._banner["token"], "edit": edit} | wanted)
        self._http.close()  # The server may have closed an idle connection.
        self._http.request("POST", f"/{self._banner['address']}", body)
        return json.load(self._http.getresponse())

    def _rerun(self, button: str = "", fragment: str = "") -> None:
        message = BackMsg()
        request = message.rerun_script
        request.query_string, request.page_script_hash = self._query, self._page
        request.fragment_id, request.is_auto_rerun = fragment, bool(fragment)
        if button:
            request.widget_states.widgets.add(id=button, trigger_value=True)
        self._running = not fragment
        self._socket.send(message.SerializeToString())

    def _take(self, message: ForwardMsg) -> None:
        match message.WhichOneof("type"):
            case "navigation":  # It opens every run but a poll's.
                self.text, self._poll, self._running = "", None, True
                self._page = message.navigation.page_script_hash
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "auto_rerun":
                self._poll = message.auto_rerun.fragment_id, message.auto_rerun.interval
            case "script_finished":  # A poll's end may stand in for that of the run before it.
                self._running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            case "delta":
                element = message.delta.new_element
                self.text += element.markdown.body.replace("\\", "").replace("\u2060", "")
                self._buttons[element.button.label] = element.button.id
                if element.bidi_component.component_name == "comp_banner":
                    self._banner = json.loads(element.bidi_component.json)
