"""One row of the table of settings: how its values are checked, read and shown."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Literal

from comp_core.model.units import RATE_UNITS

Group = Literal["goal", "limits", "radio", "hardware", "consumption", "solver", "node"]
NO_LIMIT = ("none", "unlimited")
"""Either may be typed wherever a limit can be absent."""


class OutOfRange(ValueError):
    """It keeps the setting and the value, so that a page can say the same in its own names and units."""

    setting: Setting
    value: object
    owner: str

    def on_a_page(self, rate_unit: str) -> str:
        shown = self.setting.shown_in(rate_unit)
        return self.owner + shown.fault(shown.label, self.value, with_unit=True)


@dataclass(frozen=True, eq=False)
class Setting:
    label: str
    unit: str
    default: Any
    help: str
    group: Group
    low: float = 0.0
    high: float = math.inf
    whole: bool = False
    off: float | None = None
    """The infinite value that it may also take, which mostly means no limit."""
    words: Mapping[Any, str] = field(default_factory=dict)
    """What some values are called. A setting whose values are text lists them all here."""
    steps: tuple[float, ...] = ()
    """Those of its slider or list. With none, it is typed."""
    step: float = 1.0
    """Of the buttons beside a typed number."""
    name: str = ""
    scale: float = 1.0
    """A value times this is in `unit`."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def title(self) -> str:
        """Such as "Bandwidth (MHz)"."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def noun(self) -> str:
        """For the middle of a sentence: "backhaul", or "SINR floor"."""
        words = self.label.removesuffix(" per station")
        return words[0].lower() + words[1:] if words[1:2].islower() else words

    @property
    def choices(self) -> Mapping[str, str]:
        return self.words if isinstance(self.default, str) else {}

    @property
    def values_by_word(self) -> dict[str, Any]:
        """What may be typed in place of a number, in lower case."""
        no_limit = dict.fromkeys(NO_LIMIT, self.off) if self.off else {}
        return no_limit | {word.lower(): value for value, word in self.words.items()}

    def shown_in(self, rate_unit: str) -> Setting:
        """The same setting, for someone who reads rates in `rate_unit`."""
        if self.unit not in RATE_UNITS:
            return self
        return replace(self, unit=rate_unit, scale=RATE_UNITS[rate_unit])

    def text(self, value: Any, digits: int = 6, with_unit: bool = True) -> str:
        """Such as "200 Mnats/s" or "Unlimited"."""
        if value in self.words:
            return self.words[value]
        number = value if self.whole else f"{float(f'{value * self.scale:.{digits}g}'):.10g}"
        return f"{number}{' ' * (self.unit not in ('', '%'))}{self.unit}" if with_unit else str(number)

    def parse(self, text: str, called: str | None = None, owner: str = "") -> Any:
        """The value that someone typed, in `unit` or as one of `words`. It is checked."""
        typed = text.strip().lower().replace("−", "-")
        if typed in self.values_by_word:
            return self.checked(self.values_by_word[typed])
        if self.choices:
            return self.checked(typed.replace("-", "_"), called, owner)
        typed = typed.removesuffix(self.unit.lower())
        try:
            value: object = int(typed) if self.whole else float(typed) / self.scale
        except ValueError:
            value = text
        return self.checked(value, called, owner)

    def checked(self, value: Any, called: str | None = None, owner: str = "") -> Any:
        """`value` as a plain float, int or text. None stands for a default of no limit."""
        if self.default in (None, self.off) and (value is None or (_is_number(value) and value == self.off)):
            return self.default
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
        elif _is_number(value, self.whole) and (self.low <= value <= self.high or value == self.off):
            return int(value) if self.whole else float(value)
        error = OutOfRange(owner + self.fault(called or self.name, value))
        error.setting, error.value, error.owner = self, value, owner
        raise error

    def fault(self, called: str, value: object, with_unit: bool = False) -> str:
        """Why `value` is refused, in `unit`."""
        with_unit = with_unit or self.scale != 1
        if self.choices:
            return f"{called} must be one of {', '.join(self.choices)}, not {value!r:.40}."

        def number(value: float) -> str:
            return f"{value * self.scale:.{10 if self.whole else 6}g}"

        typed = number(value) if isinstance(value, float) and not self.whole else f"{value!r:.40}"
        span = f"from {number(self.low)} to {number(self.high)}{f' {self.unit}'.rstrip() * with_unit}"
        if self.off is not None:
            span += f", or {self.words[self.off].lower() if with_unit else self.off}"
        return f"{called} must be a {'whole ' * self.whole}number {span}, not {typed}."


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if not _is_number(value, whole=True) or not low <= value <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)


def _is_number(value: object, whole: bool = False) -> bool:
    return isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
