import csv
import os
import signal
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from comp_core import Scenario, solve
from comp_core.cli import sweep as command
from comp_core.cli.main import main
from comp_core.files import save_scenario
from comp_core.sweeps import executors
from comp_core.sweeps.formats import SweepTable
from tests.sweep_rows import made_up, small_sweep, solved

SWEEP = small_sweep(values=(5, 60), methods=("optimal", "nearest"), draws=10)
WORDS = [
    *("sweep", "--backhaul", "5,60", "--methods", "optimal,nearest", "--draws", "10"),
    *("--stations", "2", "--users", "2", "--antennas", "2"),
]
PATIENCE_SECONDS = 300  # For a first compilation on a busy machine; a passing test never waits it.
# The real command, but it pauses after five rows, with most solves not yet handed out, at any machine's pace.
FREEZING_COMMAND = """
import os, signal, sys
from comp_core.cli.main import main
from comp_core.sweeps import executors, journal

def append_and_freeze(self, row, append=journal.Journal.append):
    append(self, row)
    if len(self.rows) == 5:
        os.kill(os.getpid(), signal.SIGSTOP)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background jobs ignore it.
executors.LOOKAHEAD = 12
journal.Journal.append = append_and_freeze
sys.exit(main())
"""

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="They send POSIX signals.")


def answers(content):
    """Every cell but the time taken."""
    return [line | {"seconds": None} for line in csv.DictReader(content.decode().splitlines())]


@pytest.fixture(scope="module")
def expected():
    """The sweep with no executor at all."""
    return answers(SweepTable(SWEEP).content(solved(SWEEP)))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sweep.csv"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def frozen_midway(out, *flags):
    words = [sys.executable, "-c", FREEZING_COMMAND, *WORDS, "--out", str(out), *flags]
    root = Path(__file__).parents[2]
    with psutil.Popen(
        words, cwd=root, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            wait_until(lambda: process.status() in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE))
            assert len(answers(out.read_bytes())) == 5
            yield process
        finally:
            if process.poll() is None:
                process.kill()


@pytest.mark.slow
def test_a_killed_sweep_leaves_no_worker_and_resumes_with_nothing_lost_or_repeated(out, expected, capsys):
    with frozen_midway(out, "--workers", "2") as process:
        children = process.children()
        process.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(is_gone, children)))
    torn = out.read_bytes()[:-40]
    out.write_bytes(torn)

    assert main([*WORDS, "--out", str(out), "--workers", "1"]) == 0
    assert out.read_bytes().startswith(torn[: torn.rindex(b"\n")])
    assert answers(out.read_bytes()) == expected
    printed = capsys.readouterr()
    assert "40/40" in printed.err
    assert "Sum rate (Mnats/s)  (Mbit/s)" in printed.out

    finished = out.read_bytes()
    assert main([*WORDS, "--out", str(out)]) == 0
    assert main([*WORDS, "--out", str(out), "--seed", "1"]) == 2
    assert "seed 0, not 1" in capsys.readouterr().err
    assert out.read_bytes() == finished


@pytest.mark.slow
def test_ctrl_c_says_how_to_resume(out):
    with frozen_midway(out, "--workers", "1") as process:
        process.send_signal(signal.SIGINT)
        process.resume()
        errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 130
    assert "of 40 solves; the same command resumes it" in errors
    assert "Traceback" not in errors


@pytest.mark.slow
def test_a_killed_local_worker_is_replaced(out, expected):
    with frozen_midway(out, "--workers", "1") as process:
        (worker,) = (child for child in process.children() if "--process-name" in child.cmdline())
        worker.kill()
        process.resume()
        errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 0, errors
    assert answers(out.read_bytes()) == expected


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_file(out, expected):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster) as client:
        pids = client.run(os.getpid)
        with frozen_midway(out, "--scheduler", cluster.scheduler_address) as process:
            # One that is solving, or that holds results which the sweep has yet to fetch.
            work = client.processing(), client.has_what()
            victim = next(address for address in pids if any(each.get(address) for each in work))
            os.kill(pids[victim], signal.SIGKILL)
            wait_until(lambda: victim not in client.nthreads())
            process.resume()
            errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 0, errors
    assert answers(out.read_bytes()) == expected


