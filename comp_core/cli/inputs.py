"""The flags that say how to read a file, and the problems and designs that the file and those flags give."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, replace

from comp_core.cli import flags, limits
from comp_core.cli.flags import given, refuse
from comp_core.files.arrays.axes import DRAW, KEPT
from comp_core.files.arrays.channels import (
    CHANNEL_UNITS,
    Problems,
    candidates_note,
    default_candidates,
    paired_links,
    problems_from,
    stored_settings,
    with_candidates,
)
from comp_core.files.arrays.description import Description
from comp_core.files.arrays.designs import DESIGN_UNITS, Designs, designs_from
from comp_core.files.arrays.reader import CHANNELS, holds_arrays, read_variables
from comp_core.files.layouts.places import read_places
from comp_core.files.layouts.selection import read_layout
from comp_core.files.plausibility import snr_warnings
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import open_saved
from comp_core.files.source import InputFile, reading
from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem
from comp_core.network.scenario import MAX_CANDIDATES, Scenario
from comp_core.studies.scoring import check_faint_threshold

_DESCRIPTION_FLAGS = ("variable", "imag", "axes", "pick", "unit", "conjugate")
_ARRAY_FLAGS = (*_DESCRIPTION_FLAGS, "power_gains")
_DESIGN_FLAGS = tuple(f"design_{name}" for name in _DESCRIPTION_FLAGS)
_LAYOUT_FLAGS = ("user_file", "centre", "users", "coordinates", "encoding", "decimal")


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    scenario: Scenario | None
    notes: list[str]
    beamformers: Complexes | None = None


@dataclass(frozen=True)
class DataSet:
    problems: Problems
    designs: Designs | None
    notes: list[str]


def add_array_arguments(parser: ArgumentParser) -> None:
    """The limits, the goal, and how to read channels and a design: all that `load_data_set` needs."""
    limits.add_limit_arguments(parser)
    add = parser.add_argument_group("channel files (MATLAB, Octave, NumPy, a text matrix)").add_argument
    add("--stations", type=int, metavar="N", help="how many share a merged axis, or to take from a layout")
    add("--variable", metavar="NAME", help="the array that holds the channels")
    add("--imag", metavar="NAME", help="the array of its imaginary parts, if they are stored apart")
    add(
        "--axes", metavar="NAMES", help="such as draw,station,user,antenna,reim; or sionna, sionna_rt, matrix"
    )
    add("--pick", type=flags.picks, metavar="AXIS=I", help="such as draw=0,subcarrier=12; from 0")
    add("--unit", metavar="UNIT", help=f"what the numbers are: {', '.join(CHANNEL_UNITS)}")
    add("--power-gains", action="store_true", default=None, help="the file holds |h|^2: --unit power")
    add("--conjugate", action="store_true", default=None, help="a user receives h^H w, not h w")
    own = "station k may serve only user k, or only the users of cell k"
    add("--paired", "--own-cell", action="store_true", default=None, help=own)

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
    unnamed = "the position columns, where their names do not say: x=COLUMN,y=COLUMN or lat=COLUMN,lon=COLUMN"
    add("--coordinates", metavar="NAMES", help=unnamed)
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1250")
    add(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, where numbers do not show it"
    )
    limits.add_scenario_arguments(parser)


def load_data_set(arguments: Namespace) -> DataSet:
    """Every draw of the channel file `arguments.file`. By default all stations may serve all users."""
    _check_flags(arguments)
    with flags.advising_flags(), reading(arguments.file) as file:
        if not holds_arrays(file) and (file.kind == "json" or _lists_places(file)):
            raise ValueError(
                "`compare` needs a file of channels. For many draws of a layout, scenario or run, use "
                "`sweep --scenario`."
            )
        problems, notes = _read_channels(file, arguments, every_draw=True)
    notes += _candidates_notes(problems.first, arguments.candidates) + snr_warnings(problems.first)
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
    if file.kind not in ("text", "xlsx"):
        return holds_arrays(file)
    if given(arguments, _LAYOUT_FLAGS):
        return False
    return holds_arrays(file) or (bool(given(arguments, _ARRAY_FLAGS)) and not _lists_places(file))


def _lists_places(file: InputFile) -> bool:
    try:
        read_places(file)
    except ValueError:
        return False
    return True


def _check_flags(arguments: Namespace) -> None:
    if arguments.unit:
        refuse(arguments, ("power_gains",), "together with --unit")
    if arguments.design is None:
        refuse(arguments, (*_DESIGN_FLAGS, "off_below_db"), "without --design")
    check_faint_threshold("--off-below-db", arguments.off_below_db)


def _read_channels(file: InputFile, arguments: Namespace, every_draw: bool) -> tuple[Problems, list[str]]:
    variables = read_variables(file)
    fields = given(arguments, (*_DESCRIPTION_FLAGS, "stations", "antennas"))
    if arguments.power_gains:
        fields["unit"] = "power"
    described = Description(**fields)
    stored = stored_settings(variables, arguments.variable or CHANNELS)
    settings = limits.problem_settings(arguments, stored.get("consumption"))
    settings |= given(arguments, ("paired", "candidates"))
    if arguments.candidates == MAX_CANDIDATES:  # An export keeps the candidates that it was solved with.
        settings["allowed_links"] = None
    problems = problems_from(variables, described, settings, every_draw=every_draw)
    notes = [f"Variable {name!r} {variables.unusable[name]}." for name in variables.failed[:3]]
    if arguments.axes is None and "axes" not in variables.texts:
        notes.append(f"Read {CHANNELS} as [{', '.join(KEPT)}], since the file uses Problem's argument names.")
    if not problems.channels.has_phase and described.unit is None:
        notes.append(
            "The numbers are real, and were read as amplitudes. For powers or dB, give --unit. For imaginary "
            "parts that are stored apart, give --imag, or call their axis reim."
        )
    unset = {"backhaul": "unlimited backhaul (--backhaul-nats)", "min_sinr": "no SINR floor (--min-sinr-db)"}
    if assumed := [words for name, words in unset.items() if name not in problems.settings]:
        notes.append(f"Solving with {' and '.join(assumed)}.")
    return problems, notes


def _read_designs(arguments: Namespace, target: Problem | Problems) -> Designs | None:
    if arguments.design is None:
        return None
    fields = {name.removeprefix("design_"): value for name, value in given(arguments, _DESIGN_FLAGS).items()}
    with flags.advising_flags("design-"), reading(arguments.design) as file:
        return designs_from(read_variables(file), Description(**fields), target)


def _from_channels(file: InputFile, arguments: Namespace) -> tuple[Problems, Loaded]:
    refuse(arguments, _LAYOUT_FLAGS, "with a channel file")
    problems, notes = _read_channels(file, arguments, every_draw=False)
    problem, count = problems[0], arguments.candidates
    if count is None and arguments.design is None and "allowed_links" not in problems.settings:
        problem = with_candidates(problem, count := default_candidates(problem))
    return problems, Loaded(problem, None, notes + _candidates_notes(problem, count) + snr_warnings(problem))


def _from_saved(file: InputFile, arguments: Namespace) -> Loaded:
    refuse(arguments, (*_ARRAY_FLAGS, *_LAYOUT_FLAGS, "stations"), "with a scenario or run file")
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
        return Loaded(problem, None, _candidates_notes(problem, arguments.candidates) + snr_warnings(problem))
    scenario = opened.scenario if isinstance(opened, SavedRun) else opened
    assert scenario is not None
    return _from_scenario(replace(scenario, **limits.scenario_settings(arguments, scenario)), [], arguments)


def _from_layout(file: InputFile, arguments: Namespace) -> Loaded:
    refuse(arguments, _ARRAY_FLAGS, "with a layout")
    choices = {name: getattr(arguments, name) for name in (*_LAYOUT_FLAGS, "stations")}
    scenario, notes = read_layout(file, settings=limits.scenario_settings(arguments, Scenario()), **choices)
    return _from_scenario(scenario, notes, arguments)


def _from_scenario(scenario: Scenario, notes: list[str], arguments: Namespace) -> Loaded:
    scenario = limits.with_goal_and_antennas(scenario, arguments)
    if (
        arguments.design
        and scenario.candidates is None
        and scenario.candidates_per_user < len(scenario.stations)
    ):
        scenario = replace(scenario, candidates=MAX_CANDIDATES)
    problem = scenario.problem()
    notes += _candidates_notes(problem, scenario.candidates_per_user)
    return Loaded(problem, scenario, notes + snr_warnings(problem, from_positions=True))


def _candidates_notes(problem: Problem, count: int | None) -> list[str]:
    if count is None or count >= problem.n_stations:
        return []
    return [f"{candidates_note(count)} --candidates all lifts this."]
