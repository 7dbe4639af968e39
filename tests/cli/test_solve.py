import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import comp_core
from comp_core import Scenario, solve
from comp_core.cli import solve as solve_command
from comp_core.cli.main import main
from comp_core.files import example, load_layout, load_run, load_scenario, save_scenario
from tests.files.hardware import HARDWARE
from tests.support import public_file, random_problem

LAYOUT = "kind,name,x_m,y_m\nstation,West,0,0\nstation,East,800,0\nuser,A,200,90\nuser,B,450,-60\n"
EXAMPLE = "example.mat --variable H --axes matrix --stations 3 --power-dbm 46 --noise-dbm -104"
OWN_DESIGN = "--design example.mat --design-variable W --design-axes station*antenna,user"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("layout.csv").write_text(LAYOUT)
    Path("example.mat").write_bytes(example.example_bytes())


@pytest.fixture
def command(capsys):
    """Runs a command line, and gives its exit status, its output and its errors."""
    return lambda line, *more: (main([*line.split(), *map(str, more)]), *capsys.readouterr())


@pytest.fixture
def answer(command):
    def solved(line, *more):
        status, output, errors = command(f"solve --json {line}", *more)
        assert status == 0, errors
        return json.loads(output, parse_constant=pytest.fail)

    return solved


@pytest.mark.slow
def test_the_module_solves_and_verifies_from_another_folder():
    environment = os.environ | {"PYTHONPATH": str(Path(comp_core.__file__).parents[1])}

    def run(line):
        words = [sys.executable, "-m", "comp_core", *line.split()]
        return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout

    printed, result = json.loads(run("solve layout.csv --json --out run.json")), load_run("run.json").result
    assert (printed["status"], printed["lower_bound"]) == ("optimal", result.lower_bound)
    assert printed["upper_bound"] == result.upper_bound and result.certificate
    assert "Verified" in run("verify run.json")


def test_a_layout_its_scenario_its_run_and_its_arrays_give_one_answer(answer):
    flags = "--backhaul-nats 5 --antennas 2 --seed 3 --power-w 10 --min-sinr-db none"
    first = answer(f"layout.csv {flags} --save-scenario s.json --out run.json --export b.mat --export b.npz")
    settings = {"backhaul_mnats": 50, "antennas": 2, "seed": 3, "power_dbm": 40, "min_sinr_db": -np.inf}
    assert load_scenario("s.json") == load_layout("layout.csv", **settings)
    assert first["lower_bound"] == solve(load_scenario("s.json").problem()).lower_bound
    for name in ("s.json", "run.json", "b.mat", "b.npz"):
        assert answer(name)["lower_bound"] == first["lower_bound"]


def test_a_matlab_file_gives_the_share_of_the_optimum(command, answer):
    line = f"{EXAMPLE} --backhaul-nats 20 --min-sinr-db 0 {OWN_DESIGN}"
    problem = example.SCENARIO.problem()
    share = (
        comp_core.audit(problem, example.zero_forcing(problem)).design.objective / solve(problem).lower_bound
    )
    printed = answer(f"{line} --out run.json")["your_design"]["share"]
    assert printed == pytest.approx(share, rel=2e-3)
    assert f"Your design reaches {printed:.1%} of the optimum." in command(f"solve {line}")[1]
    assert [result.method for result in load_run("run.json").results] == ["optimal", "Your design"]


def test_a_design_that_breaks_a_limit_fails_and_says_which(command):
    status, output, _ = command(f"solve {EXAMPLE} --backhaul-nats 3 --gap 0.1 {OWN_DESIGN}")
    assert status == 1 and "backhaul load" in output and "no share of the optimum" in output


def test_a_design_may_use_every_station_of_a_large_network(command, answer):
    problem = random_problem(0, stations=10, users=1)
    np.savez("wide.npz", channels=problem.channels, power=1, noise=1, beamformers=np.full((10, 1, 2), 0.5))
    assert answer("wide.npz --design wide.npz")["your_design"]["ok"]
    assert (
        np.sum(answer("wide.npz")["links"]) == 3 and np.sum(answer("wide.npz --candidates all")["links"]) > 3
    )
    status, output, errors = command("solve wide.npz --design wide.npz --candidates 3")
    assert status == 1 and "strongest stations (3)" in errors and "candidate stations" in output