def test_a_scheduler_that_does_not_answer_is_one_line(out, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main([*WORDS, "--out", str(out), "--scheduler", address]) == 2
    assert f"error: No Dask scheduler answers at {address}" in capsys.readouterr().err.splitlines()[-1]


def test_without_dask_the_extra_is_named(out, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*WORDS, "--out", str(out), "--scheduler", "tcp://127.0.0.1:8786"]) == 2
    assert 'the extra "dask"' in capsys.readouterr().err


@pytest.mark.slow
def test_the_floor_can_vary_on_a_saved_scenario(out, tmp_path):
    scenario = Scenario.paper(4, stations=2, users=2, power_dbm=30).edit("U1", x_m=0, y_m=0)
    save_scenario(tmp_path / "net.json", scenario)
    words = [
        "sweep",
        "--min-sinr-db",
        "-5,0,none",
        "--backhaul",
        "200",
        "--scenario",
        str(tmp_path / "net.json"),
    ]
    assert main([*words, "--methods", "optimal", "--draws", "1", "--out", str(out), "--workers", "1"]) == 0
    rows = answers(out.read_bytes())
    assert [(row["parameter"], row["value"]) for row in rows] == [
        ("min_sinr_db", value) for value in ("-inf", "-5", "0")
    ]
    assert float(rows[-1]["lower_bound"]) == solve(scenario.problem()).lower_bound


def test_the_flags_give_the_goal_bits_and_all_stations():
    command.add_arguments(parser := ArgumentParser())
    flags = (
        "--backhaul-mbits 100 --objective min_power --efficiency 0.5 --stations 9 --candidates all --out x"
    )
    sweep = command.plan(parser.parse_args(flags.split()))
    problem = sweep.source(1, sweep.values).problem()
    assert (problem.objective, problem.consumption.efficiency) == ("min_power", 0.5)
    assert problem.allowed_links.all()
    assert problem.backhaul == pytest.approx(6.931472)


def test_stations_may_differ_in_their_antennas_and_consumption():
    command.add_arguments(parser := ArgumentParser())
    flags = "--backhaul 100 --objective energy_efficiency --active-w 84,7,7 --antennas 4,2,2 --out x"
    problem = command.plan(parser.parse_args(flags.split())).source(1, (100,)).problem()
    assert (problem.antennas.tolist(), problem.consumption.active) == ([4, 2, 2], (84, 7, 7))


@pytest.mark.parametrize(
    ("flags", "swept", "said"),
    [
        ("--antennas 1,2,4", "antennas", "Antennas per station, each in turn: 1, 2, 4."),
        ("--antennas 1,2 --backhaul 9", "antennas", "each in turn: 1, 2."),
        ("--antennas 1,2,4 --backhaul 9", "backhaul_mnats", "and 4 for BS3. note: To sweep the antennas"),
        ("--antennas 1,2,4 --backhaul 9 --vary antennas", "antennas", "each in turn: 1, 2, 4."),
        ("--antennas 1,2,4 --users 2,8", "users", "Users, each in turn: 2, 8."),
        (
            "--backhaul-mbits 1,2,3 --stations 7",
            "backhaul_mnats",
            "2 Mbit/s, 3 Mbit/s.",
        ),
        (
            "--channel-error-db none,-20 --max-links 1",
            "channel_error_db",
            "note: With at most 1 station a user.",
        ),
    ],
)
def test_the_command_says_what_it_took_each_list_for(flags, swept, said, out, capsys, monkeypatch):
    monkeypatch.setattr(command, "run_batch", lambda _, sweep: sweep.parameter)
    assert main(["sweep", *flags.split(), "--methods", "nearest", "--out", str(out)]) == swept
    assert said in " ".join(capsys.readouterr().err.splitlines())


