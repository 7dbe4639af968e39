"""The flags that say how to read a file, and the problem that the file and those flags give."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from comp_core.cli import flags
from comp_core.files.arrays.axes import KEPT
from comp_core.files.arrays.channels import (
    CHANNELS,
    candidates_note,
    paired_links,
    problem_from,
    stored_limits,
    with_candidates,
)
from comp_core.files.arrays.designs import beamformers_from
from comp_core.files.arrays.reader import read_variables
from comp_core.files.layouts.selection import read_layout
from comp_core.files.plausibility import snr_warnings
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import open_saved
from comp_core.files.source import ARRAY_KINDS, ChoiceNeeded, InputFile, reading
from comp_core.model.arrays import Complexes
from comp_core.model.limits import MAX_STATIONS
from comp_core.model.problem import Problem
from comp_core.model.units import dbm_from_watts
from comp_core.network.nodes import whole_number
from comp_core.network.scenario import Scenario

_AXIS_FLAGS = ("variable", "axes", "pick", "conjugate", "power_gains")
_PROBLEM_FLAGS = ("noise_w", "noise_dbm", "weights", "paired")
_LAYOUT_FLAGS = ("user_file", "centre", "users", "encoding", "decimal")
_SCENARIO_FLAGS = ("backhaul_mnats", "bandwidth_mhz", "antennas", "seed")


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    scenario: Scenario | None
    notes: list[str]


def add_input_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "limits (channel files also take one value per node, with commas)"
    ).add_argument
    add("--power-w", type=flags.numbers(), metavar="W", help="each station's power budget")
    add("--power-dbm", type=flags.numbers(), metavar="DBM", help="the same, in dBm")
    add("--backhaul-nats", type=flags.numbers(math.inf), metavar="C", help="capacity in nats/s/Hz, or none")
    add("--min-sinr-db", type=flags.numbers(-math.inf), metavar="DB", help="each user's SINR floor, or none")
    add("--candidates", type=int, metavar="N", help="serve each user from its N strongest stations only")
    add("--stations", type=int, metavar="N", help="how many share a merged axis, or to take from a layout")

    add = parser.add_argument_group("channel files (.mat, .npy, .npz)").add_argument
    add("--variable", metavar="NAME", help="the array that holds the channels")
    add("--axes", metavar="NAMES", help="such as draw,station,user,antenna; or the preset sionna or matrix")
    add("--pick", type=flags.picks, metavar="AXIS=I", help="such as draw=0,subcarrier=12; from 0")
    add("--conjugate", action="store_true", default=None, help="a user receives h^H w, not h w")
    add("--power-gains", action="store_true", default=None, help="the file holds |h|^2")
    add("--noise-w", type=flags.numbers(), metavar="W", help="each user's noise power")
    add("--noise-dbm", type=flags.numbers(), metavar="DBM", help="the same, in dBm")
    add("--weights", type=flags.numbers(), metavar="A", help="the users' weights in the sum rate")
    add("--paired", action="store_true", default=None, help="station k may serve only user k")

    add = parser.add_argument_group("layouts (.csv, .xlsx)").add_argument
    add("--user-file", metavar="FILE", help="a list of users to go with a list of sites")
    add("--centre", type=flags.centre, metavar="LAT,LON", help="or X,Y, or a station's name")
    add("--users", type=int, metavar="N", help="how many to take, or to place at random if none are listed")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1250")
    add(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, where numbers do not show it"
    )

    add = parser.add_argument_group("layouts and scenarios").add_argument
    add("--backhaul-mnats", type=flags.numbers(math.inf), metavar="C", help="capacity in Mnats/s, or none")
    add("--bandwidth-mhz", type=float, metavar="MHZ", help="the bandwidth")
    add("--antennas", type=int, metavar="N", help="antennas at each station")
    add("--seed", type=int, metavar="N", help="the draw of shadowing and fading")

    add = parser.add_argument_group("your own design").add_argument
    add("--design", metavar="FILE", help="beamformers to audit and to set against the result")
    add("--design-variable", metavar="NAME", help="as --variable")
    add("--design-axes", metavar="NAMES", help="as --axes")
    add("--design-pick", type=flags.picks, metavar="AXIS=I", help="as --pick")
    add(
        "--off-below-db",
        type=float,
        metavar="DB",
        help="zero the links this far below the budget, such as -50",
    )


def load_input(arguments: Namespace) -> Loaded:
    for first, second in (
        ("power_w", "power_dbm"),
        ("noise_w", "noise_dbm"),
        ("backhaul_nats", "backhaul_mnats"),
    ):
        if getattr(arguments, first) is not None:
            _refuse(arguments, (second,), f"together with {_flag(first)}")
    try:
        with reading(arguments.file) as file:
            if file.kind in ARRAY_KINDS:
                return _from_channels(file, arguments)
            if file.kind == "json":
                return _from_saved(file, arguments)
        return _from_layout(file, arguments)
    except ChoiceNeeded as need:
        raise flags.in_flags(need) from None


def load_design(arguments: Namespace, problem: Problem) -> Complexes | None:
    if arguments.design is None:
        _refuse(
            arguments, ("design_variable", "design_axes", "design_pick", "off_below_db"), "without --design"
        )
        return None
    choices = (arguments.design_variable, arguments.design_axes, arguments.design_pick)
    try:
        with reading(arguments.design) as file:
            return beamformers_from(read_variables(file), problem, *choices)
    except ChoiceNeeded as need:
        raise flags.in_flags(need, "design-") from None


def _from_channels(file: InputFile, arguments: Namespace) -> Loaded:
    _refuse(arguments, _LAYOUT_FLAGS + _SCENARIO_FLAGS, "with a channel file")
    variables = read_variables(file)
    options = _given(arguments, ("pick", "stations", "conjugate", "power_gains"))
    limits = _problem_limits(arguments)
    problem = problem_from(variables, arguments.variable, arguments.axes, limits, **options)
    stored = stored_limits(variables, arguments.variable or CHANNELS)
    notes = []
    if arguments.axes is None and "axes" not in variables.texts:
        notes.append(f"Read {CHANNELS} as [{', '.join(KEPT)}], since the file uses Problem's argument names.")
    unset = {"backhaul": "unlimited backhaul (--backhaul-nats)", "min_sinr": "no SINR floor (--min-sinr-db)"}
    if assumed := [words for name, words in unset.items() if name not in limits | stored]:
        notes.append(f"Solving with {' and '.join(assumed)}.")
    return _restricted(problem, arguments, notes, links_stated="allowed_links" in stored)


def _from_saved(file: InputFile, arguments: Namespace) -> Loaded:
    _refuse(arguments, (*_AXIS_FLAGS, *_LAYOUT_FLAGS, "stations"), "with a scenario or run file")
    opened = open_saved(file)
    if isinstance(opened, SavedRun) and opened.scenario is None:
        _refuse(arguments, _SCENARIO_FLAGS, "with a run that was made from channels")
        return _restricted(
            replace(opened.problem, **_problem_limits(arguments)), arguments, [], links_stated=True
        )
    scenario = opened.scenario if isinstance(opened, SavedRun) else opened
    assert scenario is not None
    return _from_scenario(replace(scenario, **_scenario_settings(arguments, scenario)), [])


def _from_layout(file: InputFile, arguments: Namespace) -> Loaded:
    _refuse(arguments, _AXIS_FLAGS, "with a layout")
    choices = {name: getattr(arguments, name) for name in (*_LAYOUT_FLAGS, "stations")}
    return _from_scenario(*read_layout(file, settings=_scenario_settings(arguments, Scenario()), **choices))


def _from_scenario(scenario: Scenario, notes: list[str]) -> Loaded:
    problem = scenario.problem()
    if scenario.candidates_per_user < len(scenario.stations):
        notes.append(candidates_note(scenario.candidates_per_user))
    return Loaded(problem, scenario, notes + snr_warnings(problem, from_positions=True))


def _restricted(problem: Problem, arguments: Namespace, notes: list[str], links_stated: bool) -> Loaded:
    if arguments.paired:
        problem = paired_links(problem)
    if arguments.candidates is not None:
        whole_number("--candidates", arguments.candidates, 1, MAX_STATIONS)
    if arguments.candidates is not None or not links_stated:
        problem, more = with_candidates(problem, arguments.candidates)
        notes += more
    return Loaded(problem, None, notes + snr_warnings(problem))


def _problem_limits(arguments: Namespace) -> dict[str, Any]:
    sources = {
        "power_w": ("power", None),
        "power_dbm": ("power", -30),
        "noise_w": ("noise", None),
        "noise_dbm": ("noise", -30),
        "backhaul_nats": ("backhaul", None),
        "min_sinr_db": ("min_sinr", 0),
        "weights": ("weights", None),
    }
    limits = {}
    for flag, values in _given(arguments, tuple(sources)).items():
        name, offset_db = sources[flag]
        with np.errstate(over="ignore"):
            limits[name] = np.squeeze(values if offset_db is None else 10 ** (np.add(values, offset_db) / 10))
    return limits


def _scenario_settings(arguments: Namespace, base: Scenario) -> dict[str, Any]:
    _refuse(arguments, _PROBLEM_FLAGS, "with a layout or scenario")
    settings = _given(arguments, ("bandwidth_mhz", "antennas", "seed", "candidates"))
    limits = ("power_w", "power_dbm", "backhaul_nats", "backhaul_mnats", "min_sinr_db")
    for name, values in _given(arguments, limits).items():
        if len(values) > 1:
            raise ValueError(f"{_flag(name)} takes one value here. Put per-node limits in the file.")
        settings[name] = values[0]
    if "power_w" in settings:
        settings["power_dbm"] = dbm_from_watts(settings.pop("power_w"))
    if "backhaul_nats" in settings:
        settings["backhaul_mnats"] = settings.pop("backhaul_nats") * settings.get(
            "bandwidth_mhz", base.bandwidth_mhz
        )
    return settings


def _given(arguments: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def _refuse(arguments: Namespace, names: tuple[str, ...], when: str) -> None:
    """A flag that had no effect would leave the user with the answer to another question."""
    for name in _given(arguments, names):
        raise ValueError(f"{_flag(name)} cannot be used {when}.")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