def test_a_design_may_use_every_station_of_a_large_layout_or_of_an_export(answer):
    save_scenario("wide.json", Scenario.paper(stations=7, users=1, backhaul_mnats=np.inf))
    np.save("W.npy", np.ones((7, 1, 4)))
    assert np.sum(answer("wide.json --export cut.npz")["links"]) == 3
    assert answer("wide.json --design W.npy")["your_design"]["ok"]
    assert answer("cut.npz --design W.npy --candidates all")["your_design"]["ok"]


def test_a_design_that_beats_a_stopped_search_becomes_the_best_known(command, answer):
    best = answer("layout.csv --export best.npz")["value"]
    printed = answer("layout.csv --time-limit 0 --design best.npz --out run.json")
    assert printed["value"] == pytest.approx(best) and "your own" in printed["message"]
    assert command("verify run.json")[0] == 0


def test_bits_are_taken_and_shown(command, answer):
    nats = answer("layout.csv --backhaul-nats 5")
    for limit in (f"--backhaul-bits {5 / np.log(2)}", f"--backhaul-mbits {50 / np.log(2)}"):
        bits = answer(f"layout.csv --bits {limit}")
        assert bits["unit"] == "bit/s/Hz" and bits["value"] == pytest.approx(
            nats["value"] / np.log(2), rel=1e-3
        )
        assert sum(bits["rates"]) == pytest.approx(bits["value"])
    assert answer(f"{EXAMPLE} --backhaul-bits 2 --bits")["value"] == pytest.approx(6, rel=1e-3)
    output = command("solve layout.csv --backhaul-nats 5")[1]
    assert all(unit in output for unit in ("nats/s/Hz", "Mnats/s", "bit/s/Hz"))


def test_the_goal_and_the_consumption_reach_the_problem_and_its_files(command, answer):
    goal = "--objective min-power --efficiency 0.5 --active-w 10,20 --sleep-w 1 --antennas 4,2 --threads 2"
    printed = answer(f"layout.csv {goal} --out run.json --export b.mat")
    problem = load_run("run.json").problem
    assert problem.consumption_table.tolist() == [[0.5, 0.5], [10, 20], [1, 1], [0, 0]]
    assert (printed["objective"], printed["unit"], printed["antennas"]) == ("min_power", "W", [4, 2])
    assert printed["lower_bound"] <= printed["value"] == printed["upper_bound"] == printed["watts"]
    assert answer("b.mat")["value"] == pytest.approx(printed["value"], rel=1e-3)
    assert answer("b.mat --sleep-w 0")["value"] == pytest.approx(printed["value"] - 1, rel=1e-3)
    answer("run.json --sleep-w 2,3 --efficiency 0.25 --save-scenario changed.json")
    changed = load_scenario("changed.json").problem()
    assert changed.consumption_table.tolist() == [[0.25, 0.25], [10, 20], [2, 3], [0, 0]]
    lines = dict(line.split(":", 1) for line in command("solve run.json")[1].splitlines() if ":" in line)
    assert float(lines["Lower bound"].split()[0]) <= printed["lower_bound"]


def test_the_public_two_cell_file_gives_its_optimum(answer):
    flags = "--axes rx,antenna,user,station --power-dbm 12 --noise-dbm 0 --min-sinr-db 0 --backhaul-nats 12"
    printed = answer(flags, public_file("two_cell_channel.mat"))
    assert printed["status"] == "optimal"
    assert printed["upper_bound"] >= 19.171 and printed["lower_bound"] <= 19.174


def test_an_infeasible_answer_is_strict_json_and_verifies(command, answer):
    printed = answer("layout.csv --min-sinr-db 90 --out run.json")
    assert (printed["status"], printed["lower_bound"], printed["upper_bound"]) == ("infeasible", None, None)
    assert command("verify run.json")[0] == 0


def test_another_method_can_be_chosen(answer):
    printed = answer("layout.csv --method nearest")
    assert printed["method"] == "nearest" and np.sum(printed["links"], axis=0).tolist() == [1, 1]


def test_a_negative_latitude_is_not_taken_for_a_flag(answer):
    Path("sites.csv").write_text("name,lat,lon\nFar,-30,145\nNear,-37.8,145\n")
    answer("sites.csv --centre -37.81,145 --stations 1 --users 2 --save-scenario s.json")
    assert [station.name for station in load_scenario("s.json").stations] == ["Near"]


def test_the_flags_that_an_error_suggests_are_accepted(command, answer):
    np.save("H.npy", random_problem(0).channels)
    status, _, errors = command("solve H.npy")
    assert status == 2 and "must be named" in errors
    assert answer("H.npy " + errors.split("your own values:")[1])["status"] == "optimal"