def test_the_hardware_reaches_the_file_and_the_figures_are_written(out, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(executors, "solve_locally", lambda work, *_: executors.solve_here(work))
    words = "--users 1,2 --stations 2 --draws 2 --methods nearest --total-power-dbm 30 --channel-error-db -20"
    files = "--figure mean.svg --rates-figure rates.pdf --latex table.tex"
    assert main(["sweep", *words.split(), *files.split(), "--out", str(out)]) == 0
    first, second, *_ = answers(out.read_bytes())
    assert "channel_error_db=-20 total_power_dbm=30" in first["settings"]
    network = Scenario.paper(stations=2, users=2, total_power_dbm=30, channel_error_db=-20)
    assert (
        list(map(float, second["rates"].split())) == solve(network.problem(), "nearest").design.rates.tolist()
    )
    assert "Average sum rate (Mnats/s)" in Path("mean.svg").read_text()
    assert (
        Path("rates.pdf").read_bytes().startswith(b"%PDF")
        and "Nearest station" in Path("table.tex").read_text()
    )


def test_a_solve_that_raised_fails_the_command(out, capsys):
    sweep = small_sweep(methods=("optimal",), draws=1)
    out.write_bytes(SweepTable(sweep).content([made_up(0, "optimal", stop="error", message="It broke")]))
    words = ["sweep", "--backhaul", "100", "--methods", "optimal", "--draws", "1", *WORDS[7:]]
    assert main([*words, "--out", str(out)]) == 1
    assert "It broke" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "Say what to vary"),
        ("--backhaul 1,2 --power-dbm 30,40", "varies one limit"),
        ("--objective min_power --min-sinr-db none,3", "needs an SINR floor (--min-sinr-db)"),
        ("--backhaul 1,,2", "--backhaul"),
        ("--backhaul 500,1,000", "one number or several"),
        ("--backhaul 1 --vary users", "a list after --users"),
        ("--backhaul 1 --methods dbrb --max-links 1", "cannot honour"),
        ("--backhaul -5", "must be a number from 0"),
        ("--power-dbm none", "--power-dbm"),
        ("--backhaul 1 --methods optimal,best", "not 'best'"),
        ("--backhaul 1 --backhaul-mbits 1", "together"),
        ("--min-sinr-db none,0 --objective min_power", "needs an SINR floor"),
        ("--backhaul 1 --active-w 1,2", "one value per station (3)"),
        ("--backhaul 1 --draws 0", "draws"),
        ("--backhaul 1 --workers 0", "--workers"),
        ("--backhaul 1 --time-limit nan", "time limit"),
        ("--backhaul 1 --scenario missing.json", "missing.json"),
        ("--backhaul 1 --scenario net.json --users 3", "Leave out"),
    ],
)
def test_a_bad_command_is_one_line_and_makes_no_file(out, capsys, flags, cause):
    assert main(["sweep", *flags.split(), "--out", str(out)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not out.exists()


@pytest.mark.slow
def test_a_draw_that_the_default_candidates_cannot_serve_gets_all_stations(tmp_path, capsys):
    words = "sweep --stations 8 --users 5 --antennas 1 --backhaul none --min-sinr-db=-10,20 --draws 1"
    options = f"--methods optimal,nearest --gap 0.5 --workers 1 --out {tmp_path / 'x.csv'}"
    assert main([*words.split(), *options.split()]) == 0
    rows = list(csv.DictReader((tmp_path / "x.csv").read_text().splitlines()))
    assert [row["status"] for row in rows[::2]] == ["optimal", "optimal"]
    assert [row["scope"] for row in rows] == [""] * 4  # At both floors, or the higher would seem to gain.
    assert "strongest" not in "".join(capsys.readouterr())
