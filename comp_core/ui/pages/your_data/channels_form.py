"""Controls that turn an array file into a problem."""

import inspect
import re
from dataclasses import replace
from typing import Any

import streamlit as st

from comp_core.files.arrays.axes import DRAW, usual_layouts
from comp_core.files.arrays.channels import CHANNEL_UNITS, problems_from, reading_notes, stated_axes
from comp_core.files.arrays.limits import read_limit, stored_limits
from comp_core.files.arrays.reader import likely_variables
from comp_core.model.problem import Problem
from comp_core.network.settings import MAX_CANDIDATES, SETTINGS
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.your_data.arrays_form import description_controls, pick_controls
from comp_core.ui.pages.your_data.goal_form import goal_controls
from comp_core.ui.pages.your_data.limits_form import Field, LimitsForm
from comp_core.ui.pages.your_data.network import FROM_FILE, TYPED, Network
from comp_core.ui.pages.your_data.uploads import Opened

_UNEVEN = 0
_DEFAULTS = {name: each.default for name, each in inspect.signature(Problem).parameters.items()}


def channels_form(file: Opened) -> Network | None:
    """None until the user has said what each axis is."""
    variables = file.content
    names = likely_variables(variables)
    found = description_controls(
        file, "Channels", names, CHANNEL_UNITS, lambda name: stated_axes(variables, name), usual_layouts
    )
    if found is None:
        return None
    described, sizes = found
    picks = pick_controls(file, sizes, first=0)
    draw = picks.pop(DRAW, 0)
    count_cell, convention_cell = st.columns(2, vertical_alignment="bottom")
    merged = next(
        (size for name, size in sizes.items() if name in ("station*antenna", "antenna*station")), None
    )
    split = _split_controls(count_cell, file, merged) if merged else {}
    conjugate = (convention_cell if merged else count_cell).toggle(
        "A user receives hᴴw",
        help="Off: it receives Σ h·w, with no conjugate. This changes the beamformers, not the optimum.",
        **file.widget("conjugate"),
    )
    if split is None:
        return None
    stored = held = stored_limits(variables, str(described.variable))
    about = f"It has {', '.join(held.values())}. What you type below overrides them."
    if held and not st.toggle(
        "Use the limits saved in the file", True, help=markdown_text(about), **file.widget("stored")
    ):
        stored = {}
    form = LimitsForm(file, described, stored)
    goal = {name: _DEFAULTS[name] for name in ("objective", "consumption")}
    goal |= {name: read_limit(variables, stored[name]) for name in goal.keys() & stored}
    chosen = {name: value for name, value in goal_controls(file, **goal).items() if value != goal[name]}
    with st.expander("Hardware"):
        form.hardware()
    with st.expander("Advanced"):
        kept, links = _advanced(file, has_links="allowed_links" in stored)
        form.fields(Field("weights", "", 1))
    typed, sources = form.read()
    settings = {name: _DEFAULTS[name] for name in held.keys() - stored} | typed | chosen | links
    described = replace(described, pick=picks | _picks(kept), conjugate=conjugate, **split)
    problems = problems_from(variables, described, settings, every_draw=True)
    notes = [] if file.defaults else reading_notes(variables, problems)
    try:
        problem = problems[draw]
    except ValueError as error:
        notes.append(f"{error} Draw {problems.first_draw} is shown in place of draw {draw}.")
        problem, draw = problems.first, problems.first_draw
    sources |= dict.fromkeys(chosen, TYPED) | dict.fromkeys(problems.stored, FROM_FILE)
    sources |= {"allowed_links": TYPED} if links else {}
    return Network(problem, notes=notes, draws=problems, draw=draw, sources=sources)


def _split_controls(cell: Any, file: Opened, antennas: int) -> dict[str, Any] | None:
    def shown(count: int) -> str:
        if count == _UNEVEN:
            return "Of different sizes"
        return f"{count}, with {antennas // count} antenna{'s' * (count < antennas)} each"

    counts = [*(count for count in range(1, min(antennas, 256) + 1) if antennas % count == 0), _UNEVEN]
    first = file.defaults.get("stations")
    count = cell.selectbox(
        "Stations",
        counts,
        index=counts.index(first) if first in counts else None,
        format_func=shown,
        placeholder="How many?",
        help="How many stations share the merged axis.",
        **file.widget(f"stations{antennas}"),
    )
    if count != _UNEVEN:
        return count and {"stations": count}
    label = "Antennas at each station"
    typed = st.text_input(label, placeholder=f"Such as {antennas - 1} 1", **file.widget("antennas"))
    words = typed.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise ValueError(f"{label} must be whole numbers, with spaces between.")
    return {"antennas": [int(word) for word in words]} if words else None


def _advanced(file: Opened, has_links: bool) -> tuple[dict[str, str], dict[str, Any]]:
    """Which stations and users to keep, as typed, and the settings that say who may serve whom."""
    *columns, last = st.columns(3)
    kept = {
        name: cell.text_input(
            f"Keep these {name}s",
            placeholder="all",
            help="Counted from 1, as in “1 3” or “1-4”. The rest are dropped, with their limits in the file.",
            **file.widget(f"kept_{name}s"),
        )
        for name, cell in zip(("station", "user"), columns, strict=True)
    }
    row = SETTINGS["candidates"]
    candidates = last.selectbox(
        "Candidate stations",
        [MAX_CANDIDATES, *map(int, row.steps)],
        None,
        row.text,
        placeholder="From the file" if has_links else row.text(MAX_CANDIDATES),
        help="Which stations may serve each user. With fewer, the proof is quicker but narrower.",
        **file.widget("candidates"),
    )
    paired = st.toggle(
        "Station k may serve only user k, or its own cell",
        help="An interference channel.",
        **file.widget("paired"),
    )
    links: dict[str, Any] = {"allowed_links": None} if candidates == MAX_CANDIDATES else {}
    return kept, links | {
        name: value for name, value in (("candidates", candidates), ("paired", paired)) if value
    }


def _picks(kept: dict[str, str]) -> dict[str, list[int]]:
    picks: dict[str, list[int]] = {}
    for name, text in kept.items():
        for word in text.lower().removeprefix("all").replace(",", " ").split():
            ends = re.fullmatch(r"([1-9]\d{0,3})(?:[-–]([1-9]\d{0,3}))?", word)
            if not ends or int(ends[1]) > int(ends[2] or ends[1]):
                raise ValueError(f"The {name}s to keep must be numbers from 1, as in “1 3” or “1-4”.")
            picks.setdefault(name, []).extend(range(int(ends[1]) - 1, int(ends[2] or ends[1])))
    return picks
