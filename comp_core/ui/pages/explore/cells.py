"""Stations and users as the cells of a table, and back. A limit that can be absent is a cell of text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from comp_core.network.scenario import Node, Station, User
from comp_core.network.settings import SETTINGS

Row = dict[str, Any]


def is_text(column: str) -> bool:
    return column in SETTINGS and SETTINGS[column].off is not None


def table_rows(nodes: Sequence[Station | User]) -> list[Row]:
    return [{name: value for name, value in vars(node).items() if name != "key"} for node in nodes]


def shown_cells(row: Row, unit: str) -> Row:
    texts = {name: value for name, value in row.items() if is_text(name) and value is not None}
    return row | {
        name: SETTINGS[name].shown_in(unit).text(value, digits=10, with_unit=False)
        for name, value in texts.items()
    }


def edited_rows(rows: Sequence[Row], changes: Mapping[str, Any], unit: str) -> list[Row]:
    """`rows` after a data editor's changes. A cell that was not typed in keeps all its digits."""

    def edited(row: Row, cells: Row) -> Row:
        row = row | cells
        for name in filter(is_text, cells):
            typed, owner = (cells[name] or "").strip(), f"{row.get('name') or 'The new row'}: "
            row[name] = SETTINGS[name].shown_in(unit).parse(typed, owner=owner) if typed else None
        return row

    kept = [
        edited(row, changes["edited_rows"].get(number, {}))
        for number, row in enumerate(rows)
        if number not in changes["deleted_rows"]
    ]
    return kept + [edited({}, cells) for cells in changes["added_rows"]]


def nodes_from_rows(kind: type[Node], rows: Sequence[Row], current: Sequence[Node]) -> tuple[Node, ...]:
    """The nodes that `rows` describe. One that was renamed or moved keeps its fading."""
    nodes = []
    for number, row in enumerate(rows, start=1):
        cells = {name: value for name, value in row.items() if value is not None and name != "_index"}
        if not {"name", "x_m", "y_m"} <= cells.keys():
            raise ValueError(f"Row {number} needs a name and a position.")
        if isinstance(count := cells.get("antennas"), float) and count.is_integer():
            cells["antennas"] = int(count)
        nodes.append(kind(**cells))
    keys = {node.name: node.key for node in current}
    names = {node.name for node in nodes}
    for old, new in zip(current, nodes, strict=False):
        if old.name not in names:
            keys.setdefault(new.name, old.key)
    # Popped, so that a repeated name is refused as such and not as a repeated key.
    return tuple(replace(node, key=keys.pop(node.name, None)) for node in nodes)
