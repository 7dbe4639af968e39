"""Controls that turn a list of places into a scenario."""

from functools import partial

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
from comp_core.files.layouts.sites import Place, points_of
from comp_core.model.arrays import Floats
from comp_core.model.limits import MAX_STATIONS, MAX_USERS
from comp_core.network.scenario import Scenario
from comp_core.plots.your_data import sites_figure
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.questions import answered, ask
from comp_core.ui.pages.your_data.uploads import USERS, Opened
from comp_core.ui.widgets.chart import chart

TABLE_TYPES = ["csv", "tsv", "txt", "xlsx", "gz", "geojson", "json", "kml", "kmz"]
MOST_DRAWN = 3000


def layout_form(file: Opened) -> tuple[Scenario, list[str]] | None:
    """The scenario and the notes on it, once nothing is left open."""
    places = _places(file, None)
    if places is None:
        return None
    if not places.users:
        people = uploads.opened(USERS)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                "**Users**" + " &nbsp; :gray[optional: a list of users]" * (not people), width="content"
            )
            if people:
                uploads.show_title(USERS, people)
        uploads.uploader(USERS, "Users", TABLE_TYPES, partial(uploads.read_list, kind="user"))
        if people:
            if (listed := _places(people, places)) is None:
                return None
            places = with_users(places, listed)
    if not places.stations:
        raise ValueError(f"{file.name} lists no stations.")
    fits = len(places.stations) <= MAX_STATIONS and 0 < len(places.users) <= MAX_USERS
    is_chosen = places.frame.geographic or not fits
    centre, stations, users = _selection(file, places, fits) if is_chosen else (None,) * 3
    return scenario_from(places, centre, stations, users, {})


def _places(file: Opened, sites: Places | None) -> Places | None:
    """The sites, or the users that go with `sites`."""
    read = partial(read_places, file.content, "user" if sites else "station", sites=sites)
    places = answered(file, ("places", sites and sites.frame), read)
    if places and any("Windows-1252" in note for note in places.notes):
        ask(file, "encoding")
    if places and not (places.frame.is_located or places.own_origin):
        ask(file, "crs")
    return places


def _selection(file: Opened, places: Places, fits: bool) -> tuple[tuple[float, float], int, int]:
    geographic = places.frame.geographic
    if file.cache.get("centred") is not places.stations:  # Another reading of the file has other positions.
        file.cache.update(centre=middle_station(places).position, centred=places.stations)
    labels = ("Centre latitude", "Centre longitude") if geographic else ("Centre x", "Centre y")
    columns = st.columns([6, 6, 5, 5])
    first, second = (
        column.number_input(
            label,
            value=float(value),
            step=0.001 if geographic else 100.0,
            format="%.5f" if geographic else "%.0f",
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
    figure = sites_figure(_drawn(places.stations, centre), _drawn(places.users, centre), centre, geographic)
    click = chart(figure, "data_sites", height=300, clickable=True, alt="Every site in the file")
    st.caption("Everything in the file. Click a site to take the network round it.")
    if click and click.get("customdata"):
        file.cache["centre"] = tuple(map(float, click["customdata"]))
        st.rerun()
    return centre, counts[0], counts[1]


def _drawn(listed: list[Place], centre: tuple[float, float]) -> Floats:
    """Of a very long list, those near the centre and an even sample of the rest."""
    points = points_of(listed)
    if len(points) <= MOST_DRAWN:
        return points
    ordered = points[np.argsort(np.linalg.norm(points - centre, axis=1))]
    half = MOST_DRAWN // 2
    return np.vstack([ordered[:half], ordered[half :: len(points) // half]])
