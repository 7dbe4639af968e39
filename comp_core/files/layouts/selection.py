"""Makes a scenario from the places nearest to a centre."""

import math
import warnings
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np

from comp_core.files.layouts.earth import Frame, earth_centred, east_and_north, system_needed
from comp_core.files.layouts.places import Places, read_places
from comp_core.files.layouts.sites import Place, points_of
from comp_core.files.plausibility import snr_warnings
from comp_core.files.source import ChoiceNeeded, Source, read_file, reading
from comp_core.model.arrays import Floats
from comp_core.model.limits import MAX_STATIONS, MAX_USERS
from comp_core.network.nodes import MAX_NAME_LENGTH
from comp_core.network.scenario import Node, Scenario, Station, User, positions
from comp_core.network.setting import whole_number

Centre = tuple[float, float] | str
USUAL_STATIONS, USUAL_USERS = 3, 6
GRID_BEYOND_M = 10_000
"""A centre this far from the origin is in a national grid, and becomes the origin."""
FAR_APART_M = 7_000
"""With the paper's settings, the edge of such a cell is under the 0 dB floor."""


def load_layout(
    source: Source,
    *,
    user_file: Source | None = None,
    centre: Centre | None = None,
    stations: int | None = None,
    users: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    coordinates: str | None = None,
    crs: str | None = None,
    **settings: Any,
) -> Scenario:
    """A scenario from a list of places. Whatever had to be assumed is given as a warning.

    Args:
        source: CSV or xlsx with the columns `kind,name,x_m,y_m`; or a list of sites, also as GeoJSON or KML.
        user_file: A list of users to go with a list of sites.
        centre: (latitude, longitude), (x, y) in the list's grid, or a station's name. By default, the middle
            station.
        stations: Take this many, nearest to the centre.
        users: Take this many, nearest to the centre. Where the files list none, they are placed at random.
        encoding: The code page of a text file that is not Unicode.
        decimal: "." or ",", where the numbers do not show which it is.
        coordinates: "x=COLUMN,y=COLUMN" or "lat=COLUMN,lon=COLUMN", where their names do not say. With no
            header, a column is its number, from 1.
        crs: The positions' reference system, such as "EPSG:2263", where the file does not state it. Or
            "metres"; "utm-north" or "utm-south", for a column of zones; or "ddmm" or "ddmmss".
        settings: Any of `Scenario`'s, such as `antennas` or `seed`.
    """
    options = {"encoding": encoding, "decimal": decimal, "coordinates": coordinates, "crs": crs}
    scenario, notes = read_layout(source, user_file, centre, stations, users, settings, **options)
    for note in notes + snr_warnings(scenario.problem(), from_positions=True):
        warnings.warn(note, stacklevel=2)
    return scenario


def read_layout(
    source: Source,
    user_file: Source | None,
    centre: Centre | None,
    stations: int | None,
    users: int | None,
    settings: dict[str, Any],
    **options: Any,
) -> tuple[Scenario, list[str]]:
    """`options` are those of `read_places`."""
    file, coordinates = read_file(source), options.get("coordinates")
    places = read_places(file, **options)
    if user_file is not None:
        places = with_users(places, read_places(user_file, "user", sites=places, **options))
    with reading(file):
        if coordinates is not None and not places.as_stated:
            raise ValueError(f"It has no such columns as {coordinates!r}.")
        return scenario_from(places, centre, stations, users, settings)


def with_users(sites: Places, people: Places) -> Places:
    if not people.users:
        raise ValueError("The user file lists no users.")
    ours, theirs, points = sites.frame, people.frame, points_of(people.users)
    notes = sites.notes + people.notes
    if ours.is_located and theirs.is_located:
        points = points if ours == theirs else ours.from_degrees(theirs.to_degrees(points))
    elif ours.geographic or theirs.geographic:
        raise system_needed("One file gives metres and the other latitude and longitude. Name the grid.")
    elif theirs.metres:
        points = points * theirs.metres / ours.scale
    elif ours.scale != 1:
        notes.append("The list of users states no unit, and was taken to be in that of the sites.")
    if people.stations:
        notes.append(f"The {len(people.stations)} stations in the list of users were not used.")
    moved = [
        replace(user, position=tuple(at)) for user, at in zip(people.users, points.tolist(), strict=True)
    ]
    return replace(
        sites,
        users=sites.users + moved,
        notes=notes,
        as_stated=sites.as_stated or people.as_stated,
    )