def test_the_hardware_reaches_the_scenario_and_the_answer(command, answer):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in HARDWARE.items()]
    printed = answer("layout.csv --out run.json", *flags)
    assert load_run("run.json").scenario == load_layout("layout.csv", **HARDWARE)
    assert printed["hardware"] in command("solve run.json")[1] and "-20 dB" in printed["hardware"].replace(
        "−", "-"
    )
    assert command("verify run.json")[0] == 0
    lifted = "--channel-error-db none --total-power-w unlimited --antenna-power-dbm none --max-links none"
    assert answer(f"run.json {lifted} --transport data-sharing")["value"] == answer("layout.csv")["value"]


def test_channels_take_the_hardware_in_their_own_units(answer):
    np.savez("H.npz", channels=np.ones((2, 1, 1), complex), power=9, noise=1)
    printed = answer("H.npz --antenna-power-w 1,4 --channel-error 0.5 --max-links 1")
    assert printed["value"] == pytest.approx(np.log1p(4 / 3), rel=1e-3)
    assert answer("H.npz --total-power-dbm 30")["value"] == pytest.approx(np.log1p(2), rel=1e-3)


def test_the_default_candidates_are_named_and_never_the_reason_for_infeasible(command, answer):
    """Three of the eight stations give an SINR of 9, and all of them 64."""
    np.savez("H.npz", channels=np.ones((8, 1, 1), complex), power=1, noise=1)
    assert answer("H.npz")["scope"]["candidates"] == 3
    assert "Optimal sum rate over each user's 3 strongest stations" in command("solve H.npz")[1]
    widened = answer("H.npz --min-sinr-db 15 --out run.json")
    assert (widened["status"], widened["scope"]["words"]) == ("optimal", "over all links")
    assert command("verify run.json")[0] == 0 and load_run("run.json").problem.allowed_links.all()
    assert answer("H.npz --min-sinr-db 15 --candidates 3")["status"] == "infeasible"
    assert answer("H.npz --min-sinr-db 20")["scope"]["words"] == "over all links"


def test_a_scenario_is_saved_with_all_stations_if_it_needed_them(answer):
    scenario = Scenario.paper(stations=7, users=1, antennas=1, backhaul_mnats=np.inf)
    best = solve(scenario.problem()).design.sinr[0]
    save_scenario("s.json", scenario)
    assert answer(f"s.json --min-sinr-db {10 * np.log10(1.01 * best)} --save-scenario wide.json")["links"]
    assert load_scenario("wide.json").candidates_per_user == 7


def test_a_comma_list_and_a_nodes_own_limit_are_noted(command):
    save_scenario("s.json", load_layout("layout.csv").edit("East", power_dbm=20))
    errors = command("solve s.json --antennas 4,2 --power-w 3")[2]
    assert (
        "--antennas was read as one value per station, not as a sweep: 4 for West and 2 for East." in errors
    )
    assert "East keeps its own power." in errors


@pytest.mark.parametrize(("word", "k_factor"), [("none", 0), ("pure", np.inf)])
def test_a_flag_takes_the_words_of_its_slider(answer, word, k_factor):
    answer(f"layout.csv --k-factor {word} --save-scenario s.json")
    assert load_scenario("s.json").k_factor == k_factor


def test_repeated_picks_are_merged(answer):
    np.save("H.npy", np.arange(1, 7).reshape(2, 3, 1, 1, 1))
    line = "H.npy --axes draw,tone,station,user,antenna --power-w 1 --noise-w 1 --noise-w 1"
    assert answer(f"{line} --pick draw=1 --pick tone=2")["value"] == pytest.approx(np.log(37), rel=1e-3)


def test_the_sizes_read_from_a_channel_file_are_noted_beside_json(command):
    np.save("H.npy", np.ones((2, 3, 4)))
    status, output, errors = command("solve H.npy --axes antenna,station,user --power-w 1 --noise-w 1 --json")
    assert status == 0 and len(json.loads(output)["rates"]) == 4
    assert "Stations: 3. Users: 4. Antennas: 2." in errors


def test_doubtful_units_are_noted_beside_clean_json(command):
    status, output, errors = command(f"solve {EXAMPLE.replace('-104', '30')} --json --time-limit 0")
    assert status == 0 and "oddly low" in errors and "status" in json.loads(output)


def test_ctrl_c_keeps_the_best_design_so_far(command, monkeypatch):
    def interrupted(problem, method, progress, **options):
        def press_once(now):
            if now.design and not options["cancel"].is_set():
                signal.raise_signal(signal.SIGINT)

        return solve(problem, method, progress=press_once, **options)

    monkeypatch.setattr(solve_command, "solve", interrupted)
    save_scenario("hard.json", Scenario.paper(stations=7, users=10))
    assert command("solve hard.json --out run.json")[0] == 130
    result = load_run("run.json").result
    assert result.stop_reason == "cancelled" and result.design


