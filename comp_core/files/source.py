"""Gets a file's bytes within the size limits, and tells what kind of file it is."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, Literal, get_args

from comp_core.files.own_exports import check_not_for_people

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_EXPANDED_BYTES = 256 * MEGABYTE
MAX_TABLE_BYTES = 20 * MEGABYTE

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
MATLAB_HDF5_OFFSET = 512

ArrayKind = Literal["npy", "npz", "mat4", "mat5", "hdf5", "netcdf", "octave"]
Kind = ArrayKind | Literal["xlsx", "kmz", "json", "geojson", "text"]
ARRAY_KINDS = get_args(ArrayKind)
TABLE_KINDS = ("text", "xlsx")
"""These may hold channels or places."""

# A type code, two sizes, a flag for complex numbers and the length of a name, in either byte order.
_MATLAB4_START = re.compile(
    rb"(.\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0|\0\0[\3\4]..{8}\0\0\0[\0\1]\0\0\0[\2-\x40])[A-Za-z]", re.DOTALL
)
_OCTAVE_HEADING = re.compile(rb"^[#%] name: .*\n[#%] type: ", re.MULTILINE)
_GEOJSON_KEY = re.compile(rb'"(features|geometry|geometries|coordinates)"\s*:')
_NO_PICKLES = (
    "It is never unpickled, since that can run code. Save the array with numpy.save('H.npy', H), or a "
    "tensor with numpy.save('H.npy', H.numpy(force=True))."
)
_UNREADABLE_STARTS = {
    b"\xd0\xcf\x11\xe0": "This is an old .xls or a password-protected workbook. Save it as .xlsx or CSV.",
    b"\x80": f"This looks like a pickle. {_NO_PICKLES}",
}


@dataclass(frozen=True)
class InputFile:
    name: str
    data: bytes = field(repr=False)

    @property
    def kind(self) -> Kind:
        """Told by the content, since people rename files."""
        data = self.data
        if data.startswith(b"\x93NUMPY"):
            return "npy"
        if data.startswith(b"PK\x03\x04") or data.startswith(b"PK\x05\x06"):
            with open_zip(data) as archive:
                return _zip_kind(archive.namelist())
        if data.startswith((HDF5_SIGNATURE, b"MATLAB 7.3 MAT")) or data.startswith(
            HDF5_SIGNATURE, MATLAB_HDF5_OFFSET
        ):
            return "hdf5"
        if data.startswith(b"MATLAB 5.0 MAT") or data[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
            return "mat5"
        if data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
            return "netcdf"
        if _MATLAB4_START.match(data):
            return "mat4"
        if data.startswith(b"Octave-1-") or _OCTAVE_HEADING.search(data[:1000]):
            return "octave"
        check_not_for_people(data)
        for start, advice in _UNREADABLE_STARTS.items():
            if data.startswith(start):
                raise ValueError(advice)
        suffix = Path(self.name).suffix.lower()
        is_ascii_mat = suffix == ".mat" and re.fullmatch(rb"[\s\d.eE+-]+", data[:1000])  # From `save -ascii`.
        if suffix in (".mat", ".npy", ".npz", ".xlsx", ".nc", ".h5") and not is_ascii_mat:
            advice = "In MATLAB, save it with -v7 or -v7.3." if suffix == ".mat" else "Save it again."
            raise ValueError(f"It does not start as a {suffix} file does: it may be damaged. {advice}")
        opening = data[:256].lstrip(b"\xef\xbb\xbf\xfe\xff\x00 \t\r\n")
        if opening.startswith(b"{") or suffix in (".json", ".geojson"):
            return "geojson" if _GEOJSON_KEY.search(data[:65536].replace(b"\0", b"")) else "json"
        return "text"


def _zip_kind(members: list[str]) -> Kind:
    if "[Content_Types].xml" in members:
        return "xlsx"
    if any(name.endswith("/data.pkl") for name in members):
        raise ValueError(f"This is a PyTorch archive. {_NO_PICKLES}")
    if any(name.lower().endswith(".shp") for name in members):
        raise ValueError("This is a shapefile. Export its points as GeoJSON or CSV.")
    return "kmz" if any(name.lower().endswith(".kml") for name in members) else "npz"


Source = str | os.PathLike[str] | BinaryIO | InputFile
"""A path, or a file opened in binary mode."""


class ChoiceNeeded(ValueError):
    """The file can be read in several ways. `choices` maps each argument that settles it to an example."""

    def __init__(self, reason: str, **choices: object) -> None:
        self.reason = reason
        self.choices = choices
        wanted = " and ".join(f"{name}={example!r}" for name, example in choices.items())
        super().__init__(f"{reason} Give, for example, {wanted}.")

    @classmethod
    def raise_together(cls, needs: Sequence["ChoiceNeeded"]) -> None:
        if needs:
            choices = {name: example for need in needs for name, example in need.choices.items()}
            raise cls(" ".join(need.reason for need in needs), **choices)


class Unknown(str):
    """A blank in a piece of advice, such as <how many>. A guess would be copied, and give a wrong answer."""

    options: Sequence[str]
    """What a page may offer to fill it with."""

    def __new__(cls, what: str, options: Sequence[str] = ()) -> "Unknown":
        blank = super().__new__(cls, f"<{what}>")
        blank.options = options
        return blank

    def __repr__(self) -> str:
        return str(self)


def one_of(options: Sequence[str]) -> str:
    return options[0] if len(options) == 1 else Unknown("|".join(options), options)


@contextmanager
def reading(source: Source) -> Iterator[InputFile]:
    """Yield the file, and put its name before the message of any ValueError."""
    if isinstance(source, str | os.PathLike):
        name = Path(source).name
    else:
        name = Path(str(getattr(source, "name", "The file"))).name
    try:
        yield source if isinstance(source, InputFile) else InputFile(name, _content(source))
    except ChoiceNeeded as need:
        raise ChoiceNeeded(_named(name, need.reason), **need.choices) from None
    except ValueError as error:
        raise ValueError(_named(name, str(error))) from None


def read_file(source: Source) -> InputFile:
    with reading(source) as file:
        return file


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Parsers meet damage with every kind of exception, so all are caught but our own `Refused`."""
    try:
        yield
    except Refused:
        raise
    except Exception as error:
        raise Refused(
            f"{what} is truncated or damaged ({str(error) or type(error).__name__:.120})."
        ) from None