def scenario_from(
    places: Places, centre: Centre | None, stations: int | None, users: int | None, settings: dict[str, Any]
) -> tuple[Scenario, list[str]]:
    """The scenario, and notes on what was left out or assumed."""
    _check_counts(places, stations, users)
    middle, frame = _centre(places, centre), places.frame
    chosen_stations = _nearest(places, places.stations, middle, stations)
    chosen_users = _nearest(places, places.users, middle, users)
    notes = list(places.notes)
    if len(chosen_stations) < len(places.stations) or len(chosen_users) < len(places.users):
        people = f" and {len(chosen_users)} of {len(places.users)} users" if places.users else ""
        notes.append(
            f"Took the {len(chosen_stations)} of {len(places.stations)} stations{people} "
            f"nearest to {middle[0]:.8g}, {middle[1]:.8g}."
        )
    if (away := _distance(places, middle)) > GRID_BEYOND_M:
        notes.append(f"The nearest station is {away / 1000:,.0f} km from the centre.")
    in_grid = (
        not frame.geographic and not places.own_origin and abs(middle).max() * frame.scale > GRID_BEYOND_M
    )
    if in_grid:
        own_unit = ", a point in the list's own unit" * (frame.scale != 1)
        notes.append(f"Positions are in metres from {middle[0]:.9g}, {middle[1]:.9g}{own_unit}.")
    origin = middle if frame.geographic or in_grid else None
    taken = {place.name for place in chosen_stations + chosen_users}
    used: set[str] = set()
    scenario = Scenario(
        _nodes(chosen_stations, Station, origin, frame, taken, used),
        _nodes(chosen_users, User, origin, frame, taken, used),
        **settings,
    )
    if not places.users:
        for _ in range(users or 0):
            scenario = scenario.add_user(0, 0)
        scenario = scenario.with_random_users(scenario.seed)
        notes.append(f"No users are listed, so {users} were placed at random round the stations.")
        notes += _far_apart(scenario)
    return scenario, notes


def middle_station(places: Places) -> Place:
    """The station nearest to the median of the users, or of the stations where there are no users."""
    median = np.median(_in_metres(places, points_of(places.users or places.stations)), axis=0)
    offsets = _in_metres(places, points_of(places.stations)) - median
    return places.stations[int(np.linalg.norm(offsets, axis=1).argmin())]


def spacing(scenario: Scenario) -> str:
    """A wrong unit or reference system shows in these at once."""

    def span(metres: Floats) -> str:
        ends = (f"{each:,.0f}" if each >= 10 else f"{each:.2g}" for each in (metres.min(), metres.max()))
        return " to ".join(dict.fromkeys(ends)) + " m"

    sites, people = positions(scenario.stations), positions(scenario.users)
    apart = np.linalg.norm(sites[:, None] - sites, axis=2)[np.triu_indices(len(sites), 1)]
    reach = np.linalg.norm(people[:, None] - sites, axis=2).min(axis=1)
    between = f"The stations are {span(apart)} apart. " if len(apart) else ""
    return f"{between}The users are {span(reach)} from their nearest station."


def _far_apart(scenario: Scenario) -> list[str]:
    sites = positions(scenario.stations)
    distances = np.sort(np.linalg.norm(sites[:, None] - sites, axis=2), axis=1)
    usual = float(np.median(distances[:, 1])) if len(sites) > 1 else 0.0
    if usual <= FAR_APART_M:
        return []
    step = 10 ** math.floor(math.log10(usual))
    return [
        f"The sites are over {usual // step * step / 1000:,.0f} km apart, which leaves users between "
        "them out of reach. Take sites that are closer together, list the users, or lower the SINR floor."
    ]


