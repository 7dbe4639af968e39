"""Settles what a table's coordinates mean: from what it states, or else by asking."""

import re
from dataclasses import dataclass

import numpy as np

from comp_core.files.layouts.columns import SAMPLE_ROWS, Table
from comp_core.files.layouts.earth import PLAIN_GRID, Frame, metres_in, system_in, system_name, system_needed
from comp_core.files.layouts.positions import LENGTHS, rough_values, statement
from comp_core.files.layouts.zones import HEMISPHERES, zones_in_a_column, zones_in_front
from comp_core.files.source import ChoiceNeeded, Unknown
from comp_core.model.arrays import Floats

PACKED = ("ddmm", "ddmmss")
_UNIT_IN_A_NAME = re.compile(
    rf"(?:[\W_]|^[xyen]|ing|east|north)({'|'.join(LENGTHS)}|px|pixels?|rad(?:ians?)?|gon|deg(?:rees?)?|°)\W*$"
)
_NMEA = re.compile(r"-?\d{3}[0-5]\d[.,]\d{3,}\s*[ew]?;-?\d\d[0-5]\d[.,]\d{3,}\s*[ns]?", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    geographic: bool
    metres: float | None = None
    systems: list[str | None] | None = None
    """Each row's reference system, if the table states any."""
    packed: str = ""
    """Whether degrees and minutes, or seconds too, are run together."""
    note: str = ""
    zone_in_front: bool = False
    """Whether each easting starts with its zone's number."""


def settled(table: Table, crs: str | None, sites: Frame | None) -> Reading:
    """`sites` is the frame of the list that this one goes with, if any."""
    positions, sample = table.positions, [cells for _, cells in table.rows[:SAMPLE_ROWS]]
    choice = (crs or "").strip().lower().replace("_", "-").replace("nmea", PACKED[0])
    values, unit = rough_values(positions, sample), _stated_unit(table)
    is_small = not len(values) or (abs(values).max(axis=1) <= 360).mean() >= 0.5
    named_degrees = positions.unit == "degrees" or unit in ("deg", "degree", "degrees", "°")
    pairs = [";".join(map(str, positions.pair(cells) or ())) for cells in sample]
    if named_degrees and not choice and 2 * sum(bool(_NMEA.fullmatch(pair)) for pair in pairs) > len(pairs):
        return Reading(True, packed=PACKED[0], note="The positions were read as a GPS logger's ddmm.mmmm.")
    if choice in PACKED and (not is_small or any(map(_NMEA.fullmatch, pairs))):
        return Reading(True, packed=choice)
    if not named_degrees and (zones := zones_in_front(table, choice, values)):
        return Reading(False, 1.0, zones, note="Each easting starts with its UTM zone.", zone_in_front=True)
    systems = _systems(table, choice, values)
    has_no_names = positions.in_map or positions.east == positions.north
    if named_degrees and is_small and not (has_no_names and systems and not choice):
        return Reading(
            True, note="The positions are in degrees, so `crs` was not used for them." * bool(choice)
        )
    metres = LENGTHS.get(unit)
    if systems:
        stated = sorted(set(filter(None, systems)))
        if is_small and len(values) and all(map(metres_in, stated)) and _looks_like_degrees(values):
            raise system_needed(
                f"The positions look like degrees, which {stated[0]} does not use.", "EPSG:4326"
            )
        names = ", ".join(map(system_name, stated[:4]))
        return Reading(
            not any(map(metres_in, stated)), metres, systems, note=f"The positions are in {names}."
        )
    if choice == PLAIN_GRID or (positions.stated and not named_degrees):
        return Reading(False, metres or (1.0 if choice else None))
    if named_degrees and not positions.named_degrees:
        note = "The positions are too large for degrees, so they were read as metres. For feet, give `crs`."
        return Reading(False, note=note)
    if named_degrees:
        raise system_needed(
            f"Its latitudes and longitudes, such as {values[0, 1]:.10g} and {values[0, 0]:.10g}, are too "
            "large for degrees. They may be a grid, or degrees and minutes (and seconds) run together.",
            PLAIN_GRID,
            *PACKED,
        )
    return _of_x_and_y(table, values, metres, sites) if is_small and len(values) else Reading(False, metres)


def _of_x_and_y(table: Table, values: Floats, metres: float | None, sites: Frame | None) -> Reading:
    """Map programs write degrees under X and Y too."""
    values = values[abs(values).max(axis=1) <= 360]
    as_degrees, as_metres = (statement(table.header, table.positions, each) for each in ("degrees", "grid"))
    is_fine = bool((np.round(values, 2) != values).any())
    if metres is None and (abs(values) <= (180, 90)).all():
        is_close = np.ptp(values, axis=0).max() < 2
        if is_fine and (sites.geographic if sites else is_close):
            return Reading(True, note=f"The positions were taken as {as_degrees}, in degrees.")
    is_own = metres is not None or "kind" in table.columns or (sites is not None and not sites.is_located)
    may_be_degrees = _looks_like_degrees(values) or (not is_own and (values % 1).any())
    if may_be_degrees and abs(values).max() <= 180 and (metres or 1) <= 1:
        raise ChoiceNeeded(
            f"The positions could be degrees or metres: {as_degrees} or {as_metres}.",
            coordinates=Unknown("one of them", list(map(str, table.header))),
        )
    return Reading(False, metres)


def _looks_like_degrees(values: Floats) -> bool:
    """As metres, they would all lie within an arm's length, and away from the origin."""
    is_apart = len(values) > 1 or (np.round(values, 2) != values).all()
    return bool(
        is_apart and np.ptp(values, axis=0).max() < 1 and abs(values).max() > 2 and (values % 1).any()
    )


def _stated_unit(table: Table) -> str:
    units = set()
    for column in (table.positions.east[0], table.positions.north[0]):
        named = _UNIT_IN_A_NAME.search(str(table.header[column]).lower())
        units |= {table.units.get(column, ""), named[1] if named else ""} - {"", "-"}
    if table.positions.unit == "grid" and "unit" in table.columns:
        texts = {f" {table.cell(cells, 'unit')}".lower() for _, cells in table.rows}
        units |= {named[1] for named in map(_UNIT_IN_A_NAME.search, texts) if named}
    if len({LENGTHS.get(unit) for unit in units}) > 1 or any(unit[0] in "prg" for unit in units):
        raise ValueError(
            f"The positions are in {' and '.join(sorted(units))}. Give both in metres or degrees."
        )
    return min(units, default="")


def _systems(table: Table, choice: str, values: Floats) -> list[str | None] | None:
    rows = [cells for _, cells in table.rows]
    if choice == PLAIN_GRID or choice in PACKED:
        return None
    if choice and choice not in HEMISPHERES:
        if (chosen := system_in(choice)) is None:
            raise system_needed(
                f"{choice!r:.40} is not a reference system.", PLAIN_GRID, *PACKED, *HEMISPHERES
            )
        return [chosen] * len(rows)
    of_all = system_in(table.preamble)
    if table.positions.in_map and table.preamble and of_all is None:
        raise system_needed(f"Its reference system, {table.preamble:.80}, has no EPSG code.", PLAIN_GRID)
    if "crs" in table.columns or table.positions.east == table.positions.north:
        cells = [
            table.cell(row, "crs") or "".join(map(str, row[table.positions.east[0] :][:1])) for row in rows
        ]
        found = {
            cell: system_in(str(cell)) for cell in set(cells) if "crs" in table.columns or "=" in str(cell)
        }
        if any(found.values()):
            return [found.get(cell) or of_all for cell in cells]
    if "zone" in table.columns and len(values) and np.median(abs(values)) > 360:
        zones = zones_in_a_column(table, choice, values)
        if zones and (of_all is None or len(set(zones)) > 1):
            return zones
    return [of_all] * len(rows) if of_all else None
