"""One description of a stored array, for channels and designs alike, and the draws that it gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from comp_core.files.arrays import axes as axis
from comp_core.files.arrays.axes import (
    CELL,
    DRAW,
    KEPT,
    PATH,
    REIM,
    Axes,
    Names,
    axes_text,
    is_picked,
    parts_of,
)
from comp_core.files.arrays.variables import Variables, shape_text
from comp_core.files.source import ChoiceNeeded, Unknown, one_of
from comp_core.model.arrays import Complexes, Floats
from comp_core.model.limits import check_size

Index = int | slice | Sequence[int]
Pick = Mapping[str, Index]
_PADDING = -1


class Unit(NamedTuple):
    label: str
    to_power: Callable[[Floats], Floats] | None
    """None for amplitudes, which keep their phase."""


UNITS = {
    "amplitude": Unit("Amplitudes", None),
    "power": Unit("Power gains |h|²", lambda gain: gain),
    "gain_db": Unit("Gains in dB", lambda gain: 10 ** (gain / 10)),
    "loss_db": Unit("Path losses in dB", lambda loss: 10 ** (-loss / 10)),
    "gain_over_noise_db": Unit("Gains over the noise in dB (the SNR at 1 W)", lambda snr: 10 ** (snr / 10)),
    "gain_over_noise_db_mw": Unit(
        "Gains over the noise in dB (the SNR at 1 mW)", lambda snr: 10 ** (snr / 10 + 3)
    ),
    "watts": Unit("Powers in watts", lambda watts: watts),
    "dbm": Unit("Powers in dBm", lambda dbm: 10 ** (dbm / 10 - 3)),
}
OVER_NOISE = ("gain_over_noise_db", "gain_over_noise_db_mw")
UNIT_REFERENCES = (
    "gain_over_noise_db is the SNR at 1 W; gain_over_noise_db_mw is that at 1 mW, as in cell-free codes."
)


@dataclass(frozen=True)
class Description:
    """What an array file does not say about itself. `load_problem` explains each field."""

    variable: str | None = None
    imag: str | None = None
    axes: Axes | None = None
    pick: Pick | None = None
    stations: int | None = None
    antennas: int | Sequence[int] | None = None
    unit: str | None = None
    conjugate: bool = False

    @property
    def picks(self) -> dict[str, Index]:
        picks = {axis.spelt(name): index for name, index in (self.pick or {}).items()}
        if len(picks) < len(self.pick or ()):
            raise ValueError(f"One axis is picked from twice, among {', '.join(self.pick or ())}.")
        return picks


def checked_unit(unit: str | None, allowed: Sequence[str]) -> str | None:
    name = None if unit is None else str(unit).lower().replace("-", "_")
    if name is not None and name not in allowed:
        raise unit_needed(f"{unit!r} is not a unit for this array.", allowed)
    return name


def unit_needed(reason: str, allowed: Sequence[str]) -> ChoiceNeeded:
    return ChoiceNeeded(reason + f" {UNIT_REFERENCES}" * (OVER_NOISE[0] in allowed), unit=one_of(allowed))


def named_sizes(array: np.ndarray, names: Names, what: str, from_matlab: bool) -> dict[str, int]:
    """Each axis's length. Axes of length 1 may go unnamed, and MATLAB drops those at the end."""
    shape = array.shape
    if len(shape) != len(names) and array.squeeze().ndim == len(names):
        shape = array.squeeze().shape
    elif from_matlab:
        shape += (1,) * (len(names) - len(shape))
    if len(shape) != len(names):
        parts = 2 in shape and REIM not in parts_of(names) and axis.may_be_parts(array)
        is_ray_traced = names[:2] == axis.PRESETS["sionna"][:2] and len(shape) == len(names) - 1 == 6
        raise ValueError(
            f"{what} has {array.ndim} axes, but {len(names)} are named: {', '.join(names)}. Give "
            "`axes` a name for each."
            + f" Call an axis of real and imaginary parts {REIM}." * parts
            + " For Sionna RT, the preset is sionna_rt, or sionna_rt_cir for its paths." * is_ray_traced
        )
    return dict(zip(names, shape, strict=True))