def test_an_edited_run_does_not_verify(command, answer):
    bound = answer("layout.csv --out run.json")["upper_bound"]
    Path("run.json").write_text(Path("run.json").read_text().replace(repr(bound), "1.0"))
    status, output, errors = command("verify run.json")
    assert (status, output, errors.count("\n")) == (1, "", 1) and "does not verify" in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "required: FILE"),
        ("resolve layout.csv", "invalid choice"),
        ("solve missing.csv", "missing.csv: No such file"),
        ("solve .", "Is a directory"),
        ("solve layout.csv --method best", "invalid choice: 'best'"),
        ("solve layout.csv --gap 0", "gap must be"),
        ("solve layout.csv --time-limit nan", "time limit must be"),
        ("solve layout.csv --power-w 0", "--power-w must be a number from 1e-08 to 1e+07, not 0."),
        ("solve layout.csv --power-w 1 --power-dbm 30", "together with --power-dbm"),
        ("solve layout.csv --conjugate", "--conjugate cannot be used with a layout"),
        ("solve layout.csv --out layout.csv", "also an input"),
        ("solve layout.csv --out nowhere/run.json", "cannot be written"),
        ("solve layout.csv --export report.pdf", "must end in"),
        ("solve layout.csv --design example.mat", "--design-variable"),
        (f"solve {EXAMPLE} --seed 1", "--seed cannot be used with a channel file"),
        (f"solve {EXAMPLE} --pick draw", "must be like draw=0"),
        (f"solve {EXAMPLE} --paired", "cannot be paired"),
        (f"solve {EXAMPLE} --save-scenario s.json", "needs positions"),
        ("solve layout.csv --threads 0", "--threads must be"),
        ("solve layout.csv --antennas 4,2,2", "one per station (2)"),
        ("solve layout.csv --candidates none", "or all"),
        ("solve layout.csv --backhaul-nats 1 --backhaul-bits 1", "together with --backhaul-nats"),
        (f"solve {EXAMPLE} --objective min_power", "needs an SINR floor"),
        (f"solve {EXAMPLE} --unit bits", "not a unit for this array"),
        ("solve layout.csv --power-dbm 30 --power-dbm 40", "--power-dbm is given more than once"),
        (f"solve {EXAMPLE} --pick draw=0 --pick draw=1", "--pick is given more than once"),
        (f"solve {EXAMPLE} --pick draw=0,draw=1", "names draw twice"),
        ("sweep --backhaul 100 --backhaul 200 --out s.csv", "--backhaul is given more than once"),
        ("compare example.mat --methods rzf --methods mrt", "--methods is given more than once"),
        ("--port 0 --port 1", "--port is given more than once"),
        ("solve layout.csv --channel-error-db 3", "--channel-error-db must be a number from -100 to"),
        ("solve layout.csv --max-links 1.5", "--max-links must be a whole number"),
        ("solve layout.csv --transport pigeon", "--transport: must be one of data_sharing, compression"),
        ("solve layout.csv --backhaul-mbits -1", "--backhaul-mbits must be a number from 0 to 1.4427e+09"),
        ("solve layout.csv --power-dbm 30,46", "use `sweep --scenario`"),
        ("solve layout.csv --max-links 1 --method dbrb", "Use --method optimal"),
        (f"solve {EXAMPLE} --channel-error-db -20", "variance with --channel-error."),
        (
            f"solve {EXAMPLE} --backhaul-bits -1",
            "--backhaul-bits must be a finite number of 0 or more, not -1.",
        ),
        ("verify layout.csv", "not a scenario or run file"),
        ("--port 0", "--port must be"),
    ],
)
def test_an_error_is_one_line_and_changes_nothing(command, line, message):
    status, output, errors = command(line)
    assert (status, output, errors.count("\n")) == (2, "", 1) and message in errors
    assert Path("layout.csv").read_text() == LAYOUT and len(list(Path().iterdir())) == 2


def test_a_name_in_a_file_cannot_drive_the_terminal(command):
    np.savez("H.npz", **{"\x1b[2J\nH": np.ones((2, 2)), "G": np.ones((2, 2))})
    errors = command("solve H.npz")[2]
    assert r"\x1b[2J" in errors and errors.removesuffix("\n").isprintable()
