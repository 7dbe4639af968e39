"""Which part of the plane a map shows, and where the labels go in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.network.geometry import SITE_SPACING_M
from comp_core.presentation.view import NetworkView

PADDING = 0.13
"""Round the outermost nodes, as a share of the network's extent: room for their labels."""
LEAST_EXTENT_M = 100.0
LEAST_FILL = 0.8
"""A frame is kept until a fresh one would be smaller than this share of it."""

# Labels are laid out for a map of a typical size, since only the browser knows the real one.
# In the dashboard, labels.js then fits them to that.
MAP_PX = 370
LETTER_PX, LINE_PX = 8, 16
MARKER_PX = 18
SHORT_NAME = 4
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (0.85, 0.85),
    "top left": (-0.85, 0.85),
    "bottom right": (0.85, -0.85),
    "bottom left": (-0.85, -0.85),
}


class Frame(NamedTuple):
    """Two corners, as `(x, y)` in metres."""

    low: Floats
    high: Floats

    @property
    def extent(self) -> float:
        return float((self.high - self.low).max())


def frame_of(*views: NetworkView, padding: float = PADDING) -> Frame:
    """A close frame round every node of these networks. With one node or none, there is room to add more."""
    known = [each for view in views for each in (view.station_places, view.user_places) if each is not None]
    nodes = np.vstack([np.empty((0, 2)), *known])
    if len(nodes) < 2:
        centre = nodes.sum(axis=0)
        return Frame(centre - SITE_SPACING_M * 0.7, centre + SITE_SPACING_M * 0.7)
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    extent = float((high - low).max())
    room = padding * max(extent, LEAST_EXTENT_M) + max(LEAST_EXTENT_M - extent, 0) / 2
    return Frame(low - room, high + room)


def steady_frame(before: Frame | None, *views: NetworkView) -> Frame:
    """`before` while it still suits the networks, so that a map holds still under most edits."""
    fresh, least = frame_of(*views), frame_of(*views, padding=PADDING / 2)
    if before is None or fresh.extent < LEAST_FILL * before.extent:
        return fresh
    return before if (before.low <= least.low).all() and (least.high <= before.high).all() else fresh


def label_sides(places: Floats, names: Sequence[str], line_length: int) -> list[str]:
    """For each node, the side on which its label covers least. A tie goes away from the crowd."""
    if not len(places):
        return []
    extent_px = MAP_PX / (1 + 2 * PADDING)
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    pixels = (places - middle) * extent_px / max(np.ptp(places, axis=0).max(), LEAST_EXTENT_M)
    directions = np.array(list(_SIDES.values()))
    centres, sizes = pixels, np.full(pixels.shape, MARKER_PX)
    sides: list[str] = []
    for index, place in enumerate(pixels):
        letters = max(len(names[index]), SHORT_NAME)
        label = np.array([LETTER_PX * min(letters, line_length), LINE_PX * (2 + (letters > line_length))])
        choices = place + directions * (label + MARKER_PX) / 2
        covered = np.maximum((label + sizes) / 2 - abs(choices[:, None] - centres), 0).prod(axis=2)
        covered[:, index] = 0
        sticks_out = np.maximum(abs(choices) + label / 2 - MAP_PX / 2 + MARKER_PX, 0) @ label[::-1]
        outwards = directions @ place / max(float(np.linalg.norm(place)), 1)
        best = int(np.argmin(covered.sum(axis=1) + sticks_out - outwards + directions.all(axis=1)))
        sides.append(list(_SIDES)[best])
        centres, sizes = np.vstack([centres, choices[best]]), np.vstack([sizes, label])
    return sides