class Refused(ValueError):
    """A finished message, which `damage_reported` lets through."""


def check_expanded_size(size: int, what: str, limit: int = MAX_EXPANDED_BYTES) -> None:
    if size > limit:
        raise Refused(
            f"{what} would expand past the limit of {limit // MEGABYTE} MB. Save only the part that you need."
        )


def open_zip(data: bytes) -> zipfile.ZipFile:
    with damage_reported("The archive"):
        return zipfile.ZipFile(io.BytesIO(data))


def _content(source: str | os.PathLike[str] | BinaryIO) -> bytes:
    too_large = f"It is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES:
                raise ValueError(too_large)
            return _content(stream)
    if source.seekable():
        source.seek(0)
    if not isinstance(source.read(0), bytes):
        raise TypeError('Give a path, or a file opened in binary mode ("rb").')
    data = _read_past(source, MAX_FILE_BYTES)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(too_large)
    if data.startswith(b"\x1f\x8b"):  # OpenCellID's downloads are .csv.gz.
        try:
            data = _read_past(gzip.GzipFile(fileobj=io.BytesIO(data)), MAX_TABLE_BYTES)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"The gzip file is truncated or damaged ({error}).") from None
        check_expanded_size(len(data), "The gzip file", MAX_TABLE_BYTES)
    if not data:
        raise ValueError("It is empty.")
    return data


def _read_past(stream: BinaryIO | gzip.GzipFile, limit: int) -> bytes:
    """All of the stream, or just over `limit` bytes. One `read(limit)` would always reserve that much."""
    content = io.BytesIO()
    while content.tell() <= limit and (block := stream.read(MEGABYTE)):
        content.write(block)
    return content.getvalue()


def _named(name: str, message: str) -> str:
    return message if message.startswith(f"{name}: ") else f"{name}: {message}"
