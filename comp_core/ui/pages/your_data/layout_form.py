"""Controls that turn a list of places into a scenario."""

from dataclasses import replace

import numpy as np
import streamlit as st

from comp_core.files.layouts.places import Places, read_places
from comp_core.files.layouts.selection import (
    USUAL_STATIONS,
    USUAL_USERS,
    middle_station,
    scenario_from,
    with_users,
)
from comp_core.files.layouts.sites import Place
from comp_core.files.source import ChoiceNeeded
from comp_core.model.arrays import Floats
from comp_core.model.limits import MAX_STATIONS, MAX_USERS
from comp_core.network.scenario import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES, MAX_CANDIDATES, Scenario
from comp_core.plots.your_data import sites_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.network import Network
from comp_core.ui.pages.your_data.uploads import Opened
from comp_core.ui.widgets.chart import chart

TABLE_TYPES = ["csv", "tsv", "txt", "xlsx", "gz", "geojson", "json", "kml", "kmz"]
MOST_DRAWN = 3000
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
_DECIMALS = {".": "a point: 1,234.5", ",": "a comma: 1.234,5"}


def layout_form(file: Opened) -> Network | None:
    places = _places(file, None)
    if places is None:
        return None
    if not places.users:
        people = uploads.opened(uploads.USERS)
        st.markdown(
            f"**Users** &nbsp; :gray[{markdown_text(people.name if people else 'optional: a list of users')}]"
        )
        uploads.uploader(uploads.USERS, "Users", TABLE_TYPES, lambda each: uploads.read_table(each, "user"))
        if people:
            if (listed := _places(people, places)) is None:
                return None
            places = with_users(places, listed)
    if not places.stations:
        raise ValueError(f"{file.name} lists no stations.")
    fits = len(places.stations) <= MAX_STATIONS and 0 < len(places.users) <= MAX_USERS
    centre, stations, users = _selection(file, places, fits) if places.geographic or not fits else (None,) * 3
    scenario, notes = scenario_from(places, centre, stations, users, {})
    return Network.of_scenario(_with_candidates(file, scenario), notes)


def _with_candidates(file: Opened, scenario: Scenario) -> Scenario:
    """A user's own design may use any station, so it is never held to the default."""
    if len(scenario.stations) <= ALL_CLUSTERS_UP_TO:
        return scenario
    options = [MAX_CANDIDATES, *range(1, len(scenario.stations))]
    usual = MAX_CANDIDATES if uploads.opened(uploads.DESIGN) else DEFAULT_CANDIDATES
    count = st.selectbox(
        "Stations that may serve a user",
        options,
        options.index(usual),
        lambda count: "All" if count == MAX_CANDIDATES else f"Its {count} strongest",
        help="With fewer, the proof comes sooner, and holds only for those.",
        **file.widget(f"candidates{len(options)}_{usual}"),
    )
    return replace(scenario, candidates=count)


def _places(file: Opened, sites: Places | None) -> Places | None:
    """The sites, or the users that go with `sites`. There is a control only for what the file leaves open."""
    asked = file.cache.setdefault("asked", set())
    controls = {
        "encoding": ("The file's code page", _ENCODINGS),
        "decimal": ("The decimal mark is", _DECIMALS),
    }
    chosen = {
        name: st.selectbox(
            label, options, None, options.__getitem__, help="The file does not say.", **file.widget(name)
        )
        for name, (label, options) in controls.items()
        if name in asked
    }
    if "coordinates" in asked:
        example = "x=COLUMN,y=COLUMN or lat=COLUMN,lon=COLUMN"
        typed = st.text_input("The positions' columns", placeholder=example, **file.widget("coordinates"))
        chosen["coordinates"] = typed or None
    try:
        if file.cache.get("chosen") != chosen:
            places = read_places(file.content, "user" if sites else "station", sites=sites, **chosen)
            file.cache.update(places=places, chosen=chosen)
    except ChoiceNeeded as need:
        if asked >= need.choices.keys():
            st.warning(markdown_text(need.reason), icon=":material/help:")
            return None
        asked.update(need.choices)
        st.rerun()
    if "encoding" not in asked and any("Windows-1252" in note for note in file.cache["places"].notes):
        asked.add("encoding")
        st.rerun()
    return file.cache["places"]


def _selection(file: Opened, places: Places, fits: bool) -> tuple[tuple[float, float], int, int]:
    if "centre" not in file.cache:
        file.cache["centre"] = middle_station(places).position
    labels = (
        ("Centre latitude", "Centre longitude") if places.geographic else ("Centre x (m)", "Centre y (m)")
    )
    columns = st.columns([6, 6, 5, 5])
    first, second = (
        column.number_input(
            label,
            value=float(value),
            step=0.001 if places.geographic else 100.0,
            format="%.5f" if places.geographic else "%.0f",
            help="Type it, or click a site on the map below.",
            **file.widget(f"centre{axis}_{file.cache['centre']}"),
        )
        for axis, (column, label, value) in enumerate(
            zip(columns[:2], labels, file.cache["centre"], strict=True)
        )
    )
    counts = []
    for column, label, listed, usual, limit in (
        (columns[2], "Stations", len(places.stations), USUAL_STATIONS, MAX_STATIONS),
        (columns[3], "Users", len(places.users), USUAL_USERS, MAX_USERS),
    ):
        most = min(listed or limit, limit)
        start = most if fits else min(usual, most)
        help_text = f"The nearest to the centre, of {listed:,}." if listed else "They are placed at random."
        counts.append(
            column.number_input(label, 1, most, start, help=help_text, **file.widget(f"{label}{most}"))
        )
    centre = (first, second)
    figure = sites_figure(
        _drawn(places.stations, centre), _drawn(places.users, centre), centre, places.geographic
    )
    click = chart(figure, "data_sites", height=300, clickable=True, alt="Every site in the file")
    st.caption("Everything in the file. Click a site to take the network round it.")
    if click and click.get("customdata"):
        file.cache["centre"] = tuple(map(float, click["customdata"]))
        st.rerun()
    return centre, counts[0], counts[1]


def _drawn(listed: list[Place], centre: tuple[float, float]) -> Floats:
    """Of a very long list, those near the centre and an even sample of the rest."""
    points = np.array([place.position for place in listed]).reshape(-1, 2)
    if len(points) <= MOST_DRAWN:
        return points
    ordered = points[np.argsort(np.linalg.norm(points - centre, axis=1))]
    half = MOST_DRAWN // 2
    return np.vstack([ordered[:half], ordered[half :: len(points) // half]])
