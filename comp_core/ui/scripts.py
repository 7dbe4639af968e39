"""The scripts that the browser fetches. An address names its content, so the browser keeps it for good."""

import gzip
import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import plotly

ASSETS = Path(__file__).parent / "assets"


def asset_text(*names: str) -> str:
    return "\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


@dataclass
class Script:
    name: str
    content: bytes

    @cached_property
    def address(self) -> str:
        return f"comp_scripts/{self.name}.{hashlib.sha256(self.content).hexdigest()[:12]}.js"

    @cached_property
    def packed(self) -> bytes:
        """Once, and not for each student: Plotly's takes as long as ten solves."""
        return gzip.compress(self.content, compresslevel=6)


PLOTLY = Script("plotly", (Path(plotly.__file__).parent / "package_data" / "plotly.min.js").read_bytes())
_PARTS = ("labels", "sketch", "preview", "delivery", "gestures", "keyboard", "download", "chart")
OWN = Script("dashboard", asset_text(*(f"{part}.js" for part in _PARTS)).encode())
"""One module, in which each part sees the others' names."""
