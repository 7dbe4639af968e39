"""The points of a GeoJSON, KML or KMZ file, as a table with a column for each of their properties."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from comp_core.files.layouts.columns import COLUMN_OF, KINDS, Table
from comp_core.files.layouts.earth import system_in
from comp_core.files.layouts.positions import Positions
from comp_core.files.sheets import MAX_COLUMNS, MAX_ROWS, Cell, Fault, as_cell, keyword
from comp_core.files.source import MAX_TABLE_BYTES, check_expanded_size, damage_reported, open_zip
from comp_core.files.text import decode_text, json_value

MAX_XML_TAGS = 2_000_000
_XML_START = re.compile(rb"\s*<(\?xml|!--|!doctype|(\w+:)?(kml|document|folder|placemark)\b)", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# A map's points are in its own reference system, whatever system its properties came in.
_PROPERTIES = {
    word for word, column in COLUMN_OF.items() if column not in ("crs", "zone", "hemisphere", "unit")
}


class _Feature(NamedTuple):
    points: list[Any]
    properties: dict[str, Any]


def is_xml(data: bytes) -> bool:
    return bool(_XML_START.match(data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def geojson_table(data: bytes) -> tuple[Table, list[str]]:
    document: Any = json_value(data)
    listed = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(listed, list):
        raise ValueError('It is not GeoJSON: its "features" must be a list.')
    features = []
    for number, feature in enumerate(listed, start=1):
        if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
            raise ValueError(f'Feature {number} must be an object, and so must its "properties".')
        identity = {"id": feature["id"]} if "id" in feature else {}
        points = _geojson_points(feature.get("geometry", feature))
        features.append(_Feature(points, identity | (feature.get("properties") or {})))
    # Before 2016, a feature or its geometry could have a reference system of its own.
    holders = (
        holder for each in listed for holder in (each, each.get("geometry")) if isinstance(holder, dict)
    )
    systems = {str(holder["crs"]) for holder in (document, *holders) if holder.get("crs")}
    if len({system_in(system) for system in systems}) > 1:
        raise ValueError("Its features are in several reference systems. Export them all in one.")
    return _table(features, "Feature", min(systems, default=""))


def kmz_table(data: bytes, encoding: str | None) -> tuple[Table, list[str]]:
    with open_zip(data) as archive:
        maps = [part for part in archive.infolist() if part.filename.lower().endswith(".kml")]
        main = min(maps, key=lambda part: (part.filename.count("/"), part.filename.lower() != "doc.kml"))
        check_expanded_size(main.file_size, "The map", MAX_TABLE_BYTES)
        with damage_reported("The archive"), archive.open(main) as stream:
            content = stream.read(MAX_TABLE_BYTES)
    return kml_table(content, encoding)


def kml_table(data: bytes, encoding: str | None) -> tuple[Table, list[str]]:
    if data.count(b"<") > MAX_XML_TAGS:
        raise ValueError(f"It holds more than the limit of {MAX_XML_TAGS:,} tags.")
    declared = _DECLARED_ENCODING.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    text, notes = decode_text(data, encoding)
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise ValueError(
            "It declares XML entities, which are never expanded or fetched. Remove them."
        ) from None
    except ParseError as error:
        raise ValueError(f"It is truncated, or not valid XML ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise ValueError(f"It is XML, but <{root.tag:.40}> is not KML. Save it as KML, GeoJSON or CSV.")
    placemarks = list(_placemarks(root))
    if any(kind == "user" for _, kind in placemarks):
        placemarks = [(_Feature(points, {"kind": kind} | own), kind) for (points, own), kind in placemarks]
    if root.find(".//NetworkLink") is not None:
        link = "It links to other files, which are never fetched. Save their places in the file itself."
        if not placemarks:
            raise ValueError(link)
        notes.append(link)
    table, skipped = _table([feature for feature, _ in placemarks], "Placemark")
    return table, notes + skipped


def _geojson_points(geometry: object) -> list[Any]:
    if not isinstance(geometry, dict):
        return []
    parts = geometry.get("geometries")
    points: list[Any] = []
    for part in parts if isinstance(parts, list) else [geometry]:
        match part:
            case {"type": "Point"} if part.get("coordinates") != []:
                points.append(part.get("coordinates"))
            case {"type": "MultiPoint", "coordinates": list(several)}:
                points += several
    return points


def _placemarks(root: Element) -> Iterator[tuple[_Feature, str]]:
    """In the file's order, each with the kind that its folders' names give it."""
    waiting = [(root, "station")]
    while waiting:
        element, kind = waiting.pop()
        if element.tag != "Placemark":
            kind = KINDS.get(keyword(element.findtext("name", "")), kind) if len(element) else kind
            waiting += ((child, kind) for child in reversed(element))
            continue
        properties = {each.get("name", ""): each.findtext("value") for each in element.iter("Data")}
        properties |= {each.get("name", ""): each.text for each in element.iter("SimpleData")}
        texts = (point.findtext("coordinates", "") for point in element.iter("Point"))
        points = [[part.strip() for part in text.split(",")] for text in texts]
        named = {"name": name} if (name := element.findtext("name")) else {}
        yield _Feature(points, properties | named), kind


def _table(features: list[_Feature], word: str, system: str = "") -> tuple[Table, list[str]]:
    if sum(len(feature.points) for feature in features) > MAX_ROWS:
        raise ValueError(f"It holds more than the limit of {MAX_ROWS:,} points.")
    keys = dict.fromkeys(key for feature in features if feature.points for key in feature.properties)
    # Keys that differ only in spelling share a column. Others are kept only to be named as unused.
    words = {key: keyword(key) for key in keys}
    used = list(dict.fromkeys(word for word in words.values() if word in _PROPERTIES))
    unused = [
        key
        for key in keys
        if words[key] not in _PROPERTIES and not words[key].startswith(("lat", "lon", "lng"))
    ]
    rows = []
    for number, (points, properties) in enumerate(features, start=1):
        given = {words.get(key): value for key, value in properties.items() if value is not None}
        cells = [as_cell(given.get(word)) for word in used]
        for point in points:
            if not isinstance(point, list) or not 2 <= len(point) <= 4:
                fault = f"{word} {number}: a point must be a longitude and a latitude, not {point!r:.40}."
                point = [Fault(fault), ""]
            rows.append((number, [as_cell(point[0]), as_cell(point[1]), *cells]))
    if not rows:
        raise ValueError("It holds no points. Lines and areas are not read: mark each site with a point.")
    header: list[Cell] = ["", "", *used, *unused[:MAX_COLUMNS]]
    positions = Positions((0,), (1,), "degrees", named_degrees=False, in_map=True)
    skipped = sum(not feature.points for feature in features)
    notes = (
        [f"Left out {skipped} of {len(features)} {word.lower()}s, which are not points."] if skipped else []
    )
    return replace(Table.of(header, positions, rows, ",", word), preamble=system), notes
