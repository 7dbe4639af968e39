"""`sweep --backhaul 100,200,300 --out FILE`."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from comp_core.cli import flags, limits
from comp_core.cli.batch import add_batch_arguments, run_batch, shown_units
from comp_core.files import load_scenario
from comp_core.files.arrays.channels import candidates_note
from comp_core.files.source import ChoiceNeeded
from comp_core.model.units import BITS_PER_NAT
from comp_core.network.scenario import Scenario
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.plan import PARAMETERS, Row, Sweep
from comp_core.sweeps.reporting import CONFIDENCE, aligned
from comp_core.sweeps.runner import note
from comp_core.sweeps.summary import Outcome, Summary
from comp_core.sweeps.table import SweepTable


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "limits", "Give one a list, to vary it; the others, one value."
    ).add_argument
    for name, parameter in PARAMETERS.items():
        add(
            parameter.flag,
            dest=name,
            type=flags.numbers(parameter.no_limit),
            metavar="LIST",
            help=f"{parameter.label}, in {parameter.unit} (the paper's: {getattr(Scenario(), name):g})",
        )
    add("--backhaul-mbits", type=flags.numbers(math.inf), metavar="LIST", help="--backhaul, in Mbit/s")
    limits.add_objective_arguments(parser)

    network = parser.add_argument_group("network", "The paper's, with random users, unless changed.")
    limits.add_size_arguments(network)
    add = network.add_argument
    add("--scenario", metavar="FILE", help="a saved network; each draw renews its shadowing and fading")
    add("--random-users", action="store_true", help="each draw also moves the scenario's users")
    add("--stations", type=int, metavar="N", help="sites 1 km apart (default: 3)")
    add("--users", type=int, metavar="N", help="placed at random in each draw (default: 6)")
    add("--seed", type=int, metavar="N", help="names the set of draws (default: 0, or the scenario's)")

    add = parser.add_argument
    add("--out", required=True, type=Path, metavar="FILE", help="the CSV file to write, or to resume")
    add("--draws", type=int, default=100, metavar="N", help="channel draws (default: %(default)s)")
    add(
        "--methods",
        default="optimal,sparse_wmmse",
        metavar="LIST",
        help=f"any of {', '.join(METHODS)} (default: %(default)s)",
    )
    add_batch_arguments(parser)


def run(arguments: Namespace) -> int:
    with flags.advising_flags():
        sweep = plan(arguments)
    if (candidates := sweep.network.candidates_per_user) < len(sweep.network.stations):
        note(f"{candidates_note(candidates)} --candidates all lifts this.")
    return run_batch(
        arguments, SweepTable(sweep), sweep.work, partial(_report, sweep, shown_units(arguments))
    )


def plan(arguments: Namespace) -> Sweep:
    given = flags.given(arguments, PARAMETERS)
    if arguments.backhaul_mbits is not None:
        if "backhaul_mnats" in given:
            raise ValueError("--backhaul-mbits cannot be used together with --backhaul.")
        given = {"backhaul_mnats": [mbits / BITS_PER_NAT for mbits in arguments.backhaul_mbits]} | given
    lists = [name for name, values in given.items() if len(values) > 1]
    if len(lists) > 1:
        named = " and ".join(PARAMETERS[name].flag for name in lists)
        raise ValueError(f"A sweep varies one limit, but {named} each have a list. Run a sweep for each.")
    if not given:
        named = ", ".join(parameter.flag for parameter in PARAMETERS.values())
        raise ValueError(f"Say what to vary with one of {named}, as in --backhaul 100,200,300.")
    varied = (lists or list(given))[0]
    network = limits.with_goal_and_antennas(_network(arguments), arguments)
    return Sweep(
        replace(network, **{name: values[0] for name, values in given.items()}),
        varied,
        tuple(given[varied]),
        tuple(method.strip() for method in arguments.methods.split(",")),
        arguments.draws,
        random_users=arguments.random_users or arguments.scenario is None,
        gap=arguments.gap,
        time_limit=arguments.time_limit,
    )


def _network(arguments: Namespace) -> Scenario:
    given = flags.given(arguments, ("stations", "users", "candidates", "seed"))
    if arguments.scenario is None:
        return Scenario.paper(**given)
    if "stations" in given or "users" in given:
        raise ValueError("--scenario brings its own stations and users. Leave out --stations and --users.")
    try:
        return replace(load_scenario(arguments.scenario), **given)
    except ChoiceNeeded:
        raise ValueError(
            f"{arguments.scenario} is a layout that needs choices. Make a scenario file of it first, "
            "with `solve FILE --save-scenario SCENARIO`."
        ) from None


def _report(sweep: Sweep, units: list[str], rows: list[Row]) -> list[str]:
    summary = Summary(sweep, rows, unit=units[0])
    parameter = summary.parameter
    print(*aligned(summary.table(units=units)), sep="\n")
    print(
        f"Value: {parameter.label}, in {parameter.unit}. Means are over the solved draws, "
        f"± their {CONFIDENCE:.0%} interval. A share is of the proved optimum of the same draw."
    )
    return [sample.message for sample in summary.samples if sample.outcome == Outcome.ERROR]
