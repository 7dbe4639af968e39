"""Controls for what a table leaves open. Each appears only once the reader has asked for it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from comp_core.files.arrays.reader import read_variables
from comp_core.files.arrays.variables import Variables
from comp_core.files.source import ChoiceNeeded
from comp_core.ui.pages.your_data.network import page_words
from comp_core.ui.pages.your_data.uploads import Opened

T = TypeVar("T")
_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Classic Mac",
}
_CHOICES = {
    "encoding": ("The file's code page", _ENCODINGS),
    "decimal": ("The decimal mark is", {".": "a point: 1,234.5", ",": "a comma: 1.234,5"}),
}
_SYSTEMS = {
    "metres": "Metres in one grid",
    "utm-north": "UTM zones, north of the equator",
    "utm-south": "UTM zones, south of the equator",
    "ddmm": "Degrees and minutes, as ddmm.mmmm",
    "ddmmss": "Degrees, minutes and seconds, as ddmmss",
}


def answered(file: Opened, purpose: object, read: Callable[..., T]) -> T | None:
    """What `read(**answers)` gives, or None while a question is open. It is kept for each `purpose`."""
    asked, question = file.cache.setdefault("asked", {}), st.container()
    answers = {name: _control(file, name, options) for name, options in asked.items()}
    answers = {name: answer for name, answer in answers.items() if answer}
    if file.cache.get("answers") != (purpose, answers):
        try:
            file.cache.update(read=read(**answers), answers=(purpose, answers))
        except ChoiceNeeded as need:
            for name, blank in need.choices.items():
                ask(file, name, getattr(blank, "options", ()))
            question.warning(page_words(need), icon=":material/help:")
            return None
    return file.cache["read"]


def ask(file: Opened, name: str, options: Sequence[str] = ()) -> None:
    asked = file.cache["asked"]
    if name not in asked or not set(options) <= set(asked[name]):
        asked[name] = list(dict.fromkeys([*asked.get(name, ()), *options]))
        st.rerun()


def with_arrays(file: Opened) -> Opened | None:
    """The file with its arrays as its content. A table's may wait for an answer."""
    if isinstance(file.content, Variables):
        return file
    variables = answered(file, "arrays", lambda decimal=None, **_: read_variables(file.content, decimal))
    return replace(file, content=variables) if variables else None


def _control(file: Opened, name: str, options: list[str]) -> Any:
    if name in _CHOICES:
        label, names = _CHOICES[name]
        about = "The file does not say."
        return st.selectbox(label, names, None, names.__getitem__, help=about, **file.widget(name))
    if name == "crs":
        return st.selectbox(
            "Reference system",
            options,
            None,
            lambda option: _SYSTEMS.get(option, option),
            placeholder="Type a code, such as EPSG:2263",
            accept_new_options=True,
            help="What the positions' numbers mean. A grid's code gives its unit, and ties it to degrees.",
            **file.widget(name),
        )
    columns = list(filter(None, options))
    first, second, third = st.columns(3)
    about = "With no header, columns count from 1."
    unit = first.selectbox("Positions are in", ("degrees", "metres"), None, **file.widget("degrees"))
    east = second.selectbox("Longitude or x", columns, None, help=about, **file.widget("east"))
    north = third.selectbox("Latitude or y", columns, None, help=about, **file.widget("north"))
    return (
        unit
        and east
        and north
        and (f"lon={east},lat={north}" if unit == "degrees" else f"x={east},y={north}")
    )
