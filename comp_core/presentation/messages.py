"""The library's faults and errors, in the names and units of the page that shows them."""

import re

from comp_core.model.audit import Violation
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.network.setting import OutOfRange
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import capitalised
from comp_core.solvers.registry import METHODS

ARGUMENTS = {
    "min_sinr": "the SINR floor",
    "allowed_links": "the choice of allowed links",
    "required_links": "the choice of required links",
    "channel_error": "the channel error",
    "total_power": "the limit on the total power",
    "antenna_power": "the limit on each antenna's power",
    "max_links": "the limit on links per user",
    "per_rate": "watts per rate",
    "time_limit": "the time limit",
    'transport="compression"': "compression",
    "honour transport": "honour compression",
    "certificate=True": "a certificate",
    "record=True": "a replay",
}
# These arrive in watts, linear ratios and nats/s/Hz, and so are not the numbers that anyone typed.
_CONVERTED = re.compile(r"^((?:\w*power|noise|backhaul|min_sinr|channel_error) must be .*), not [-+\w.]+\.$")
_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*"|`[^`]*`"""


def violation_text(view: NetworkView, violation: Violation) -> str:
    """Such as "U3: SINR 5.45 dB is under the floor of 6 dB". Its two numbers never read alike."""
    nodes = ((view.stations, violation.station), (view.users, violation.user))
    where = " to ".join(names[index] for names, index in nodes if index is not None)
    wording = {
        "power": ("power {} is over the budget of {}", dbm_from_watts, "dBm"),
        "total_power": ("The total power {} is over the budget of {}", dbm_from_watts, "dBm"),
        "antenna_power": ("an antenna's power {} is over the budget of {}", dbm_from_watts, "dBm"),
        "backhaul": (
            "backhaul load {} is over the capacity of {}",
            lambda load: load * view.scale,
            view.unit,
        ),
        "min_sinr": ("SINR {} is under the floor of {}", to_db, "dB"),
    }
    detail = violation.detail
    if violation.constraint == "min_sinr" and violation.value == 0:
        detail = f"gets no signal, and its floor is {number(to_db(violation.limit))} dB"
    elif violation.constraint in wording:
        template, convert, unit = wording[violation.constraint]
        value, limit = convert(violation.value), convert(violation.limit)
        digits = next((each for each in range(4, 10) if number(value, 0, each) != number(limit, 0, each)), 10)
        detail = template.format(*(f"{number(round(each, 9), 0, digits)} {unit}" for each in (value, limit)))
    return f"{where}: {detail}" if where else detail


def plain(message: object, view: NetworkView | None = None) -> str:
    """An error of the library, with BS1 for "station 0", and labels for arguments, methods and objectives.

    Give it only messages that count from 0. What they quote, such as a file's own names, stays as it is.
    """
    if isinstance(message, OutOfRange):
        return message.on_a_page("Mbit/s" if view and "bit" in view.unit else "Mnats/s")
    text = _CONVERTED.sub(r"\1.", str(message))
    text = re.sub(rf" \((?:{'|'.join(ARGUMENTS)})\)", "", text)
    text = re.sub(r"(?<=Use )method (?=\")", "", text)
    text = re.sub(r"\b(?:required_)?links\[(\d+), (\d+)\]", r"the link from station \1 to user \2", text)
    words = {
        **ARGUMENTS,
        **{name: f"“{goal.label}”" for name, goal in OBJECTIVES.items()},
        **{name: method.label for name, method in METHODS.items() if "_" in name},
        **{f'"{name}"': method.label for name, method in METHODS.items()},
    }
    labelled = {f"{name}:": f"{method.label}:" for name, method in METHODS.items()}
    known = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))

    def said(found: re.Match[str]) -> str:
        if not found["kind"]:
            return words.get(found[0], found[0])
        index, is_station = int(found["index"]), found["kind"] == "station"
        names = () if view is None else view.stations if is_station else view.users
        if found[0] in names:
            return found[0]
        return names[index] if index < len(names) else f"{'BS' if is_station else 'U'}{index + 1}"

    nodes = r"\b(?P<kind>station|user) (?P<index>\d+)\b"
    changed = re.sub(rf"(?<![\w./-])(?:{known})(?!\w|\.\w)|{_QUOTED}|{nodes}", said, text)
    first, space, rest = changed.partition(" ")
    changed = labelled.get(first, first) + space + rest
    opens_with_words = first in ("the", "power", "noise", "backhaul", "weights", "channels")
    return capitalised(changed) if opens_with_words else changed
