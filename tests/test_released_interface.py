"""What each release made public. Users' scripts rely on it, so entries are never changed or removed."""

import inspect
from argparse import ArgumentParser
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import comp_core
from comp_core import files

CALLS = {
    "Design": "beamformers links sinr rates loads powers objective",
    "Problem": "channels power noise backhaul=None min_sinr=0.0 weights=None allowed_links=None",
    "Result": "status lower_bound upper_bound design method stop_reason seconds iterations message='' "
    "history=() certificate=None trace=None",
    "Scenario": "stations=() users=() power_dbm=46.0 backhaul_mnats=200.0 min_sinr_db=0.0 antennas=4 "
    "bandwidth_mhz=10.0 noise_dbm_per_hz=-174.0 shadowing_db=8.0 k_factor=0.0 candidates=None seed=0",
    "Scenario.add_station": "self x_m y_m name=None",
    "Scenario.add_user": "self x_m y_m name=None",
    "Scenario.edit": "self node",
    "Scenario.paper": "seed=0 * stations=3 users=6",
    "Scenario.problem": "self",
    "Scenario.remove": "self node",
    "Scenario.with_random_users": "self seed",
    "Station": "name x_m y_m power_dbm=None backhaul_mnats=None key=None",
    "User": "name x_m y_m min_sinr_db=None weight=1.0 key=None",
    "audit": "problem beamformers links=None",
    "solve": "problem method='optimal' * gap=0.001 time_limit=60.0 progress=None cancel=None "
    "certificate=False record=False",
    "solve_for_links": "problem links * gap=0.001 time_limit=60.0 progress=None cancel=None",
    "verify": "problem result",
    "files.SavedRun": "problem results scenario=None gap=0.0 time_limit=60.0",
    "files.export": "path run",
    "files.list_variables": "source",
    "files.load_beamformers": "source problem * variable=None axes=None pick=None",
    "files.load_layout": "source * user_file=None centre=None stations=None users=None encoding=None "
    "decimal=None",
    "files.load_problem": "source * variable=None axes=None pick=None stations=None conjugate=False "
    "power_gains=False",
    "files.load_run": "source",
    "files.load_scenario": "source",
    "files.save_run": "path run",
    "files.save_scenario": "path scenario",
    "files.score_design": "problem beamformers optimum * off_below_db=None",
    "files.verify_run": "source",
}
CALLS_OF_VERSION_2 = {
    "Consumption": "efficiency=1.0 active=0.0 sleep=0.0 per_rate=0.0",
    "Design": CALLS["Design"] + " watts=nan",
    "Problem": CALLS["Problem"] + " objective='sum_rate' consumption=None",
    "Result": CALLS["Result"] + " problem=None",
    "Scenario": CALLS["Scenario"] + " objective='sum_rate' consumption=None",
    "Station": CALLS["Station"] + " antennas=None consumption=None",
    "compare": "problems methods * gap=0.001 time_limit=60.0 designs=None out=None workers=None "
    "scheduler=None progress=True",
    "solve": CALLS["solve"] + " threads=1",
    "files.export": "path run * bits=False",
    "files.load_beamformers": CALLS["files.load_beamformers"] + " imag=None unit=None conjugate=False",
    "files.load_designs": "source problems",
    "files.load_layout": CALLS["files.load_layout"] + " coordinates=None",
    "files.load_problem": CALLS["files.load_problem"] + " imag=None antennas=None unit=None",
    "files.load_problems": "source * power_gains=False",
}
FLAGS = {
    "dashboard": "port address no-browser",
    "solve": "method gap time-limit json out export save-scenario power-w power-dbm backhaul-nats "
    "min-sinr-db candidates stations variable axes pick conjugate power-gains noise-w noise-dbm weights "
    "paired user-file centre users encoding decimal backhaul-mnats bandwidth-mhz antennas seed design "
    "design-variable design-axes design-pick off-below-db",
    "sweep": "backhaul power-dbm min-sinr-db scenario random-users stations users antennas seed out draws "
    "methods gap time-limit workers scheduler",
}
FLAGS_OF_VERSION_2 = {
    "solve": "threads bits backhaul-bits objective efficiency active-w sleep-w per-rate-w imag unit own-cell "
    "design-imag design-unit design-conjugate coordinates backhaul-mbits",
    "sweep": "backhaul-mbits objective efficiency active-w sleep-w per-rate-w candidates bits",
    "compare": "methods out figure latex gap time-limit bits workers scheduler power-w power-dbm "
    "backhaul-nats backhaul-bits min-sinr-db candidates stations antennas objective efficiency active-w "
    "sleep-w per-rate-w variable imag axes pick unit power-gains conjugate noise-w noise-dbm weights paired "
    "own-cell design design-variable design-imag design-axes design-pick design-unit design-conjugate "
    "off-below-db",
}


@pytest.mark.parametrize(("name", "released"), [*CALLS.items(), *CALLS_OF_VERSION_2.items()])
def test_a_call_keeps_its_arguments_their_order_and_their_defaults(name, released):
    now = inspect.signature(reduce(getattr, name.split("."), comp_core)).parameters.values()
    spelt = {each.name + f"={each.default!r}" * (each.default is not each.empty): each for each in now}
    by_place, _, by_name = (part.split() for part in released.partition("*"))
    assert list(spelt)[: len(by_place)] == by_place and set(by_name) <= spelt.keys()
    assert all(spelt[each].kind != inspect.Parameter.KEYWORD_ONLY for each in by_place)
    added = (each for word, each in spelt.items() if word not in by_place + by_name)
    assert all(each.default is not each.empty or each.kind == each.VAR_KEYWORD for each in added)


@pytest.mark.parametrize(("command", "released"), [*FLAGS.items(), *FLAGS_OF_VERSION_2.items()])
def test_a_command_keeps_its_flags(command, released):
    import_module(f"comp_core.cli.{command}").add_arguments(parser := ArgumentParser())
    now = {flag for action in parser._actions for flag in action.option_strings}
    assert {f"--{flag}" for flag in released.split()} <= now


def test_what_the_calls_return_keeps_its_attributes(tmp_path):
    scenario = comp_core.Scenario.paper(stations=2, users=2)
    problem = scenario.problem()
    result = comp_core.solve(problem, certificate=True)
    beams, run = result.design.beamformers, files.SavedRun(problem, [result])
    files.save_run(tmp_path / "run.json", run)
    too_loud = comp_core.audit(problem, 9 * beams)
    released = [
        (scenario, "candidates_per_user"),
        (problem, "n_stations n_users n_antennas link_snr scaled_channels fingerprint"),
        (problem, "goal antennas"),
        (result, "gap goal value bound proved"),
        (result.history[0], "seconds iterations lower_bound upper_bound gap design"),
        (run, "result"),
        (too_loud, "ok design violations"),
        (too_loud.violations[0], "constraint station user detail"),
        (comp_core.verify(problem, result), "ok claim failures nodes seconds tolerance"),
        (files.score_design(problem, beams, result), "ok design violations share proved_share hints summary"),
        (files.verify_run(tmp_path / "run.json"), "ok failures findings"),
        (comp_core.Status, "OPTIMAL FEASIBLE INFEASIBLE UNKNOWN"),
        (comp_core.StopReason, "COMPLETED TIME_LIMIT MEMORY_LIMIT CANCELLED NUMERICAL_LIMIT SIZE_LIMIT"),
    ]
    assert [name for owner, names in released for name in names.split() if not hasattr(owner, name)] == []


def test_the_citation_is_of_this_version():
    citation = (Path(__file__).parents[1] / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {comp_core.__version__}\n" in citation
