"""The flags that say how to read a file, and the problems and designs that the file and those flags give."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, replace

from comp_core.cli import flags, limits
from comp_core.cli.flags import given, refuse
from comp_core.files.arrays.axes import DRAW, PRESETS
from comp_core.files.arrays.channels import (
    CHANNEL_UNITS,
    Problems,
    candidates_note,
    default_candidates,
    limit_notes,
    paired_links,
    problems_from,
    reading_notes,
    with_candidates,
)
from comp_core.files.arrays.description import Description
from comp_core.files.arrays.designs import DESIGN_UNITS, Designs, designs_from
from comp_core.files.arrays.limits import read_limit, stored_limits
from comp_core.files.arrays.reader import read_variables
from comp_core.files.layouts.selection import read_layout, spacing
from comp_core.files.plausibility import snr_warnings
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import open_saved
from comp_core.files.source import TABLE_KINDS, InputFile, reading
from comp_core.files.tables import content_of
from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_CANDIDATES
from comp_core.studies.scoring import check_faint_threshold
from comp_core.studies.widening import with_all_stations

_ARRAY_FLAGS = (*flags.DESCRIPTION, "power_gains")
_DESIGN_FLAGS = tuple(f"design_{name}" for name in flags.DESCRIPTION)
_LAYOUT_FLAGS = ("user_file", "centre", "users", "coordinates", "crs")


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    scenario: Scenario | None
    notes: list[str]
    beamformers: Complexes | None = None
    wider: "Loaded | None" = None
    """The same with all stations, if the default has cut each user to its strongest."""


@dataclass(frozen=True)
class DataSet:
    problems: Problems
    designs: Designs | None
    notes: list[str]


def add_array_arguments(parser: ArgumentParser) -> None:
    """The limits, the goal, and how to read channels and a design: all that `load_data_set` needs."""
    limits.add_limit_arguments(parser)
    add = parser.add_argument_group("channel files (MATLAB, Octave, NumPy, NetCDF, a table)").add_argument
    add("--stations", type=int, metavar="N", help="how many share a merged axis, or to take from a layout")
    add("--variable", metavar="NAME", help="the array that holds the channels")
    add("--imag", metavar="NAME", help="the array of its imaginary parts, if they are stored apart")
    add("--axes", metavar="NAMES", help=f"such as draw,station,user,antenna; or {', '.join(PRESETS)}")
    add("--pick", type=flags.picks, metavar="AXIS=I", help="such as draw=0,subcarrier=12 or user=0,2; from 0")
    add("--unit", metavar="UNIT", help=f"what the numbers are: {', '.join(CHANNEL_UNITS)}")
    add("--power-gains", action="store_true", default=None, help="the file holds |h|^2: --unit power")
    add("--conjugate", action="store_true", default=None, help="a user receives h^H w, not h w")
    own = "station k may serve only user k, or only the users of cell k"
    add("--paired", "--own-cell", action="store_true", default=None, help=own)
    add("--decimal", choices=(".", ","), metavar="MARK", help="any table's decimal mark, if it does not show")

    add = parser.add_argument_group("your own design").add_argument
    add("--design", metavar="FILE", help="beamformers or powers to audit and to set against the optimum")
    add("--design-variable", metavar="NAME", help="as --variable")
    add("--design-imag", metavar="NAME", help="as --imag")
    add("--design-axes", metavar="NAMES", help="as --axes")
    add("--design-pick", type=flags.picks, metavar="AXIS=I", help="as --pick (default: the channels' own)")
    add("--design-unit", metavar="UNIT", help=f"what the numbers are: {', '.join(DESIGN_UNITS)}")
    add("--design-conjugate", action="store_true", default=None, help="the file holds w^H")
    faint = "first zero the links this many dB below the budget; the output says what that costs"
    add("--off-below-db", type=float, metavar="DB", help=faint)


def add_input_arguments(parser: ArgumentParser) -> None:
    """All that `load_input` needs."""
    add_array_arguments(parser)
    add = parser.add_argument_group("layouts (.csv, .xlsx, .geojson, .kml, .kmz)").add_argument
    add("--user-file", metavar="FILE", help="a list of users to go with a list of sites")
    add("--centre", type=flags.centre, metavar="LAT,LON", help="or X,Y, or a station's name")
    add("--users", type=int, metavar="N", help="how many to take, or to place at random if none are listed")
    unnamed = "the positions' columns, by name or number: x=COLUMN,y=COLUMN or lat=COLUMN,lon=COLUMN"
    add("--coordinates", metavar="NAMES", help=unnamed)
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1250")
    system = "the reference system, such as EPSG:2263; or metres, utm-north, utm-south, ddmm, ddmmss"
    add("--crs", metavar="NAME", help=system)
    limits.add_scenario_arguments(parser)


def load_data_set(arguments: Namespace) -> DataSet:
    """Every draw of the channel file `arguments.file`. By default all stations may serve all users."""
    _check_flags(arguments)
    with flags.advising_flags(), reading(arguments.file) as file:
        if not _holds_channels(file, arguments):
            raise ValueError(
                "`compare` needs a file of channels. For many draws of a layout, scenario or run, use "
                "`sweep --scenario`."
            )
        problems, notes = _read_channels(file, arguments, every_draw=True)
    notes = _loaded(problems.first, None, notes, arguments.candidates).notes
    return DataSet(problems, _read_designs(arguments, problems), notes)


def load_input(arguments: Namespace) -> Loaded:
    """One problem from any file. With a design, no user is cut to its strongest stations unasked."""
    _check_flags(arguments)
    target, loaded = None, None
    with flags.advising_flags():
        with reading(arguments.file) as file:
            if _holds_channels(file, arguments):
                target, loaded = _from_channels(file, arguments)
            elif file.kind == "json":
                loaded = _from_saved(file, arguments)
        loaded = loaded or _from_layout(file, arguments)  # Its messages may name either of two files.
    designs = _read_designs(arguments, target or loaded.problem)
    if designs is None:
        return loaded
    if target and DRAW in target.channels.sizes and DRAW in designs.stored.sizes:
        loaded.notes.append(
            f"The channels are draw {target.draws[0]}, and the design draw {designs.draws[0]}."
        )
    return replace(loaded, beamformers=designs[0])


def _holds_channels(file: InputFile, arguments: Namespace) -> bool:
    """A table of numbers may be channels or places. The flags say which, where its headings do not."""
    if file.kind in TABLE_KINDS and (stated := given(arguments, (*_LAYOUT_FLAGS, "axes"))):
        return stated.keys() == {"axes"}
    return content_of(file) in ("channels", "either")


def _check_flags(arguments: Namespace) -> None:
    if arguments.unit:
        refuse(arguments, ("power_gains",), "together with --unit")
    if arguments.design is None:
        refuse(arguments, (*_DESIGN_FLAGS, "off_below_db"), "without --design")
    check_faint_threshold("--off-below-db", arguments.off_below_db)


def _read_channels(file: InputFile, arguments: Namespace, every_draw: bool) -> tuple[Problems, list[str]]:
    variables = read_variables(file, arguments.decimal)
    fields = given(arguments, (*flags.DESCRIPTION, "stations", "antennas"))
    if arguments.power_gains:
        fields["unit"] = "power"
    described = Description(**fields)
    consumption = stored_limits(variables, arguments.variable or "").get("consumption")
    settings = limits.problem_settings(arguments, read_limit(variables, consumption) if consumption else None)
    settings |= given(arguments, ("paired", "candidates"))
    if arguments.candidates == MAX_CANDIDATES:  # An export keeps the candidates that it was solved with.
        settings["allowed_links"] = None
    problems = problems_from(variables, described, settings, every_draw=every_draw)
    notes = [*limit_notes(variables, problems), *map(flags.in_flag_words, reading_notes(variables, problems))]
    if arguments.axes is None and "axes" not in variables.texts:
        axes = ", ".join(problems.channels.sizes)
        notes.append(f"Read {problems.channels.variable} as [{axes}], going by the file's own names.")
    unset = {"backhaul": "unlimited backhaul (--backhaul-nats)", "min_sinr": "no SINR floor (--min-sinr-db)"}
    if assumed := [words for name, words in unset.items() if name not in problems.settings]:
        notes.append(f"Solving with {' and '.join(assumed)}.")
    return problems, notes


def _read_designs(arguments: Namespace, target: Problem | Problems) -> Designs | None:
    if arguments.design is None:
        return None
    fields = {name.removeprefix("design_"): value for name, value in given(arguments, _DESIGN_FLAGS).items()}
    with flags.advising_flags("design-"), reading(arguments.design) as file:
        return designs_from(read_variables(file, arguments.decimal), Description(**fields), target)


def _from_channels(file: InputFile, arguments: Namespace) -> tuple[Problems, Loaded]:
    refuse(arguments, _LAYOUT_FLAGS, "with a channel file")
    problems, notes = _read_channels(file, arguments, every_draw=False)
    whole = _loaded(problems[0], None, notes, arguments.candidates)
    count = default_candidates(whole.problem)
    is_decided = arguments.candidates or arguments.design or "allowed_links" in problems.settings
    if is_decided or count >= whole.problem.n_stations:
        return problems, whole
    return problems, replace(_loaded(with_candidates(whole.problem, count), None, notes, count), wider=whole)


def _from_saved(file: InputFile, arguments: Namespace) -> Loaded:
    refuse(arguments, (*_ARRAY_FLAGS, *_LAYOUT_FLAGS, "encoding", "stations"), "with a scenario or run file")
    opened = open_saved(file)
    if isinstance(opened, SavedRun) and opened.scenario is None:
        refuse(arguments, ("antennas",), "with a run that was made from channels")
        problem = opened.problem
        changes = limits.problem_settings(arguments, problem.consumption)
        if arguments.paired:
            changes["allowed_links"] = paired_links(problem.n_stations, problem.n_users, by_cell=False)
        elif arguments.candidates == MAX_CANDIDATES:
            changes["allowed_links"] = None
        problem = with_candidates(replace(problem, **changes), arguments.candidates or MAX_CANDIDATES)
        return _loaded(problem, None, [], arguments.candidates)
    scenario = opened.scenario if isinstance(opened, SavedRun) else opened
    assert scenario is not None
    return _from_scenario(replace(scenario, **limits.scenario_settings(arguments, scenario)), [], arguments)


def _from_layout(file: InputFile, arguments: Namespace) -> Loaded:
    refuse(arguments, _ARRAY_FLAGS, "with a layout")
    choices = {name: getattr(arguments, name) for name in (*_LAYOUT_FLAGS, "encoding", "decimal", "stations")}
    scenario, notes = read_layout(file, settings=limits.scenario_settings(arguments, Scenario()), **choices)
    return _from_scenario(scenario, [*map(flags.in_flag_words, notes), spacing(scenario)], arguments)


def _from_scenario(scenario: Scenario, notes: list[str], arguments: Namespace) -> Loaded:
    scenario = limits.with_goal_and_antennas(scenario, arguments)
    wider = with_all_stations(scenario)
    whole = _loaded(wider.problem(), wider, notes, wider.candidates_per_user)
    if arguments.design or wider is scenario:
        return whole
    return replace(_loaded(scenario.problem(), scenario, notes, scenario.candidates_per_user), wider=whole)


def _loaded(problem: Problem, scenario: Scenario | None, notes: list[str], candidates: int | None) -> Loaded:
    if candidates and candidates < problem.n_stations:
        notes = [*notes, f"{candidates_note(candidates)} --candidates all lifts this."]
    return Loaded(problem, scenario, notes + snr_warnings(problem, from_positions=scenario is not None))
