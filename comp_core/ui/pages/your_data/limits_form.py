"""The limits and the hardware of a channel file. What is typed overrides what the file holds."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from comp_core.files.arrays.description import Description
from comp_core.files.arrays.variables import LIMITS
from comp_core.model.units import in_library_units
from comp_core.network.settings import SETTINGS
from comp_core.ui.pages.your_data.arrays_form import cells, numbers
from comp_core.ui.pages.your_data.network import ASSUMED, LABELS, TYPED
from comp_core.ui.pages.your_data.uploads import Opened
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import switch

NORMALISED_ABOVE = 1e-2
"""Path loss puts real amplitude gains far below this. It only chooses the controls' first values."""
_ERROR_HELP = (
    "The variance of each antenna's error, in the unit of |h|². What it lets through counts as noise."
)


class Field(NamedTuple):
    name: str
    unit: str
    none: float | None
    """What an empty field, "none" or "unlimited" stands for, if the limit may be absent."""
    help: str = ""
    first: str = ""


class LimitsForm:
    """It draws every field before it reads any, so that a mistyped value hides no control."""

    def __init__(self, file: Opened, described: Description, stored: Collection[str]) -> None:
        self._file, self._stored = file, stored
        self._texts: dict[Field, str] = {}
        self._transport: str | None = None
        sample = np.nan_to_num(np.abs(file.content.arrays[described.variable].flat[:1000]))
        normalised = described.unit not in ("gain_db", "loss_db") and bool(sample.max() > NORMALISED_ABOVE)
        first = file.cache.setdefault("rates", "bits" if state.settings().unit == "Mbit/s" else "nats")
        about = "For channels that are normalised to the noise, choose watts and a noise of 1."
        with st.container(horizontal=True, gap="large"):
            start, tie = "watts" if normalised else "dBm", file.widget(f"units{normalised}")
            units = switch("Power and noise are in", ("dBm", "watts"), start, help=about, **tie)
            rates = switch("Backhaul is in", ("nats", "bits"), first, **file.widget("rates"))
        self._watts = watts = "dBm" if units == "dBm" else "W"
        self.fields(
            Field("power", watts, None, first="46" if watts == "dBm" else "10"),
            Field("noise", watts, None, first="-104" if watts == "dBm" else "1"),
            Field("backhaul", "bit/s/Hz" if rates == "bits" else "nats/s/Hz", math.inf),
            Field("min_sinr", "dB", -math.inf),
        )

    def hardware(self) -> None:
        row = SETTINGS["transport"]
        self._transport = st.selectbox(
            row.label,
            row.choices,
            None,
            row.text,
            placeholder="From the file" if row.name in self._stored else row.text(row.default),
            help=row.help,
            **self._file.widget(row.name),
        )
        self.fields(
            Field("total_power", self._watts, math.inf, SETTINGS["total_power_dbm"].help),
            Field("antenna_power", self._watts, math.inf, SETTINGS["antenna_power_dbm"].help),
            Field("channel_error", "variance", 0, _ERROR_HELP),
            Field("max_links", "", math.inf, SETTINGS["max_links"].help),
        )

    def fields(self, *fields: Field) -> None:
        for field, cell in zip(fields, cells(len(fields), per_row=2), strict=True):
            nodes: Sequence[str] = LIMITS[field.name]
            each = (
                f"One value for all, or one for each {nodes[0]}, with spaces between."
                if len(nodes) == 1
                else ""
            )
            is_stored = field.name in self._stored
            absent = {None: None, math.inf: "unlimited", 1: "1"}.get(field.none, "none")
            # A number that was typed in one unit of power must not be read in the other.
            edition = f"{field.unit if field.unit in ('W', 'dBm') else ''}{'_stored' * is_stored}"
            self._texts[field] = cell.text_input(
                _title(field),
                "" if is_stored else self._first(field),
                placeholder="from the file" if is_stored else absent,
                help=f"{field.help} {each}".strip(),
                **self._file.widget(f"{field.name}_{edition}"),
            )

    def read(self) -> tuple[dict[str, Any], dict[str, str]]:
        """`Problem`'s arguments, and where each came from."""
        settings: dict[str, Any] = {"transport": self._transport} if self._transport else {}
        sources = dict.fromkeys(settings, TYPED)
        for field, text in self._texts.items():
            if not text.strip() and (field.name in self._stored or field.none is not None):
                continue
            with np.errstate(over="ignore"):
                settings[field.name] = in_library_units(numbers(_title(field), text, field.none), field.unit)
            sources[field.name] = (
                ASSUMED if text == self._first(field) and field.name not in self._stored else TYPED
            )
        return settings, sources

    def _first(self, field: Field) -> str:
        return self._file.defaults.get(field.name, field.first)


def _title(field: Field) -> str:
    return f"{LABELS[field.name]} ({field.unit})" if field.unit else LABELS[field.name]
