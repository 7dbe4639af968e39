"""The UTM zone of each row, from a column or from the start of its easting."""

import re

import numpy as np

from comp_core.files.layouts.columns import Table
from comp_core.files.layouts.earth import PLAIN_GRID, system_in, system_needed
from comp_core.files.layouts.positions import rough_number
from comp_core.files.sheets import keyword
from comp_core.model.arrays import Floats

HEMISPHERES = ("utm-north", "utm-south")
_ZONE = re.compile(r"(?:utm|zone|\W)*(-?\d{1,2})(?:\.0)?\W*(north|south|[c-x])?")
_BAND_S_NORTHINGS_M = (3.54e6, 4.44e6)


def zones_in_front(table: Table, choice: str, values: Floats) -> list[str | None] | None:
    """As in 33705045, an easting of zone 33. It matters only where the zones differ."""
    if choice not in ("", *HEMISPHERES) or not len(values) or values[:, 0].min() < 2e6:
        return None
    pairs = (table.positions.pair(cells) for _, cells in table.rows)
    eastings = np.array([pair and rough_number(pair[0], "") for pair in pairs], float)
    zones, within = np.divmod(eastings[np.isfinite(eastings)], 1e6)
    if np.ptp(zones) != 1 or (abs(within - 5e5) > 3.5e5).any() or system_in(table.preamble):
        return None
    if not choice:
        raise system_needed(
            f"Its eastings seem to start with the zones {zones.min():.0f} and {zones.max():.0f}. If they are "
            "UTM's, give the hemisphere. Put any others in one zone.",
            *HEMISPHERES,
            PLAIN_GRID,
        )
    first = 32600 + 100 * HEMISPHERES.index(choice)
    return [f"EPSG:{first + each // 1e6:.0f}" if np.isfinite(each) else None for each in eastings]


def zones_in_a_column(table: Table, choice: str, values: Floats) -> list[str | None] | None:
    """A column of zones may be UTM's, or a planner's own. With only one zone, it does not matter."""
    cells = [
        (str(table.cell(row, "zone")).lower(), keyword(table.cell(row, "hemisphere")))
        for _, row in table.rows
    ]
    found = {cell: match for cell in set(cells) if (match := _ZONE.fullmatch(cell[0]))}
    easting, northing = np.median(values, axis=0)
    # The band S lies north of the equator, but S is also written for south.
    is_band_s = _BAND_S_NORTHINGS_M[0] < northing < _BAND_S_NORTHINGS_M[1]

    def system(number: int, letter: str, hemisphere: str) -> str | None:
        said = choice.removeprefix("utm-") or hemisphere or ("south" if number < 0 else letter)
        if not said or (said == letter == "s" and is_band_s and not hemisphere):
            return None
        is_south = said[0] == "s" or said < "n"
        return f"EPSG:{32600 + 100 * is_south + abs(number)}" if 0 < abs(number) <= 60 else None

    systems = {cell: system(int(match[1]), match[2] or "", cell[1]) for cell, match in found.items()}
    if systems and 1e5 < easting < 9e5 and all(systems.values()):
        return [systems.get(cell) for cell in cells]
    if len({match[1] for match in found.values()}) > 1:
        listed = ", ".join(sorted({zone.upper().removesuffix(".0") for zone, _ in found})[:4])
        raise system_needed(
            f"It has the zones {listed}. If they are UTM's, give the hemisphere; {PLAIN_GRID} ignores them.",
            *HEMISPHERES,
            PLAIN_GRID,
        )
    return None