class Draws:
    """A described array, which gives one draw at a time as `[station, user, antenna]` amplitudes.

    The description is applied once, to the entries' positions. A draw then costs only its own size.
    """

    def __init__(self, variables: Variables, described: Description, *, every_draw: bool) -> None:
        assert described.variable is not None and described.axes is not None
        self.described = described
        self.variable = described.variable
        array = variables.joined(self.variable, described.imag)
        self.stored_shape, self._from_matlab = array.shape, variables.from_matlab
        self._what = f"Variable {self.variable!r} ({shape_text(array.shape)})"
        picks, names = described.picks, axis.axis_names(described.axes)
        if "station" not in parts_of(names) and CELL not in picks:
            names = tuple("station" if name == CELL else name for name in names)
        self.sizes = named_sizes(array, names, self._what, variables.from_matlab)
        self._array = array.reshape(tuple(self.sizes.values()))
        self.has_phase = np.iscomplexobj(array) or REIM in parts_of(names)
        if (uneven := variables.padded.get(self.variable)) is not None:
            long_axes = [name for name in names if self.sizes[name] > 1]
            if long_axes[sum(size > 1 for size in array.shape[:uneven])] != "antenna":
                raise ValueError(
                    f"The cells of {self.variable!r} may differ in their number of antennas only."
                )
        if variables.has_parts and not self.has_phase:
            reason = f"Its columns are real and imaginary parts, so their axis needs {REIM} in its name."
            raise ChoiceNeeded(reason, axes=Unknown(f"such as user,station*{REIM} for re1,im1,re2,im2"))
        if REIM in parts_of(names) and np.iscomplexobj(array):
            raise ValueError(f"{self._what} is complex already, so it has no {REIM} axis.")
        for name in picks.keys() - {*parts_of(names), *KEPT}:
            raise ValueError(f"There is no axis {name!r} to pick from. The axes are {', '.join(names)}.")
        self._check_choices(picks, every_draw)
        self.ranges = {
            name: _range(name, picks.get(name), size, many=every_draw and name == DRAW)
            for name, size in self.sizes.items()
            if is_picked(name)
        }
        """The entries taken from each axis that lies outside a draw."""
        self.numbers = self.ranges.get(DRAW, range(1))
        self._positions = self._arranged_positions(picks)
        self.shape, self.paths = self._positions.shape[:3], self._positions.shape[3]

    def __getitem__(self, number: int) -> Complexes:
        """The draw of this number in the file."""
        chosen = {name: entries[0] for name, entries in self.ranges.items()} | {DRAW: number}
        part = self._array[tuple(chosen.get(name, slice(None)) for name in self.sizes)]
        real = self._positions != _PADDING
        values = np.where(real, np.asarray(part).flat[self._positions], 0).astype(complex)
        if to_power := UNITS[self.described.unit or "amplitude"].to_power:
            with np.errstate(over="ignore"):
                power = np.where(real, to_power(values.real), 0)
            if values.shape[-1] > 1 or (np.abs(values.imag) > 0).any() or (power < 0).any():
                label = "linear power gains" if self.described.unit == "power" else self.described.unit
                raise ValueError(f"Variable {self.variable!r} has complex or negative entries: not {label}.")
            values = power.astype(complex)
        if not np.isfinite(values).all():
            inner = iter(np.unravel_index(self._positions[~np.isfinite(values)][0], np.shape(part) or 1))
            index = [chosen[name] if name in chosen else next(inner) for name in self.sizes]
            raise ValueError(f"{self._what} holds NaN or infinity, first at {self._place(index)}.")
        values = values[..., 0] + 1j * values[..., 1] if values.shape[-1] > 1 else values[..., 0]
        # Paths with no phase add as powers. A lone one is not summed, which would lose the sign of a zero.
        values = values.sum(axis=3) if self.paths > 1 else values[..., 0]
        values = np.sqrt(values.real).astype(complex) if to_power else values
        return values.conj() if self.described.conjugate else values

    def _check_choices(self, picks: Pick, every_draw: bool) -> None:
        names, parts = tuple(self.sizes), parts_of(tuple(self.sizes))
        settled = {*picks, DRAW} if every_draw else picks
        unpicked = [
            name for name in names if self.sizes[name] > 1 and is_picked(name) and name not in settled
        ]
        counts = " and ".join(f"{self.sizes[name]} entries along {name!r}" for name in unpicked)
        # Advice to pick from an axis that was only misnamed would throw away a part of the channel.
        if unpicked and (renamed := self._renamed(unpicked, every_draw)):
            raise ChoiceNeeded(
                f"{self._what} has {counts}. Check the names: {', '.join(KEPT)} and {CELL} are kept, {REIM} "
                f"joins real and imaginary parts, {PATH} is summed, and a data set runs over {DRAW}. To "
                "solve one entry of another axis and drop the rest, use `pick`.",
                axes=renamed,
            )
        reasons: list[str] = []
        choices: dict[str, Any] = {}
        if unpicked:
            reasons.append(f"{counts}, of which one is solved (they count from 0)")
            # Paths are often stored where a layout has time, or under a name of their own.
            unsure = [name for name in unpicked if name not in (DRAW, "subcarrier", "rx_antenna")]
            if unsure := unsure * (PATH not in parts):
                reasons[0] += (
                    f". If {unsure[0]!r} lists paths or taps, call it {PATH} in `axes`: they are summed"
                )
            choices["pick"] = {
                **picks,
                **{name: Unknown("which") if name in unsure else 0 for name in unpicked},
            }
        described = self.described
        is_shared = "station" in parts and not {"station", f"station*{REIM}", f"{REIM}*station"} & {*names}
        if is_shared and described.stations is described.antennas is None:
            total = next(size for name, size in self.sizes.items() if "station" in name.split("*"))
            reasons.append(
                f"an axis of {total} entries, shared by an unknown number of stations (for stations of "
                "different sizes, give `antennas` for each)"
            )
            choices["stations"] = Unknown("how many")
        if choices:
            raise ChoiceNeeded(f"{self._what} has {', and '.join(reasons)}.", **choices)

    def _renamed(self, unpicked: list[str], every_draw: bool) -> str | None:
        """Better names, if an axis that would be picked from may well be something else."""
        names, parts = tuple(self.sizes), parts_of(tuple(self.sizes))
        strange = [name for name in unpicked if name not in axis.PICKED]

        def calling(old: str, new: str) -> str:
            return ",".join(new if name == old else name for name in names)

        pairs = [name for name in unpicked if self.sizes[name] == 2]
        if pairs and REIM not in parts and axis.may_be_parts(self._array):
            if pairs[-1] in strange:
                return calling(pairs[-1], REIM)
            return example_axes(axis.usual_layouts(self._array), len(names))
        missing = [name for name in (*KEPT, *[DRAW] * every_draw) if name not in parts]
        if strange and missing:
            return calling(strange[0], one_of(missing) if missing == [DRAW] else Unknown("|".join(missing)))
        if strange and CELL not in parts and self.sizes[strange[0]] == self.sizes.get("station"):
            return calling(strange[0], Unknown(f"{CELL}|{DRAW}"))
        return None

    def _arranged_positions(self, picks: Pick) -> np.ndarray:
        """`[station, user, antenna, path, part]`: where each value lies within one stored draw."""
        inner = {name: size for name, size in self.sizes.items() if not is_picked(name)}
        counts = self._antenna_counts()
        stations = len(counts) if len(counts) > 1 else self.described.stations
        positions = np.arange(math.prod(inner.values())).reshape(tuple(inner.values()))
        if len(set(counts)) > 1 and "station*antenna" in inner:
            positions = self._padded(positions, list(inner).index("station*antenna"), counts)
            inner["station*antenna"] = len(counts) * max(counts)
        known = {REIM: 2, "station": stations, CELL: inner.get("station", stations)}
        known["antenna"] = max(counts, default=None)
        sizes: dict[str, int] = {}
        for name, size in inner.items():
            sizes |= self._split(name, size, known) if "*" in name else {name: size}
        if sizes.get(REIM, 2) != 2:
            raise ValueError(f"{self._what} has {sizes[REIM]} entries along {REIM}, which needs two.")
        sizes |= {name: 1 for name in axis.WITHIN_A_DRAW if name not in sizes}
        order = [list(sizes).index(name) for name in axis.WITHIN_A_DRAW]
        positions = positions.reshape(tuple(sizes.values())).transpose(order)
        for stated in {stations, self.described.stations} - {None, sizes["station"]}:
            raise ValueError(f"{self._what} has {sizes['station']} stations, not {stated}.")
        if counts:
            if max(counts) != sizes["antenna"]:
                raise ValueError(
                    f"{self._what} has {sizes['antenna']} antennas a station, not {max(counts)}."
                )
            present = np.arange(sizes["antenna"]) < np.array(counts)[:, None]
            positions = np.where(present[:, None, None, :, None, None], positions, _PADDING)
        taken = {name: _entries(name, picks.get(name), sizes[name]) for name in axis.WITHIN_A_DRAW}
        positions = positions[np.ix_(*taken.values())]
        self.stored_counts = {"station": sizes["station"], "user": sizes[CELL] * sizes["user"]}
        users = [cell * sizes["user"] + user for cell in taken[CELL] for user in taken["user"]]
        self.kept = {"station": list(taken["station"]), "user": users}
        positions = positions.reshape(positions.shape[0], -1, *positions.shape[3:])
        try:
            check_size(*positions.shape[:3])
        except ValueError as error:
            raise ValueError(f"{self._what}: {error} Check the axes, or pick a range of that axis.") from None
        return positions

    def _antenna_counts(self) -> list[int]:
        given = self.described.antennas
        counts = [] if given is None else np.ravel(given).tolist()
        if not all(isinstance(count, int) and count > 0 for count in counts):
            raise ValueError(f"`antennas` must be whole numbers from 1 up, not {given!r}.")
        return counts

    def _padded(self, positions: np.ndarray, at: int, counts: list[int]) -> np.ndarray:
        if sum(counts) != positions.shape[at]:
            raise ValueError(f"{self._what} has {positions.shape[at]} antennas in all, not {sum(counts)}.")
        check_size(len(counts), 1, max(counts))
        # Each station's last antenna is repeated for now; the repeats are then marked as padding.
        ends = np.cumsum(counts)[:, None]
        taken = np.minimum(ends - np.array(counts)[:, None] + np.arange(max(counts)), ends - 1)
        return positions.take(taken.ravel(), axis=at)

    def _split(self, name: str, total: int, known: Mapping[str, int | None]) -> dict[str, int]:
        sizes = {part: known.get(part) for part in name.split("*")}
        stated = {part: size for part, size in sizes.items() if size is not None}
        if len(sizes) - len(stated) > 1:
            raise ValueError(f"To split the axis {name}, give `stations` or `antennas`.")
        if all(isinstance(size, Integral) and size > 0 for size in stated.values()):
            split = {part: stated.get(part, total // math.prod(stated.values())) for part in sizes}
            if math.prod(split.values()) == total:
                return split
        if set(sizes) == {"station", "antenna"} and set(stated) == {"station"}:
            raise ValueError(
                f"{self._what} has {total} antennas in all, which {stated['station']} stations cannot share "
                "equally. Give `antennas` for each."
            )
        wanted = " and ".join(f"{size} for {part}" for part, size in stated.items())
        raise ValueError(f"{self._what} has {total} entries along {name}, which does not fit {wanted}.")

    def _place(self, index: list[Any]) -> str:
        """As the file's own language writes it."""
        place = np.unravel_index(np.ravel_multi_index(index, self._array.shape), self.stored_shape)
        if self._from_matlab:
            return f"{self.variable}({','.join(str(each + 1) for each in place)})"
        return f"{self.variable}[{', '.join(map(str, place))}]"


def example_axes(layouts: Sequence[Names], count: int) -> str:
    return one_of([axes_text(names) for names in layouts]) if layouts else Unknown(f"{count} names")


def unnamed_axes(variable: str, array: np.ndarray, layouts: Sequence[Names]) -> ChoiceNeeded:
    parts = f"{REIM} for real and imaginary parts, " * axis.may_be_parts(array)
    return ChoiceNeeded(
        f"The {array.ndim} axes of {variable!r} ({shape_text(array.shape)}) must be named in their own "
        f"order: station, user, antenna, {parts}{PATH} for paths to sum, or another name, such as draw. "
        "The order shown is only an example.",
        axes=example_axes(layouts, array.ndim),
    )


def _entries(name: str, index: Index | None, size: int) -> Sequence[int]:
    """Of an axis within a draw, any few may be kept."""
    if not isinstance(index, list | tuple | range | np.ndarray):
        return _range(name, index, size, many=True)
    if any(isinstance(each, Integral) and int(each) >= size for each in index):
        raise ValueError(f"The pick for {name!r} goes past the {size} that there are.")
    entries = [_range(name, each, size, many=False)[0] for each in index]
    if not 0 < len(entries) == len(set(entries)):
        raise ValueError(
            f"The pick for {name!r} must list one or more entries, each once, not {index!r:.60}."
        )
    return entries


def _range(name: str, index: Index | None, size: int, *, many: bool) -> range:
    if index is None:
        return range(size)
    if isinstance(index, slice) and many and index.step is None:
        start, stop = index.start or 0, size if index.stop is None else index.stop
        if not 0 <= start < stop <= size:
            raise ValueError(f"The range {start}:{stop} of {name!r} must lie within 0:{size}.")
        return range(start, stop)
    if isinstance(index, slice) or not isinstance(index, Integral) or not 0 <= int(index) < size:
        raise ValueError(
            f"The pick for {name!r} must be one whole number from 0 to {size - 1}, not {index!r}."
        )
    return range(int(index), int(index) + 1)
