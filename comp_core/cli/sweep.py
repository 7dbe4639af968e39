"""`sweep --backhaul 100,200,300 --out FILE`."""

import re
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from comp_core.cli import flags, limits
from comp_core.cli.batch import add_batch_arguments, check_outputs, run_batch
from comp_core.cli.main import note
from comp_core.files import load_scenario
from comp_core.files.source import ChoiceNeeded
from comp_core.network.scenario import Scenario
from comp_core.network.settings import settings_in
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.sweep import FLAGS, PARAMETERS, Sweep, typed_values

_HARDWARE = [row.name for row in settings_in("hardware") if row.name not in PARAMETERS]
_SIZES = ("antennas", "users")


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings", "Give one a list, to vary it; the others, one value.")
    add = group.add_argument
    for name, row in PARAMETERS.items():
        if name != "antennas":  # `add_size_arguments` has it.
            about = f"{row.label}{f', in {row.unit}' * bool(row.unit)}"
            add(
                FLAGS[name], dest=name, metavar="LIST", help=f"{about} (the paper's: {row.text(row.default)})"
            )
    add("--backhaul-mbits", metavar="LIST", help="--backhaul, in Mbit/s")
    limits.add_size_arguments(group)
    names = [flag.removeprefix("--") for flag in FLAGS.values()]
    add(
        "--vary",
        choices=names,
        metavar="NAME",
        help="the flag to sweep, where --antennas 4,2,2 could be one count for each station",
    )
    limits.add_objective_arguments(parser)

    network = parser.add_argument_group("network", "The paper's, with random users, unless changed.")
    add = network.add_argument
    add("--scenario", metavar="FILE", help="a saved network; each draw renews its shadowing and fading")
    add("--random-users", action="store_true", help="each draw also moves the scenario's users")
    add("--stations", type=int, metavar="N", help="sites 1 km apart (default: 3)")
    add("--seed", type=int, metavar="N", help="names the set of draws (default: 0, or the scenario's)")
    for name in _HARDWARE:
        limits.add_setting(network, name)

    add = parser.add_argument
    add("--draws", type=int, default=100, metavar="N", help="channel draws (default: %(default)s)")
    add(
        "--methods",
        default="optimal,sparse_wmmse",
        metavar="LIST",
        help=f"any of {', '.join(METHODS)} (default: %(default)s)",
    )
    add_batch_arguments(parser, "each method's mean against the swept value", needs_out=True)


def run(arguments: Namespace) -> int:
    check_outputs(arguments, arguments.scenario)
    with flags.advising_flags():
        sweep = plan(arguments)
    note(*_understood(sweep, arguments))
    return run_batch(arguments, sweep)


def plan(arguments: Namespace) -> Sweep:
    given = _settings(arguments)
    users = (
        {"users": given.pop("users")[0]}
        if len(given.get("users", ())) == 1 and arguments.vary != "users"
        else {}
    )
    sizes = flags.given(arguments, ("stations",)) | users
    if arguments.scenario is None:
        network = Scenario.paper(**flags.given(arguments, ("seed",)), **sizes)
    elif sizes:
        raise ValueError("--scenario brings its own stations and users. Leave out --stations and --users.")
    else:
        network = _saved(arguments.scenario)
    varied = _varied(given, arguments.vary, len(network.stations))
    values = given.pop(varied)
    network = limits.with_goal_and_antennas(
        network, Namespace(**vars(arguments) | {"antennas": given.pop("antennas", None)})
    )
    fixed: dict[str, Any] = {name: each[0] for name, each in given.items()}
    return Sweep(
        replace(network, **fixed, **flags.given(arguments, ("candidates", "seed", *_HARDWARE))),
        varied,
        values,
        tuple(method.strip() for method in arguments.methods.split(",")),
        arguments.draws,
        random_users=arguments.random_users or arguments.scenario is None,
        gap=arguments.gap,
        time_limit=arguments.time_limit,
    )


def _settings(arguments: Namespace) -> dict[str, tuple[Any, ...]]:
    """The values of those that can be varied, in a scenario's units."""
    given = {}
    for name, typed in flags.given(arguments, ("backhaul_mbits", *PARAMETERS)).items():
        row = PARAMETERS.get(name) or PARAMETERS["backhaul_mnats"].shown_in("Mbit/s")
        if row.name in given:
            raise ValueError("--backhaul-mbits cannot be used together with --backhaul.")
        if isinstance(typed, str):
            typed = typed_values(re.sub(r"\s*,\s*", ",", typed), row, FLAGS.get(name, flags.flag_of(name)))
        given[row.name] = tuple(typed)
    return given


def _varied(given: dict[str, tuple[Any, ...]], chosen: str | None, stations: int) -> str:
    """As many antenna counts as stations are one for each, unless there is nothing else that could vary."""
    named = [name for name, flag in FLAGS.items() if flag == f"--{chosen}"]
    lists = [name for name, values in given.items() if len(values) > 1]
    others = [name for name in given if name not in _SIZES or (name in lists and name != "antennas")]
    if others and len(given.get("antennas", ())) == stations and "antennas" not in named:
        lists = [name for name in lists if name != "antennas"]
    if len(varied := list(dict.fromkeys(named + lists))) > 1:
        both = listed([FLAGS[name] for name in varied])
        raise ValueError(f"A sweep varies one limit or size, not {both}. Run a sweep for each.")
    if not (varied := varied or others) or varied[0] not in given:
        every = listed([FLAGS[name] for name in named or FLAGS], "or", len(FLAGS))
        raise ValueError(f"Say what to vary with a list after {every}, as in --backhaul 100,200,300.")
    return varied[0]


def _saved(path: str) -> Scenario:
    try:
        return load_scenario(path)
    except ChoiceNeeded:
        raise ValueError(
            f"{path} is a layout that needs choices. Make a scenario file of it first, "
            "with `solve FILE --save-scenario SCENARIO`."
        ) from None


def _understood(sweep: Sweep, arguments: Namespace) -> list[str]:
    """In `solve` a list is one value for each node, so say what each meant here."""
    row = PARAMETERS[sweep.parameter].shown_in("Mbit/s" if arguments.backhaul_mbits else "Mnats/s")
    found = [f"{row.label}, each in turn: {', '.join(map(row.text, sweep.values))}."]
    fixed = {name: values for name, values in _settings(arguments).items() if name != sweep.parameter}
    fixed = flags.given(arguments, ("efficiency", "active_w", "sleep_w", "per_rate_w")) | fixed
    per_station = Namespace(**{"antennas": None} | fixed)
    found += limits.flag_notes(per_station, NetworkView.of_scenario(sweep.network), sweep.network)
    found.append("To sweep the antennas, add --vary antennas." * (len(fixed.get("antennas", ())) > 1))
    return [*found, sweep.hardware]
