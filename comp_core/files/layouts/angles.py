"""Angles in degrees, minutes and seconds, and two coordinates in one cell."""

import re

from comp_core.files.numbers import plain
from comp_core.files.sheets import Cell

_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
_PART = r"\d{1,2}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<sign>[-+]?)\s*(?P<degrees>\d{{1,3}}(?:[.,]\d+)?)
    (?:(?:\s*(?:°|deg|[od:-])\s*|\s+)(?P<minutes>{_PART})
        (?:(?:\s*['m:-]\s*|\s+)(?P<seconds>{_PART})\s*(?:"|'')?|\s*['m])?
    |\s*(?:°|deg|[od]))?""",
    re.VERBOSE,
)
_LETTERED_SECONDS = re.compile(r"(\d\s*m\s*[\d.,]+)s")
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)(?=\s*[nsew]$)")
_WELL_KNOWN_TEXT = re.compile(r"(?:srid=\d+;)?\s*point\s*z?m?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
# The surest first, since a comma may mark decimals and a space may stand between minutes and seconds.
_BETWEEN = (
    r"\s*[;/|]\s*",
    r"(?<=[nsew])[\s,]+(?=\d)(?=.*[nsew]$)",
    r"[\s,]+(?=[nsew]\s*\d)",
    r"\s*,\s+|\s+,",
    r"\s+",
    r"\s*,\s*",
    r"(?<=\d),(?=[-+]?\d+[.°])|(?<=[\"'°]),",
)
_MARKS = str.maketrans({"′": "'", "‘": "'", "`": "'", "”": '"', "“": '"'})


def parse_angle(cell: Cell, axis: str, where: str) -> float | None:
    """Signed degrees, or None if the cell is not written with minutes or a hemisphere."""
    if not isinstance(cell, str):
        return None
    text = _PACKED.sub(r"\1 \2 \3", _LETTERED_SECONDS.sub(r'\1"', _marks(cell)), count=1)
    letters = re.findall(r"(?<![a-z])[nsew](?![a-z])(?![-+]\d|(?<=\de)\d+$)", text)
    # The letter may stand in for the degree sign, as in 47N00'10".
    match = _ANGLE.fullmatch(text.replace(letters[0], " ").strip() if len(letters) == 1 else text)
    if not match or not (letters or match["minutes"]):
        return None
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    degrees, minutes, seconds = ([float(part.replace(",", ".")) for part in written] + [0, 0])[:3]
    if minutes >= 60 or seconds > 60 or not all(part.isdigit() for part in written[:-1]):
        raise ValueError(f"{where} is {cell!r:.40}, which is not degrees, minutes and seconds.")
    if letters and letters[0] not in _HEMISPHERES[axis]:
        raise ValueError(f"{where} is {cell!r:.40}. Are latitude and longitude swapped?")
    if match["sign"] == "-" and letters and letters[0] in "ne":
        raise ValueError(f"{where} is {cell!r:.40}, whose sign and letter disagree.")
    negative = match["sign"] == "-" or bool(letters and letters[0] in "sw")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


def unpacked(cell: Cell, seconds: bool) -> str:
    """5205.898, with its degrees and minutes run together, as 52 05.898."""
    text = cell if isinstance(cell, str) else f"{cell:.8f}"
    parts = r"(\d\d)" * (1 + seconds)
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(5 + 2 * seconds), text, count=1)
    return re.sub(rf"(\d{{3}}){parts}(?!\d)", lambda found: " ".join(found.groups()), padded, count=1)


def split_pair(cell: Cell, east_first: bool) -> tuple[str, str] | None:
    """The east and north parts of a cell. A WKT point and hemisphere letters show their own order."""
    text = _marks(str(cell))
    if point := _WELL_KNOWN_TEXT.fullmatch(text):
        return point[1], point[2]
    text = text.removeprefix("geo:").strip("()[] ")
    for between in _BETWEEN:
        parts = [part.strip() for part in re.split(between, text)]
        has_height = (
            len(parts) == 3 and "," in text and all(re.fullmatch(r"-?\d+\.\d+", p) for p in parts[:2])
        )
        if (len(parts) == 2 or has_height) and all(re.match(r"[nsew]?\s*[-+]?\.?\d", part) for part in parts):
            if letter := re.search(r"^[new]|[new]$", parts[0]) or re.search(r"^s|s$", parts[0]):
                east_first = letter[0] in "ew"
            return (parts[0], parts[1]) if east_first else (parts[1], parts[0])
    return None


def _marks(text: str) -> str:
    return plain(text.replace("˚", "°").replace("º", "°").replace("´", "'")).translate(_MARKS).strip()