def _check_counts(places: Places, stations: int | None, users: int | None) -> None:
    if not places.stations:
        raise ValueError("It lists no stations.")
    for name, wanted, limit in (("stations", stations, MAX_STATIONS), ("users", users, MAX_USERS)):
        if wanted is not None:
            whole_number(name, wanted, 1, limit)
    reasons: list[str] = []
    choices: dict[str, object] = {}
    if stations is None and len(places.stations) > MAX_STATIONS:
        reasons.append(f"It lists {len(places.stations)} stations, and the limit is {MAX_STATIONS}.")
        choices["stations"] = USUAL_STATIONS
    if users is None and len(places.users) > MAX_USERS:
        reasons.append(f"There are {len(places.users)} users, and the limit is {MAX_USERS}.")
        choices["users"] = USUAL_USERS
    if choices:
        reasons.append("The nearest few to a centre can be taken.")
        choices["centre"] = middle_station(places).position
    if users is None and not places.users:
        reasons.append(
            "It lists no users: add a kind column, give a `user_file`, or say how many to place at random."
        )
        choices["users"] = USUAL_USERS
    if choices:
        raise ChoiceNeeded(" ".join(reasons), **choices)


def _centre(places: Places, centre: Centre | None) -> Floats:
    if centre is None:
        return np.array(middle_station(places).position)
    if isinstance(centre, str):
        for station in places.stations:
            if centre in (station.name, *station.other_names):
                return np.array(station.position)
        raise ValueError(
            f"The centre must be two numbers or a station's name, and none is called {centre!r}."
        )
    point = np.array(centre, dtype=float)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise ValueError(f"The centre must be two finite numbers, not {centre!r}.")
    frame, could_be_degrees = places.frame, (abs(point) <= (90, 180)).all()
    if frame.geographic and not could_be_degrees:
        raise ValueError(f"The centre must be a latitude (±90), then a longitude (±180), not {centre!r}.")
    if (away := _distance(places, point)) <= GRID_BEYOND_M:
        return point
    if could_be_degrees and not frame.geographic:
        if frame.is_located:
            return frame.from_degrees(point[None])[0]
        x, y = middle_station(places).position
        raise system_needed(
            f"The centre {point[0]:g}, {point[1]:g} looks like latitude and longitude, but the list is in "
            f"metres, in a grid that it does not name. Give the centre in that grid, as {x:.9g},{y:.9g} is, "
            "or as a station's name; or name the grid."
        )
    if (abs(point[1]) <= 90 or not frame.geographic) and _distance(places, point[::-1]) < min(away / 20, 1e5):
        order = "latitude, then longitude" if frame.geographic else "x (east), then y (north)"
        raise ValueError(
            f"The centre is {away / 1000:,.0f} km from the nearest station, but near one if its two numbers "
            f"are swapped. Give it as {order}, and check the list's own order."
        )
    return point


def _in_metres(places: Places, points: Floats) -> Floats:
    return earth_centred(points) if places.frame.geographic else points * places.frame.scale


def _distances(places: Places, listed: list[Place], centre: Floats) -> Floats:
    return np.linalg.norm(_in_metres(places, points_of(listed)) - _in_metres(places, centre), axis=1)


def _distance(places: Places, centre: Floats) -> float:
    return float(_distances(places, places.stations, centre).min())


def _nearest(places: Places, listed: list[Place], centre: Floats, wanted: int | None) -> list[Place]:
    """In the file's order, so that taking all of them changes nothing."""
    order = np.argsort(_distances(places, listed, centre), kind="stable")
    return [listed[index] for index in sorted(order[:wanted])]


def _nodes(
    listed: list[Place],
    kind: type[Node],
    origin: Floats | None,
    frame: Frame,
    taken: set[str],
    used: set[str],
) -> tuple[Node, ...]:
    points = points_of(listed)
    if origin is None:
        points = points * frame.scale
    else:
        offsets = east_and_north(points, origin) if frame.geographic else (points - origin) * frame.scale
        points = np.round(offsets, 2) + 0.0
    prefix = "BS" if kind is Station else "U"
    nodes = []
    for place, (x_m, y_m) in zip(listed, points, strict=True):
        if place.name:
            numbered = (f"{place.name[: MAX_NAME_LENGTH - 6]} ({number})" for number in count(2))
            options = chain([place.name[:MAX_NAME_LENGTH]], numbered)
        else:
            options = chain(name for number in count(1) if (name := f"{prefix}{number}") not in taken)
        free = next(option for option in options if option not in used)
        used.add(free)
        limits: dict[str, Any] = place.limits
        nodes.append(kind(free, x_m, y_m, **limits))
    return tuple(nodes)
